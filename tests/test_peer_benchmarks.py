"""The benchmarks' figures are only as good as their checks, so these must be able to fail."""

import json
import os
import subprocess
import sys
import time
from importlib import import_module
from pathlib import Path

import numpy as np
import pytest

BENCHMARKS = Path(__file__).resolve().parents[1] / "benchmarks"

pytestmark = [
    pytest.mark.skipif(sys.platform != "linux", reason="the benchmarks fork, and read /proc"),
    pytest.mark.filterwarnings("ignore:.*use of fork:DeprecationWarning"),
]


@pytest.fixture
def race_with(monkeypatch):
    """Races on an instance whose optimum is 220, with a stand-in for one solver."""
    monkeypatch.syspath_prepend(BENCHMARKS)
    race, solvers = import_module("race"), import_module("solvers")

    def run(name, reply):
        def solve(instance):
            value, counts = reply()
            return solvers.Answer(1e-3, value, counts and np.array(counts))

        monkeypatch.setitem(solvers._NAMED, "peer", solvers._NAMED["knapcore"])
        monkeypatch.setitem(solvers._NAMED, name, ("knapcore", lambda: solve))
        settings = race.options("", cap=0.5, own_cap=60).parse_args(["--peers", "peer"])
        contest = race.Race(settings, expected=["combo"])
        heat = contest.run("small", solvers.Instance.of([60, 100, 120], [10, 20, 30], 50))
        return contest, heat

    return run


@pytest.mark.parametrize(
    ("reply", "ending", "seconds"),
    [
        (lambda: (220, [0, 1, 1]), "solved", 1e-3),
        (lambda: (220, None), "solved", 1e-3),
        (lambda: (180, [1, 0, 1]), "wrong", 1e-3),
        (lambda: (280, [1, 1, 1]), "wrong", 1e-3),
        (lambda: (300, [5, 0, 0]), "wrong", 1e-3),
        (lambda: (221, [0, 1, 1]), "wrong", 1e-3),
        (lambda: (None, None), "gave up", 0.5),
        (lambda: os._exit(1), "crashed", 0.5),
        (lambda: time.sleep(30), "timed out", 0.5),
    ],
)
def test_a_peers_run_is_judged_by_its_answer(race_with, capsys, reply, ending, seconds):
    contest, heat = race_with("peer", reply)
    assert (heat["peer"].ending, heat["peer"].seconds) == (ending, seconds)
    assert (heat["knapcore"].ending, heat["knapcore"].value) == ("solved", 220)
    contest.finish()
    assert "Absent peers: combo." in capsys.readouterr().out


@pytest.mark.parametrize("answer", [(180, [1, 0, 1]), (280, [1, 1, 1])])
def test_a_wrong_answer_of_ours_fails_the_benchmark(race_with, answer):
    contest, _ = race_with("knapcore", lambda: answer)
    with pytest.raises(SystemExit, match="knapcore is wrong"):
        contest.finish()


def benchmark(script, *arguments):
    command = [sys.executable, BENCHMARKS / script, *arguments]
    return subprocess.run(command, capture_output=True, text=True, timeout=120)


@pytest.mark.parametrize(
    ("script", "family"),
    [("classes.py", "^uncorrelated"), ("families.py", "pattern: 3w"), ("tiered.py", "ratio 1.5")],
)
def test_a_benchmark_records_each_instance(tmp_path, script, family):
    log = tmp_path / "results.jsonl"
    ran = benchmark(script, "--family", family, "--instances=1", "--own-cap=60", "--json", log)
    assert ran.returncode == 0, ran.stderr
    lines = [json.loads(line) for line in log.read_text().splitlines()]
    assert {line["results"]["knapcore"]["ending"] for line in lines} == {"solved"}


def test_the_mixed_benchmark_counts_and_draws_each_problem(tmp_path):
    pytest.importorskip("matplotlib")
    drawing = tmp_path / "mixed.svg"
    ran = benchmark("mixed.py", "--problems=5", "--own-cap=60", "--plot", drawing)
    assert ran.returncode == 0, ran.stderr
    assert "knapcore: 5 solved" in ran.stdout
    assert "5 mixed problems" in drawing.read_text()


@pytest.mark.parametrize(("published", "status"), [(220, 0), (-1, 0), (219, 1), (221, 1)])
def test_the_hard_set_is_compared_with_its_published_optima(tmp_path, published, status):
    name = "n_3_c_50_g_2_f_0.1_eps_0_s_100"
    folder = tmp_path / "problemInstances" / name
    folder.mkdir(parents=True)
    (folder / "test.in").write_text("3\n7 60 10\n8 100 20\n9 120 30\n50\n")
    (tmp_path / "optima.csv").write_text(f"name,optimum\n{name},{published}\n")
    ran = benchmark("jooken.py", tmp_path, "--solutions", tmp_path / "solutions")
    assert ran.returncode == status, ran.stderr
    assert (tmp_path / "solutions" / f"{name}.txt").read_text().split() == ["220", "8", "9"]
