"""Hides a library's warnings for a while, in a way that is safe in threads."""

import re
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any


@contextmanager
def warnings_ignored(module: str) -> Iterator[None]:
    """`catch_warnings` restores the whole list of filters, so threads that overlap restore one
    another's. This adds one filter and takes that one away.
    """
    if getattr(sys.flags, "context_aware_warnings", False):  # Then each thread has its own list.
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module=module)
            yield
        return
    filters: Any = warnings.filters
    entry = ("ignore", None, Warning, re.compile(module), 0)
    filters.insert(0, entry)
    try:
        yield
    finally:
        with suppress(ValueError):  # Someone has reset the filters.
            filters.remove(entry)
