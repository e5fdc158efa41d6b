from typing import final

from knapcore._model.model import Model

MANY: int

@final
class Form: ...

def positive_form(model: Model) -> Form: ...
