"""Issues a warning where the user can see which call it is about."""

import sys
import warnings
from types import FrameType


def warn_caller(warning: Warning, collected: list[Warning] | None = None) -> None:
    """Issue a warning at the line that called into knapcore, or add it to a worker's list."""
    if collected is not None:
        collected.append(warning)
        return
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame is not None and frame.f_globals.get("__name__", "").startswith("knapcore."):
        frame, level = frame.f_back, level + 1
    warnings.warn(warning, stacklevel=level)
