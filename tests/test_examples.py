"""The scripts in examples/ run, and print what is right."""

import itertools
import runpy
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

EXAMPLES = Path(__file__).resolve().parents[1] / "examples"


def run(name):
    return runpy.run_path(str(EXAMPLES / name), run_name="__main__")


def test_column_generation_meets_the_programme_over_all_patterns(capsys):
    linprog = pytest.importorskip("scipy.optimize").linprog
    example = run("cutting_stock.py")
    least, planned = (int(line.split()[-2]) for line in capsys.readouterr().out.splitlines())
    assert least <= planned <= least + 20
    widths, demands = example["make_orders"](5, seed=0)
    patterns = np.indices(example["ROLL"] // widths + 1).reshape(5, -1)
    patterns = patterns[:, widths @ patterns <= example["ROLL"]]
    whole = linprog(np.ones(patterns.shape[1]), A_ub=-patterns, b_ub=-demands)
    assert example["least_rolls"](widths, demands)[0] == pytest.approx(whole.fun)


def test_the_budget_gets_the_most_votes(capsys):
    problem = run("budget.py")["problem"]
    choices = np.array(list(itertools.product([0, 1], repeat=len(problem.values))))
    most = (choices @ problem.values)[choices @ problem.weights <= 500_000].max()
    assert problem.weights[2] == 96_250.5
    assert f"\n{most} votes" in capsys.readouterr().out


def test_the_invoices_explain_the_whole_payment(capsys):
    example = run("invoices.py")
    *_, unexplained, verdict = printed = capsys.readouterr().out.splitlines()
    assert any("credit note" in line for line in printed)
    assert unexplained.split() == ["unexplained", "0.00"]
    amounts = example["OPEN_ITEMS"].values()
    totals = map(sum, itertools.product(*((0, amount) for amount in amounts)))
    left = sorted(example["PAYMENT"] - total for total in totals if total <= example["PAYMENT"])
    assert left[0] == 0 < left[1]
    assert verdict == f"This is the only match: the next best leaves {left[1]}"


def test_the_layers_get_the_bits_with_the_least_loss():
    example = run("layers.py")
    picks = np.array(list(itertools.product(range(4), repeat=6))) + 4 * np.arange(6)
    fitting = picks[example["size"][picks].sum(1) <= example["BUDGET"]]
    assert -example["best"].value == pytest.approx(example["loss"][fitting].sum(1).min())


def test_the_line_up_is_as_good_as_a_general_solver_finds():
    optimize = pytest.importorskip("scipy.optimize")
    example = run("line_up.py")
    rows = [
        example["salary"],
        np.ones(300),
        *(example["position"] == p for p in example["POSITIONS"]),
    ]
    least, most = np.array([(0, 50_000), (9, 9), *example["POSITIONS"].values()]).T
    other = optimize.milp(
        -example["points"],
        constraints=optimize.LinearConstraint(np.array(rows, dtype=float), least, most),
        integrality=1,
        bounds=optimize.Bounds(0, 1),
        options={"mip_rel_gap": 0},
    )
    assert example["best"].value == pytest.approx(-other.fun)


def test_the_van_takes_the_most_profitable_load():
    example = run("van.py")
    problem = example["problem"]
    ranges = map(range, problem.min_copies, problem.copies + 1)
    loads = np.array(list(itertools.product(*ranges)))
    kilograms, volume = (loads @ row for row in problem.weights.values())
    fitting = loads[(kilograms <= 900) & (volume.round(2) <= 8.5)]
    assert problem.min_copies.sum() == 2
    assert example["best"].value == (fitting @ problem.values).max()


def test_the_batch_runs_on_dask():
    pytest.importorskip("distributed")
    printed = subprocess.check_output([sys.executable, EXAMPLES / "dask_batch.py"], text=True)
    assert printed.strip() == "200 of 200 proved optimal"
