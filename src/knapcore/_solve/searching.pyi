from typing import final

@final
class Reporter:
    def __call__(self, value: int, bound: int, _elapsed: float) -> object: ...

@final
class Found: ...
