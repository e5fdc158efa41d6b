"""`knapcore.lowlevel` as Cython, C, C++ and Numba reach it in the installed package."""

import ctypes
import importlib.util
import os
import re
import runpy
import shlex
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

import numpy as np
import pytest

import knapcore
import oracles
from knapcore import lowlevel
from knapcore._include import get_include

SOURCES = Path(__file__).parent / "extensions"
HEADER = Path(get_include()) / "knapcore.h"
BUILD = """
import sys
from setuptools import Extension, setup

source, include = sys.argv[1:]
quick = [] if sys.platform == "win32" else ["-O0", "-g0"]
modules = [Extension(source.partition(".")[0], [source], extra_compile_args=quick)]
if source.endswith(".pyx"):
    from Cython.Build import cythonize

    modules = cythonize(modules, language_level=3)
else:
    modules[0].include_dirs = [include]
setup(ext_modules=modules, script_args=["build_ext", "--inplace"])
"""


def skip_without_a_compiler(variable):
    pytest.importorskip("setuptools")
    command = os.environ.get(variable) or sysconfig.get_config_var(variable) or "cl"
    if not shutil.which(shlex.split(command)[0]):
        pytest.skip(f"no compiler {command}")
    if not (Path(sysconfig.get_path("include")) / "Python.h").exists():
        pytest.skip("no Python.h")


def build_and_import(source, folder, include=HEADER.parent):
    """Builds as a user would, with nothing of knapcore but what is installed."""
    skip_without_a_compiler("CXX" if source.endswith(".cpp") else "CC")
    shutil.copy(SOURCES / source.replace(".cpp", ".c"), folder / source)
    location = {"PYTHONPATH": str(Path(knapcore.__file__).parents[1]), "LD_PRELOAD": ""}
    command = sys.executable, "-c", BUILD, source, str(include)
    built = subprocess.run(
        command, cwd=folder, env=os.environ | location, capture_output=True, text=True
    )
    assert built.returncode == 0, built.stdout + built.stderr
    name = source.partition(".")[0]
    spec = importlib.util.spec_from_file_location(
        name, folder / (name + sysconfig.get_config_var("EXT_SUFFIX"))
    )
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


def problems(count, n=20):
    rng = np.random.default_rng(0)
    values, weights = rng.integers(-20, 100, (count, n)), rng.integers(1, 100, (count, n))
    optima = [oracles.optimum_by_table(v, w, 400) for v, w in zip(values, weights, strict=True)]
    return values, weights, optima


@pytest.mark.parametrize("source", ["from_cython.pyx", "from_c.c", "from_c.cpp"])
def test_an_extension_builds_and_solves(source, tmp_path):
    if source.endswith(".pyx"):
        pytest.importorskip("Cython")
    module = build_and_import(source, tmp_path)
    counts = np.empty(20, dtype=np.int64)
    for values, weights, optimum in zip(*problems(20), strict=True):
        assert module.solve(values, weights, 400, counts) == (lowlevel.OPTIMAL, optimum)
        assert counts @ values == optimum
        status, value = module.solve_real(values / 7, weights, 400, counts)
        assert (status, value) == (lowlevel.OPTIMAL, pytest.approx(optimum / 7, rel=1e-12))
        assert counts @ weights <= 400
    assert module.solve(values, -weights, 400, counts) == (lowlevel.BAD_INPUT, None)
    if source.endswith(".pyx"):
        assert module.STATUSES == {"OPTIMAL": 0, "BAD_INPUT": -1}
    else:
        assert statuses_in_the_header()["NOT_IMPORTED"] == module.TOO_EARLY


def test_an_extension_for_a_later_interface_is_refused(tmp_path):
    later = re.sub(r"(define KNAPCORE_API_VERSION) \d+", r"\1 1000", HEADER.read_text())
    (tmp_path / "knapcore.h").write_text(later)
    with pytest.raises(ImportError, match=r"version 1000 .* upgrade knapcore"):
        build_and_import("from_c.c", tmp_path, include=tmp_path)


def statuses_in_the_header():
    return {name: int(n) for name, n in re.findall(r"KNAPCORE_(\w+) = (-?\d)", HEADER.read_text())}


def test_the_header_and_the_module_agree_on_the_statuses():
    in_the_module = {name: getattr(lowlevel, name) for name in dir(lowlevel) if name[0].isupper()}
    assert in_the_module | {"NOT_IMPORTED": -5} == statuses_in_the_header()


def test_the_ctypes_functions_release_the_gil():
    for function in lowlevel.solve, lowlevel.solve_real:
        assert not function._flags_ & ctypes._FUNCFLAG_PYTHONAPI


IN_NUMBA = """
    import numba, numpy as np
    from knapcore import lowlevel
    from test_lowlevel_callers import problems

    @numba.njit(parallel=True)
    def solve_all(values, weights):
        count, n = values.shape
        prices, counts = values / 4, np.empty_like(values)
        totals, real_totals = np.empty((count, 3), np.int64), np.empty((count, 3))
        proved, threads = np.empty(count, np.bool_), np.empty(count, np.int64)
        for k in numba.prange(count):
            w, x = weights[k].ctypes.data, counts[k].ctypes.data
            a = lowlevel.solve(
                n, values[k].ctypes.data, w, 0, 400, np.inf, x, totals[k].ctypes.data
            )
            b = lowlevel.solve_real(
                n, prices[k].ctypes.data, w, 0, 400, np.inf, x, real_totals[k].ctypes.data
            )
            proved[k] = a == lowlevel.OPTIMAL and b == lowlevel.OPTIMAL
            threads[k] = numba.get_thread_id()
        return proved, totals[:, 0], real_totals[:, 0], (counts * prices).sum(axis=1), threads

    values, weights, optima = problems(50)
    proved, whole, real, counted, threads = solve_all(
        np.tile(values, (400, 1)), np.tile(weights, (400, 1))
    )
    assert proved.all()
    assert whole.tolist() == (4 * real).tolist() == (4 * counted).tolist() == optima * 400
    print(len(set(threads)))
"""


def test_numba_solves_on_two_threads(in_a_child):
    if importlib.util.find_spec("numba") is None:
        pytest.skip("no numba")
    settings = {"NUMBA_NUM_THREADS": "2", "NUMBA_THREADING_LAYER": "workqueue", "NUMBA_OPT": "0"}
    assert in_a_child(IN_NUMBA, **settings).strip() == "2"


def test_the_assignment_example_brackets_the_optimum(monkeypatch, capsys):
    numba, optimize = pytest.importorskip("numba"), pytest.importorskip("scipy.optimize")
    # Compiling would take longer than running; the test above covers the call from Numba.
    monkeypatch.setattr(numba, "njit", lambda function: function)
    script = Path(__file__).resolve().parents[1] / "examples" / "assignment.py"
    example = runpy.run_path(str(script), run_name="__main__")
    profit, bound = (int(line.split()[-1]) for line in capsys.readouterr().out.splitlines())
    profits, hours, capacities = example["make_problem"](5, 40, seed=1)
    chosen = example["owners"] == np.arange(5)[:, np.newaxis]
    assert ((hours * chosen).sum(axis=1) <= capacities).all()
    assert (profits * chosen).sum() == profit
    rows = np.vstack([np.tile(np.eye(40), 5), np.kron(np.eye(5), np.ones(40)) * hours.ravel()])
    limits = optimize.LinearConstraint(rows, ub=[1] * 40 + list(capacities))
    best = optimize.milp(-profits.ravel(), constraints=limits, integrality=1, bounds=(0, 1))
    assert 0.98 * bound < profit <= round(-best.fun) <= bound
