"""Problems made from a seed."""

from knapcore._generate.single import KINDS, generate

__all__ = ["KINDS", "generate"]
