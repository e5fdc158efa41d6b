"""Keeps pickles loadable wherever the source of their classes moves."""

import sys

from knapcore._types import errors, problem, solution

# Pickles of release 0.1 name these modules. Later ones name the package itself.
_FORMER_MODULES = {"_errors": errors, "_problem": problem, "_solution": solution}


def publish(*classes: type) -> None:
    """Name the package as the home of `classes`, and answer to their former modules."""
    for public in classes:
        public.__module__ = "knapcore"
    for name, module in _FORMER_MODULES.items():
        sys.modules[f"knapcore.{name}"] = module
