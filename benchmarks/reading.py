"""Reading CSV tables, against pandas.read_csv. Run: python benchmarks/reading.py [--rows N]

The target is at most 3 times pandas on 10^6 clean rows, in time and memory that grow linearly;
and for cells with a currency or a unit, at most 3 times the same numbers as bare decimals.
"""

import argparse
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import knapcore
from timing import Table, added_memory, duration, machine, medians

TARGET = 3.0
FILES = 4  # of each kind; the first only warms up

Columns = dict[str, Any]


def integers(rng: np.random.Generator, rows: int) -> Columns:
    return {"value": rng.integers(1, 10**6, rows), "weight": rng.integers(1, 10**6, rows)}


def prices(rng: np.random.Generator, rows: int) -> Columns:
    return {header: cents / 100 for header, cents in integers(rng, rows).items()}


def floats(rng: np.random.Generator, rows: int) -> Columns:
    return {"value": rng.random(rows), "weight": rng.random(rows)}


def named(rng: np.random.Generator, rows: int) -> Columns:
    names = [f"item {number}" for number in rng.permutation(rows).tolist()]
    return {"name": names, **prices(rng, rows), "copies": rng.integers(1, 10, rows)}


KINDS: dict[str, Callable[[np.random.Generator, int], Columns]] = {
    "integers": integers,
    "two decimals": prices,
    "full-precision floats": floats,
    "names, two decimals, copies": named,
}


def continental(cents: int) -> str:
    return f"{cents / 100:,.2f} €".translate(str.maketrans(",.", ".,"))


def grams_or_kilograms(cents: int) -> str:
    return f"{10 * cents} g" if cents % 2 else f"{cents / 100:.2f} kg"


# Ways to write so many hundredths.
NOTATIONS: dict[str, Callable[[int], str]] = {
    "$1234.50": lambda cents: f"${cents / 100:.2f}",
    "1234.50 kg": lambda cents: f"{cents / 100:.2f} kg",
    "$1,234.50": lambda cents: f"${cents / 100:,.2f}",
    "1.234,50 €": continental,
    "g and kg mixed": grams_or_kilograms,
}


def read(path: Path) -> knapcore.Problem:
    return knapcore.read(path, capacity=0)


def files(path: Path, kind: str, rows: int) -> Iterator[Path]:
    for seed in range(FILES):
        pd.DataFrame(KINDS[kind](np.random.default_rng(seed), rows)).to_csv(path, index=False)
        yield path


def check(path: Path, results: dict[str, Any]) -> None:
    ours, theirs = results["knapcore"], knapcore.Problem.from_frame(results["pandas"], 1)
    for part in ("values", "weights", "copies"):  # pandas need not read floats to the last bit.
        np.testing.assert_allclose(getattr(ours, part), getattr(theirs, part), rtol=1e-11)
    np.testing.assert_(ours.names == theirs.names, "the names differ")


def against_pandas(folder: Path, most: int) -> None:
    table = Table("columns", "rows", "knapcore", "pandas", "ratio", "peak bytes a row")
    calls = {"knapcore": read, "pandas": pd.read_csv}
    path = folder / "table.csv"
    for kind in KINDS:
        for rows in (most // 10, most):
            ours, theirs = medians(calls, files(path, kind, rows), check).values()
            memory = added_memory(read, path) / rows if sys.platform == "linux" else "-"
            table.row(kind, f"{rows:,}", duration(ours), duration(theirs), ours / theirs, memory)


def write_pairs(path: Path, cells: list[str], rows: Any) -> None:
    lines = (f"{cells[value]};{cells[weight]}\n" for value, weight in rows.tolist())
    path.write_text("value;weight\n" + "".join(lines), encoding="utf-8")


def check_notation(_: object, results: dict[str, knapcore.Problem]) -> None:
    written, bare = results["written"], results["bare"]
    in_grams = written.weights.dtype.kind == "i"
    for part in ("values", "weights"):
        expected = getattr(bare, part)
        np.testing.assert_equal(
            getattr(written, part), (1000 * expected).round() if in_grams else expected
        )


def against_bare_decimals(folder: Path, rows: int) -> None:
    table = Table("cells like", "rows", "as written", "bare", "ratio")
    written, bare = folder / "written.csv", folder / "bare.csv"
    pairs = np.random.default_rng(0).integers(0, rows, (rows, 2))
    write_pairs(bare, [f"{cents / 100:.2f}" for cents in range(rows)], pairs)
    calls = {"written": lambda _: read(written), "bare": lambda _: read(bare)}
    for name, notation in NOTATIONS.items():
        write_pairs(written, list(map(notation, range(rows))), pairs)
        ours, plain = medians(calls, range(FILES), check_notation).values()
        table.row(name, f"{rows:,}", duration(ours), duration(plain), ours / plain)


def main() -> None:
    parts = {"pandas": against_pandas, "units": against_bare_decimals}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=10**6)
    parser.add_argument("--only", choices=parts)
    options = parser.parse_args()
    print(f"{machine()}, pandas {pd.__version__}. Target: a ratio of at most {TARGET:g}.")
    with tempfile.TemporaryDirectory() as folder:
        for name in [options.only] if options.only else parts:
            parts[name](Path(folder), options.rows)


if __name__ == "__main__":
    main()
