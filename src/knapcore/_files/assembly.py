"""Joins what a file holds with the limits that the options give, into a Problem."""

from typing import Any

from knapcore._files.measures import in_unit, parse_amount
from knapcore._files.request import Instance, Request
from knapcore._types.problem import Problem


def assemble(instance: Instance, request: Request, notes: list[str]) -> Problem:
    numbers = instance.numbers
    capacity = instance.capacity if request.capacity is None else request.capacity
    if capacity is None:
        raise ValueError("a table holds no capacity: give it with the option capacity=")
    copies: Any = numbers.get("copies", request.count_for_all("copies"))
    if isinstance(capacity, str):
        capacity = parse_amount("capacity", capacity, request.common_mark)
    return Problem(
        numbers.get("value", numbers["weight"]),
        numbers["weight"],
        in_unit(capacity, "capacity", instance.measures["weight"], notes),
        instance.copies if copies is None else copies,
        names=instance.cells["name"].texts() if "name" in instance.cells else None,
    )
