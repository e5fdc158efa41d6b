"""Where a C compiler finds the header of `knapcore.lowlevel`."""

from pathlib import Path


def get_include() -> str:
    """Return the folder that holds ``knapcore.h``, for a C or C++ extension's include path.

    Examples
    --------
    >>> import os
    >>> "knapcore.h" in os.listdir(get_include())
    True
    """
    return str(Path(__file__).resolve().parent / "include")
