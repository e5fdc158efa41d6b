"""What version 0.1.0 offered still works, and what it stored still opens.

The files in released/ were written by that version, and are never to be written again.
"""

import inspect
import json
import math
import pickle
import re
import zlib
from decimal import Decimal
from fractions import Fraction
from functools import reduce
from pathlib import Path

import numpy as np
import pytest

import knapcore
from knapcore._cli import main

STORED = Path(__file__).parent / "released"
WAS = json.loads((STORED / "interface.json").read_text(encoding="utf-8"))


def test_every_public_name_is_still_exported():
    assert set(WAS["names"]) <= set(knapcore.__all__)
    assert all(hasattr(knapcore, name) for name in WAS["names"])


@pytest.mark.parametrize("name", WAS["calls"])
def test_a_call_keeps_its_parameters_with_their_places_and_defaults(name):
    parameters = inspect.signature(reduce(getattr, name.split("."), knapcore)).parameters
    now = [[each.name, each.kind.name, repr(each.default)] for each in parameters.values()]
    named = [each for each in WAS["calls"][name] if not each[1].startswith("VAR")]
    positional = [each for each in named if each[1] == "POSITIONAL_OR_KEYWORD"]
    assert now[: len(positional)] == positional
    assert [each for each in named if each not in now] == []


@pytest.mark.parametrize("command", WAS["flags"])
def test_a_command_keeps_its_flags(command, capsys):
    with pytest.raises(SystemExit):
        raise SystemExit(main([command, "--help"]))
    assert set(WAS["flags"][command]) <= set(re.findall(r"--[\w-]+", capsys.readouterr().out))


@pytest.mark.parametrize("kind", WAS["generated"])
def test_a_seed_gives_the_same_instance(kind):
    problem = knapcore.generate(kind, 200, seed=5, copies=(1, 4))
    columns = (problem.values.tolist(), problem.weights.tolist(), problem.copies.tolist())
    assert zlib.crc32(repr((*columns, problem.capacity)).encode()) == WAS["generated"][kind]


def test_a_generated_file_keeps_its_optimum():
    assert knapcore.solve(knapcore.read(STORED / "generated.txt")).value == WAS["optimum"]


def made_afresh():
    named = knapcore.Problem([60, 100, 120], [10, 20, 30], 70, [3, 1, math.inf], names=list("abc"))
    prices, sizes = [Decimal("1.10"), Decimal("2.25")], [Fraction(1, 3), Fraction(1, 2)]
    money = knapcore.Problem(prices, sizes, 0.5)
    return [
        named,
        money,
        knapcore.solve(named.replace(copies=[3, 1, 2])),
        knapcore.solve(money),
        knapcore.improve([6, 5, 4], [4, 3, 2], 5),
        knapcore.relax([6, 5, 4], [4, 3, 2], 5),
        knapcore.Status.TIME_LIMIT,
        knapcore.Progress(1, 2, 0.5),
    ]


@pytest.mark.skipif(np.__version__ < "2", reason="NumPy 2 wrote the arrays")
def test_pickled_objects_open_whole():
    *objects, error = pickle.loads((STORED / "objects.pickle").read_bytes())
    for old, new, as_dict in zip(objects, made_afresh(), WAS["dicts"], strict=True):
        assert (old, repr(old)) == (new, repr(new))
        assert not as_dict or as_dict.items() <= old.to_dict().items()
        assert pickle.loads(pickle.dumps(old)) == new
    assert type(error) is knapcore.InfeasibleError
    assert knapcore.solve(objects[0]).value == 340
