"""Builds every .pyx file under src/ as an extension. The metadata is in pyproject.toml."""

import os
import sys
from pathlib import Path

import numpy
from Cython.Build import cythonize
from setuptools import Extension, setup

SOURCE = Path("src")
KERNEL = SOURCE / "knapcore" / "_kernel"
PUBLIC_HEADERS = SOURCE / "knapcore" / "include"
CHECKED = os.environ.get("KNAPCORE_CHECKED") == "1"

LEVEL = ["-O1", "-g1"] if CHECKED else ["-O3", "-g0"]
# Floating point guides the search, so it must round alike everywhere: no fused multiply-add.
FLAGS = ["/fp:precise"] if sys.platform == "win32" else [*LEVEL, "-ffp-contract=off"]
MACROS: list[tuple[str, str | None]] = [("NPY_NO_DEPRECATED_API", "NPY_1_7_API_VERSION")]
if not CHECKED:
    MACROS.append(("CYTHON_WITHOUT_ASSERTIONS", None))


def header_folders(module: Path) -> list[str]:
    """Where a module looks for headers: its own folder, those above it, and the kernel."""
    own = [folder for folder in module.parents if SOURCE in folder.parents]
    own += [PUBLIC_HEADERS] if module.stem == "lowlevel" else []
    return [folder.as_posix() for folder in dict.fromkeys([*own, KERNEL])]


def with_headers(extension: Extension) -> Extension:
    """Makes a module depend on every header that it can see, so that a change rebuilds it.

    By now Cython has added the folders of the headers that cimported .pxd files name.
    """
    folders = [Path(folder) for folder in extension.include_dirs]
    headers = {h.as_posix() for f in folders if SOURCE in f.parents for h in f.glob("*.h")}
    extension.depends = sorted(headers.union(extension.depends))
    return extension


extensions = [
    Extension(
        ".".join(path.relative_to(SOURCE).with_suffix("").parts),
        [path.as_posix()],
        include_dirs=[*header_folders(path), numpy.get_include()],
        define_macros=MACROS,
        extra_compile_args=FLAGS,
    )
    for path in sorted(SOURCE.rglob("*.pyx"))
]

DIRECTIVES = {
    "language_level": 3,
    "boundscheck": CHECKED,
    "initializedcheck": CHECKED,
    "wraparound": False,
    "cdivision": True,
    "auto_pickle": False,
    "freethreading_compatible": True,
}

# Cython's worker processes may import this file again.
if __name__ == "__main__":
    cores = len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1
    translated = cythonize(
        extensions,
        build_dir="build/checked" if CHECKED else "build/cython",
        include_path=[SOURCE.as_posix()],
        compiler_directives=DIRECTIVES,
        nthreads=cores if cores > 1 else 0,
    )
    setup(
        ext_modules=[with_headers(extension) for extension in translated],
        options={
            # A checked build must never reuse the other build's modules, nor leave it its own.
            "build": {"build_base": "build/checked" if CHECKED else "build"},
            "build_ext": {"parallel": cores},
        },
    )
