"""The source keeps to the layers in docs/development.md: each imports only those below it."""

import re
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
PACKAGE = ROOT / "src" / "knapcore"
IMPORT = re.compile(
    r"^[ \t]*(?:from +([\w.]+) +c?import +(\([^)]*\)|.*)|c?import +(.*))", re.MULTILINE
)

pytestmark = pytest.mark.skipif(not PACKAGE.exists(), reason="a wheel is tested without its source")


def heights():
    """The height of each folder and top module, from the table whose first row is the highest."""
    text = (ROOT / "docs" / "development.md").read_text(encoding="utf-8")
    table = text.partition("| under `src/knapcore/` |")[2].partition("\n\n")[0]
    rows = [re.findall(r"`(\w+)", line.split("|")[1]) for line in table.splitlines()[2:]]
    return {name: height for height, row in enumerate(reversed(rows)) for name in row}


def part_of(path):
    return path.relative_to(PACKAGE).parts[0].partition(".")[0]


def sources():
    return [path for path in PACKAGE.rglob("*") if path.suffix in (".py", ".pyx", ".pxd", ".h")]


def parts_imported(text, parts):
    """The folders and top modules that the text names. A public name stands for `__init__`."""
    for source, names, modules in IMPORT.findall(text):
        assert not source.startswith("."), "imports are absolute"
        if source == "knapcore":
            yield from (name if name in parts else "__init__" for name in re.findall(r"\w+", names))
        else:
            for inner in re.findall(r"\bknapcore\b(?:\.(\w+))?", source or modules.split("#")[0]):
                yield inner or "__init__"


def test_every_kind_of_import_is_seen():
    text = """
from knapcore._a.b cimport c
    from knapcore._b import (
        c,
    )
cimport knapcore._c.d as d
import os, knapcore._d
from knapcore cimport _e
from knapcore import solve
from numpy import knapcore
"""
    assert list(parts_imported(text, {"_e"})) == ["_a", "_b", "_c", "_d", "_e", "__init__"]


def test_the_table_names_every_folder_and_top_module():
    assert set(heights()) >= set(map(part_of, sources()))


def test_no_module_imports_from_its_own_height_or_above():
    height = heights()
    upwards = {
        f"{path.relative_to(PACKAGE)} imports {part}"
        for path in sources()
        for part in parts_imported(path.read_text(encoding="utf-8"), height)
        if part != part_of(path) and height[part] >= height[part_of(path)]
    }
    assert not upwards
