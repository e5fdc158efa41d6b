"""Type names shared by the public calls."""

from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Total: TypeAlias = int | float | Decimal | Fraction
Number: TypeAlias = Total | np.integer[Any] | np.floating[Any]
Numbers: TypeAlias = Iterable[Any]
Counts: TypeAlias = NDArray[np.int64]
# A number times its column's denominator. Only unrelated fractions leave it a Fraction.
Numerator: TypeAlias = int | Fraction
