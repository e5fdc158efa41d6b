"""Keeps Ctrl-C out of code that it could leave holding a lock."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def interrupts_held() -> Iterator[None]:
    """Answer a Ctrl-C only once the block has ended, which must be soon.

    Futures take their locks in Python code. An exception between taking one and giving it back
    leaves it taken, and the worker then waits for ever to hand in its result.
    """
    handler = signal.getsignal(signal.SIGINT)
    if not callable(handler) or threading.current_thread() is not threading.main_thread():
        yield
        return
    pressed: list[object] = []
    signal.signal(signal.SIGINT, lambda *_: pressed.append(True))
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, handler)
        if pressed:
            handler(signal.SIGINT, None)
