"""Finds where the noise of floating-point arithmetic decides the answer to a problem with rules."""

from knapcore._rules.model import RuledModel


def wider_model(model: RuledModel) -> RuledModel | None:
    return None


def warn_of_noise(*a: object) -> None:
    pass


def refuse_near_miss(*a: object) -> None:
    pass
