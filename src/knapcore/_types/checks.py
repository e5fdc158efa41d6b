"""Accepts any container of real numbers, or says which entry is wrong and why.

A checked array is one-dimensional and has one of four types: int64, float32, float64, or object
with entries that `check_number` returned. It may be the caller's own array.
"""

import decimal
import math
import numbers
from collections.abc import Iterable, Mapping, Sequence, Set
from decimal import Decimal
from fractions import Fraction
from typing import Any, NoReturn

import numpy as np
from numpy.typing import NDArray

from knapcore._types.aliases import Number
from knapcore._types.packing import pack

INT64_MAX = 2**63 - 1
# Decimal arithmetic that never rounds, whatever context the caller has set.
EXACT = decimal.Context(decimal.MAX_PREC, Emin=decimal.MIN_EMIN, Emax=decimal.MAX_EMAX, clamp=0)
# Decimal("1e999999999") is short to write, but its integer would take minutes to build.
EXPONENT_MAX = 5000
_ROWS_HINT = "; with several rows, solve needs one capacity for each row, and cover one demand"
_UNLABELLED = frozenset({type(None), int, float, list, tuple, np.ndarray})


def check_number(number: Any, label: str, *, allow_infinite: bool = False) -> Number:
    """Return the int, float, long double, Decimal or Fraction that `number` means."""
    if type(number) is int:
        return number
    if isinstance(number, float | np.floating):
        return _check_float(number, label, allow_infinite)
    if isinstance(number, Decimal):
        return _check_decimal(number, label, allow_infinite)
    if isinstance(number, numbers.Integral | np.bool_) and not isinstance(number, np.timedelta64):
        return int(number)
    if isinstance(number, numbers.Rational) and not isinstance(number, np.timedelta64):
        return Fraction(int(number.numerator), int(number.denominator))
    if number is None or number is np.ma.masked or type(number).__name__ == "NAType":
        raise ValueError(f"{label} is missing")
    if _wraps_one_number(number):
        return check_number(_unwrap_number(number, label), label, allow_infinite=allow_infinite)
    if _is_container(number) and label.endswith("]"):
        hint = _ROWS_HINT * (label == "weights[0]")
        raise ValueError(f"{label} is a sequence, but the numbers must be one-dimensional{hint}")
    raise TypeError(f"{label} must be a real number, not {type(number).__name__}")


def check_numbers(source: Any, label: str, *, allow_infinite: bool = False) -> NDArray[Any]:
    """Return a checked array of the numbers in a sequence, array or table column."""
    if not _is_container(source) or isinstance(source, Mapping | Set):
        hint = _ROWS_HINT * (label == "weights" and _is_container(_first_entry(source)))
        raise TypeError(f"{label} must be a sequence of numbers, not {type(source).__name__}{hint}")
    if not hasattr(source, "__array__"):
        return _check_entries(list(source), label, allow_infinite)
    array = _to_array(source, label)
    if array.dtype.kind in "biu":
        wide = array.dtype.kind == "u" and int(array.max(initial=0)) > INT64_MAX
        return array.astype(object if wide else np.int64, copy=False)
    if array.dtype.kind == "f" and array.itemsize in (4, 8):
        if not (finite := np.isfinite(array)).all():
            suspects = np.isnan(array) if allow_infinite else ~finite
            for position in np.flatnonzero(suspects)[:1]:
                check_number(array[position], f"{label}[{position}]", allow_infinite=allow_infinite)
        # Where a long double is no longer than a double, it is still a type of its own.
        real = np.float32 if array.itemsize == 4 else np.float64
        return array.astype(real, copy=False).view(real)
    return _check_entries(list(array), label, allow_infinite)


def check_copies(copies: Any, n: int) -> int | float | NDArray[Any]:
    """Return one whole number or infinity, or a checked array of `n` of them."""
    if not _is_container(copies):
        return check_count(check_number(copies, "copies", allow_infinite=True), "copies")
    return check_counts(copies, "copies", n, allow_infinite=True)


def check_counts(source: Any, label: str, n: int, *, allow_infinite: bool = False) -> NDArray[Any]:
    """Return a checked array of `n` whole numbers, none negative; int64 where that holds them."""
    array = check_numbers(source, label, allow_infinite=allow_infinite)
    check_length(len(array), label, n)
    if array.dtype.kind != "O":
        wrong = array < 0 if array.dtype.kind == "i" else (array < 0) | (array != np.floor(array))
        for position in np.flatnonzero(wrong)[:1]:
            label = f"{label}[{position}]"
            check_count(check_number(array[position], label, allow_infinite=True), label)
        if array.dtype.kind == "i":
            return array
        finite = np.isfinite(array)
        if array.max(initial=0, where=finite) <= 2 ** np.finfo(array.dtype).nmant:
            return array.astype(np.int64 if finite.all() else np.float64, copy=False)
    entries = [check_number(entry, label, allow_infinite=True) for entry in array]
    return _store([check_count(entry, f"{label}[{i}]") for i, entry in enumerate(entries)])


def check_count(number: Number, label: str) -> int | float:
    """Return a checked number as an int that is not negative, or as infinity."""
    if number < 0:
        raise ValueError(f"{label} is negative")
    if number == math.inf:
        return math.inf
    exact = shortest_decimal(number) if isinstance(number, float | np.floating) else number
    if exact != int(exact):
        raise ValueError(f"{label} must be a whole number, not {number}")
    return int(exact)


def check_same_order(**arguments: object) -> None:
    """Refuse two pandas arguments that have the same labels in another order.

    Entries pair by position, which would then give one item's value the weight of another. Labels
    that are unrelated say nothing about the order. All that has no labels is passed over.
    """
    seen: dict[str, Any] = {}
    for label, argument in arguments.items():
        if type(argument) in _UNLABELLED or (index := _labels_of(argument)) is None:
            continue
        for other, other_index in seen.items():
            if _is_reordered(index, other_index):
                raise ValueError(
                    f"{other} and {label} have the same labels in another order, but entries pair "
                    f"by position: pass {label}.reindex_like({other}) to pair them by label, "
                    f"or {label}.to_numpy() if the order is meant"
                )
        seen[label] = index


def check_length(length: int, label: str, n: int) -> None:
    """Refuse an argument that does not have one entry for each item."""
    if length != n:
        raise ValueError(f"{label} has length {length}, but there are {n} items")


def refuse_missing_arguments(values: object, weights: object) -> NoReturn:
    """Say what to call instead, where a call lacks its weights or its capacity."""
    capacity = "capacity" if weights is None or _is_container(weights) else repr(weights)
    if hasattr(values, "columns"):
        raise TypeError(
            f"a table cannot stand for the values: pass Problem.from_frame(table, {capacity}), "
            "or its two columns as values and weights"
        )
    first = None if _is_container(weights) else _first_entry(values)
    if isinstance(first, Mapping | np.void) or _is_container(first):
        raise TypeError(
            f"{_advice_on_records(values, first)}, and pass values, weights, {capacity}"
        )
    missing = "capacity" if _is_container(weights) else "weights"
    raise TypeError(f"{missing} is missing: give values, weights and capacity, or a Problem")


def missing_entries(source: Any) -> NDArray[np.bool_]:
    """Return the mask of a masked array, or that of the nulls in a table's column."""
    is_missing = getattr(source, "isna", None) or getattr(source, "is_null", None)
    return np.asarray(is_missing() if is_missing else np.ma.getmask(source), dtype=bool)


def complete_pandas_numbers(source: Any) -> NDArray[Any] | None:
    """Return the NumPy numbers that a pandas column holds, if none is missing; or else None.

    Asking pandas itself what is missing takes longer than most solves.
    """
    dtype = source.dtype if hasattr(type(source), "iloc") and source.ndim == 1 else None
    if not isinstance(dtype, np.dtype) or dtype.kind not in "iuf":
        return None
    array = np.asarray(source.values)
    return None if dtype.kind == "f" and np.isnan(array).any() else array


def shortest_decimal(number: float | np.floating[Any]) -> Decimal:
    """Return the shortest decimal that prints as `number` in its own precision."""
    if isinstance(number, float):
        return Decimal(float.__repr__(number))
    return Decimal(np.format_float_scientific(number, unique=True))


def _check_float(number: float | np.floating[Any], label: str, allow_infinite: bool) -> Number:
    if number != number:
        raise ValueError(f"{label} is NaN")
    if number in (math.inf, -math.inf):
        if not allow_infinite:
            raise ValueError(f"{label} is infinite")
        return float(number)
    if isinstance(number, float):
        return float(number)
    # A float64 prints any decimal of up to 15 digits unchanged, so it stands for narrower floats.
    return number if number.itemsize > 8 else float(shortest_decimal(number))


def _check_decimal(number: Decimal, label: str, allow_infinite: bool) -> Number:
    if not number.is_finite():
        return _check_float(math.nan if number.is_nan() else float(number), label, allow_infinite)
    if abs(number.adjusted()) > EXPONENT_MAX:
        raise ValueError(f"{label} has an exponent beyond the limit of {EXPONENT_MAX}")
    return number


def _is_container(source: object) -> bool:
    if getattr(source, "ndim", None) == 0 or isinstance(source, str | bytes | bytearray):
        return False
    return isinstance(source, Iterable)


def _wraps_one_number(source: object) -> bool:
    """Whether it is an array or a tensor without dimensions, or a scalar of Arrow."""
    if isinstance(source, np.generic):
        return False
    return hasattr(source, "as_py") or (
        getattr(source, "ndim", None) == 0 and hasattr(source, "__array__")
    )


def _unwrap_number(source: Any, label: str) -> object:
    if hasattr(source, "as_py"):
        number = source.as_py()
        narrow = {"float": np.float32, "halffloat": np.float16}.get(str(source.type))
        return number if narrow is None or number is None else narrow(number)
    if hasattr(source, "unit") or hasattr(source, "units"):
        raise TypeError(f"{label} has a unit, which would be lost: give plain numbers in one unit")
    return source[()] if np.ma.isMaskedArray(source) else np.asarray(_on_host(source))[()]


def _on_host(source: Any) -> Any:
    """Take a PyTorch tensor off its graph and its device, where NumPy cannot read it."""
    return source.detach().cpu() if hasattr(source, "detach") else source


def _labels_of(source: object) -> Any:
    """Return the index of a pandas column or table, or of an xarray with one, or else None."""
    index = getattr(source, "index", None)
    if index is None and len(indexes := getattr(source, "indexes", ())) == 1:
        (index,) = indexes.values()  # type: ignore[union-attr]
    return index if hasattr(index, "nlevels") else None


def _is_reordered(index: Any, other: Any) -> bool:
    if len(index) != len(other) or index.nlevels != other.nlevels or index.equals(other):
        return False
    if not (index.isin(other).all() and other.isin(index).all()):
        return False
    # `equals` also tells apart the same labels in two types, such as int64 and Int64.
    return not index.astype(object).equals(other.astype(object))


def _first_entry(source: Any) -> Any:
    if not _is_container(source):
        return None
    return next(iter(source.values() if isinstance(source, Mapping) else source), None)


def _advice_on_records(source: object, first: object) -> str:
    named = isinstance(source, Mapping)
    is_pair = isinstance(first, Sequence | np.ndarray) and len(first) == 2
    if not is_pair or (named and not isinstance(first, tuple)):
        return "the values and the weights are two arguments: take each out as a column of numbers"
    return (
        "the items are pairs, but values and weights are two arguments: split them with "
        f"values, weights = zip(*{'pairs.values()' if named else 'pairs'})"
    )


def _to_array(source: Any, label: str) -> NDArray[Any]:
    """Unwrap an array, a tensor or a table's column, which must have no missing entry."""
    shape = tuple(getattr(source, "shape", (0,)))
    if len(shape) != 1:
        hint = _ROWS_HINT * (label == "weights" and len(shape) == 2 and min(shape) > 1)
        raise ValueError(f"{label} must be one-dimensional, not of shape {shape}{hint}")
    if type(source) is np.ndarray:
        return source
    if (array := complete_pandas_numbers(source)) is not None:
        return array
    for position in np.flatnonzero(missing_entries(source))[:1]:
        raise ValueError(f"{label}[{position}] is missing (masked, null or NaN)")
    dtype = getattr(source, "dtype", None)
    if str(dtype) in ("Int128", "UInt128"):  # Polars has no NumPy form for these.
        return np.array(source.to_list(), dtype=object)
    array = np.asarray(_on_host(source), dtype=getattr(dtype, "numpy_dtype", None))
    if array.ndim != 1:  # A Polars column of structs or arrays claims to have one dimension.
        raise ValueError(f"{label} must be one-dimensional, but its entries are of type {dtype}")
    return array


def _check_entries(entries: list[Any], label: str, allow_infinite: bool) -> NDArray[Any]:
    if (packed := pack(entries)) is not None:
        return check_numbers(packed, label, allow_infinite=allow_infinite)
    checked = [
        check_number(entry, f"{label}[{position}]", allow_infinite=allow_infinite)
        for position, entry in enumerate(entries)
    ]
    return _store(checked)


def _store(entries: list[Any]) -> NDArray[Any]:
    """Put checked numbers in the plainest array that changes none of them."""
    packed = pack(entries)
    return np.fromiter(entries, dtype=object, count=len(entries)) if packed is None else packed
