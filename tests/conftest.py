"""What every test shares: a repeatable hypothesis profile and the public instances."""

import csv
import functools
import os
import signal
import subprocess
import sys
import textwrap
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

import knapcore

pytest.register_assert_rewrite("campaign", "oracles", "rules_cases", "stages")

settings.register_profile(
    "repeatable",
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("repeatable")

# A shell starts background jobs with SIGINT ignored, and the tests of Ctrl-C would wait for ever.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(scope="session")
def shared_data():
    """The folder of public instances, which is not part of the project."""
    beside_the_checkout = Path(__file__).resolve().parents[2] / "shared" / "data"
    folder = Path(os.environ.get("KNAPCORE_DATA", beside_the_checkout))
    if not (folder / "optima.csv").exists():
        pytest.skip("no public instances in ../shared/data or KNAPCORE_DATA")
    return folder


@pytest.fixture(scope="session")
def known_optima(shared_data):
    """The rows of optima.csv, as dicts of text."""
    with (shared_data / "optima.csv").open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


@pytest.fixture(scope="session")
def public_instances(shared_data, known_optima):
    """The name, problem and optimum (None where it is open) of each instance in integers."""

    @functools.cache
    def problems_in(file):
        if not file.startswith("tables/"):
            return knapcore.read_all(shared_data / file)
        budget = int(Path(file).stem.rpartition("_")[2])
        return knapcore.read_all(shared_data / file, capacity=budget, value="votes", weight="cost")

    return [
        (
            f"{row['file']}#{row['instance']}",
            problems_in(row["file"])[int(row["instance"])],
            None if row["source"] == "open" else int(row["optimum"]),
        )
        for row in known_optima
        if "." not in row["optimum"]
    ]


@pytest.fixture
def in_a_child():
    """Runs code in a fresh interpreter that can import the tests' modules; gives what it prints."""

    def run(code, **environment):
        prelude = f"import sys; sys.path.append({str(Path(__file__).parent)!r})\n"
        command = sys.executable, "-c", prelude + textwrap.dedent(code)
        child = subprocess.run(
            command, env=os.environ | environment, capture_output=True, text=True, timeout=300
        )
        assert child.returncode == 0, child.stderr
        return child.stdout

    return run
