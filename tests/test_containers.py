"""Columns, scalars and tables of other libraries are read as they are meant, or refused."""

import math
import threading
from decimal import Decimal

import numpy as np
import pytest

import knapcore

VALUES, WEIGHTS = [120, 100, 60], [30, 20, 10]
PACKING_CALLS = [knapcore.solve, knapcore.improve, knapcore.greedy, knapcore.relax]


@pytest.fixture
def pd():
    return pytest.importorskip("pandas")


@pytest.fixture(params=["numbers", "text", "pairs", "repeats", "missing"])
def frame(request, pd):
    labels = {
        "numbers": None,
        "text": list("abc"),
        "pairs": pd.MultiIndex.from_tuples([("a", 1), ("a", 2), ("b", 1)]),
        "repeats": list("aab"),
        "missing": [1.0, 2.0, math.nan],
    }[request.param]
    columns = {"value": VALUES, "weight": WEIGHTS, "copies": [1, 1, 2], "start": [0, 1, 1]}
    return pd.DataFrame(columns, index=labels)


@pytest.mark.parametrize("call", [*PACKING_CALLS, knapcore.cover])
@pytest.mark.parametrize("turned", ["value", "weight", "copies"])
def test_series_with_the_same_labels_in_another_order_are_refused(frame, call, turned):
    columns = {name: frame[name] for name in ("value", "weight", "copies")}
    assert call(columns["value"], columns["weight"], 30, columns["copies"]).value > 0
    columns[turned] = columns[turned].iloc[::-1]
    with pytest.raises(ValueError, match="same labels in another order"):
        call(columns["value"], columns["weight"], 30, columns["copies"])


def test_the_order_of_a_start_and_of_a_subset_sums_copies_is_checked(frame):
    for call in (knapcore.solve, knapcore.improve, knapcore.cover):
        with pytest.raises(ValueError, match="weights and start have the same labels"):
            call(VALUES, frame.weight, 30, start=frame.start.iloc[::-1])
    with pytest.raises(ValueError, match="weights and copies have the same labels"):
        knapcore.subset_sum(frame.weight, 30, frame.copies.iloc[::-1])
    with pytest.raises(ValueError, match=r"^problem 0: values and weights"):
        knapcore.solve_many([(frame.value.iloc[::-1], frame.weight, 30)])


def test_the_advice_on_the_order_of_labels_works(pd):
    values, weights = pd.Series(VALUES).sort_values(), pd.Series(WEIGHTS)
    with pytest.raises(ValueError, match=r"weights\.reindex_like\(values\).*weights\.to_numpy\(\)"):
        knapcore.solve(values, weights, 30)
    assert knapcore.solve(values, weights.reindex_like(values), 30).value == 160
    assert knapcore.solve(values, weights.to_numpy(), 30).value == 220


def test_labels_that_are_unrelated_or_only_of_another_type_pair_by_position(pd):
    others = [list("cba"), [1, 2, 3], [2, 1, 7], [0.0, 1.0, 2.0], pd.Index([0, 1, 2], "Int64")]
    others += [
        pd.MultiIndex.from_arrays([[2, 1, 0]] * 2),
        pd.CategoricalIndex([0, 1, 2], [2, 1, 0]),
    ]
    others += [pd.date_range("2020-01-01", periods=3)]
    for labels in others:
        assert knapcore.solve(pd.Series(VALUES), pd.Series(WEIGHTS, labels), 30).value == 160


def test_a_polars_column_of_several_numbers_an_entry_is_refused():
    pl = pytest.importorskip("polars")
    pairs = [[10, 1], [20, 1], [30, 1]]
    nested = [
        pl.Series(pairs),
        pl.Series(pairs, dtype=pl.Array(pl.Int64, 2)),
        pl.Series([[1.0], [2.0], [3.0]], dtype=pl.Array(pl.Float64, 1)),
        pl.Series([{"kg": kg, "litres": litres} for kg, litres in pairs]),
        pl.Series([{"kg": kg} for kg, _ in pairs]),
    ]
    for column in nested:
        for arguments in [
            (column, WEIGHTS, 50),
            (VALUES, column, 50),
            (VALUES, WEIGHTS, 50, column),
        ]:
            for call in (knapcore.solve, knapcore.Problem):
                with pytest.raises(ValueError, match="one-dimensional"):
                    call(*arguments)


def test_arrow_columns_and_scalars_are_read_in_their_own_precision():
    pa = pytest.importorskip("pyarrow")
    for kind in (pa.float32(), pa.float64(), pa.decimal128(5, 2)):
        number = Decimal if pa.types.is_decimal(kind) else float
        weights = pa.chunked_array([[number("0.1")], [number("0.6")]], kind)
        capacity = pa.scalar(number("0.7"), kind)
        best = knapcore.solve(pa.array([1, 2]), weights, capacity, pa.scalar(1))
        assert (best.value, best.weight) == (3, number("0.7"))
    assert knapcore.subset_sum(list(pa.array([2**60 + 1, 2])), 2**61).value == 2**60 + 3
    with pytest.raises(ValueError, match=r"weights\[1\] is missing"):
        knapcore.subset_sum(pa.array([1, None]), 5)
    with pytest.raises(ValueError, match="target is missing"):
        knapcore.subset_sum([1], pa.scalar(None, pa.float32()))
    with pytest.raises(ValueError, match="one-dimensional"):
        knapcore.subset_sum(pa.array([[1, 2], [3, 4]]), 5)


class Tensor:
    """Behaves as a PyTorch tensor that has a gradient: it must be detached for NumPy."""

    def __init__(self, numbers, attached=True):
        self.array, self.attached = np.asarray(numbers), attached
        self.ndim, self.shape = self.array.ndim, self.array.shape

    def __iter__(self):
        return map(Tensor, self.array)

    def __array__(self, dtype=None, copy=None):
        if self.attached:
            raise RuntimeError("cannot call numpy() on a tensor that requires grad")
        return self.array

    def detach(self):
        return Tensor(self.array, attached=False)

    def cpu(self):
        return self


@pytest.mark.parametrize("wrap", [np.array, np.ma.array, Tensor])
def test_an_array_without_dimensions_is_a_number(wrap):
    weights = [wrap(np.float32(weight)) for weight in (0.1, 0.6, 0.7)]
    arguments = wrap([2, 2, 3]), weights, wrap(np.float32(0.7)), wrap(1)
    assert knapcore.solve(*arguments, time_limit=wrap(9.0), gap=wrap(0)).value == 4
    assert knapcore.solve(knapcore.Problem(*arguments)).value == 4
    with pytest.raises(TypeError, match="weights must be a sequence"):
        knapcore.subset_sum(wrap(3), 3)


def test_a_number_with_a_unit_is_refused():
    grams = Tensor(3000)
    grams.units = "gram"
    with pytest.raises(TypeError, match="capacity has a unit"):
        knapcore.solve(VALUES, WEIGHTS, grams)


@pytest.mark.parametrize("dtype", [np.longdouble, np.float16, np.float32])
def test_floats_of_any_width_serve_as_copies(dtype):
    for copies in (dtype(2), np.array([2, 2, 2], dtype), [dtype(2), dtype("inf"), 2]):
        assert knapcore.solve(VALUES, WEIGHTS, 50, copies).value == 260
        problem = knapcore.Problem(VALUES, WEIGHTS, 50, copies)
        assert knapcore.solve(problem, start=np.array([1, 1, 0], dtype)).value == 260
    with pytest.raises(ValueError, match=r"copies\[0\] must be a whole number"):
        knapcore.solve([1], [1], 1, np.array([1.5], dtype))


@pytest.mark.parametrize("call", PACKING_CALLS)
@pytest.mark.parametrize(
    "pairs",
    [[(60, 10), (100, 20)], np.array([[60, 10], [100, 20]]), {"a": (60, 10), "b": (100, 20)}],
)
def test_pairs_in_place_of_values_and_weights_get_the_call_to_use(call, pairs):
    with pytest.raises(TypeError, match=r"items are pairs.*zip\(\*pairs.*values, weights, 50"):
        call(pairs, 50)
    with pytest.raises(TypeError, match="items are pairs"):
        call(pairs, capacity=50)


@pytest.mark.parametrize(
    "records",
    [
        [{"value": 60, "weight": 10}],
        [("tent", 60, 10)],
        {"value": [60, 100], "weight": [10, 20]},
        np.array([(60, 10)], [("value", int), ("weight", int)]),
    ],
)
def test_records_in_place_of_values_and_weights_are_told_to_be_split(records):
    with pytest.raises(TypeError, match="two arguments: take each out as a column"):
        knapcore.solve(records, 50)


def test_a_table_in_place_of_the_values_gets_the_call_to_use(frame):
    with pytest.raises(TypeError, match=r"Problem\.from_frame\(table, 50\)"):
        knapcore.solve(frame, 50)
    with pytest.raises(TypeError, match=r"Problem\.from_frame\(table, capacity\)"):
        knapcore.solve(frame, capacity=50)
    with pytest.raises(TypeError, match="weights is missing"):
        knapcore.solve(VALUES, 50)


@pytest.mark.parametrize("call", [knapcore.solve, knapcore.cover])
@pytest.mark.parametrize("filler", [0, 1, -5, 10**6])
@pytest.mark.parametrize("wrap", [lambda array: array, np.ma.asarray])
def test_a_callback_that_writes_to_the_arrays_changes_nothing(call, filler, wrap):
    weights = np.random.default_rng(0).integers(1, 1000, 1000)
    values, copies, capacity = weights + 100, np.full(1000, 2), int(weights.sum()) // 2
    expected = call(values, weights, capacity, copies)

    def overwrite(_progress):
        for array in (values, weights, copies):
            array.fill(filler)

    arguments = wrap(values), wrap(weights), capacity, wrap(copies)
    assert call(*arguments, time_limit=5, callback=overwrite) == expected
    assert weights[0] == filler


@pytest.mark.parametrize("n", [100, 5000])
def test_another_thread_that_writes_to_the_arrays_cannot_spoil_a_timed_search(n):
    weights = np.random.default_rng(0).integers(2**54, 2**55, n) // n * 4
    given, target = weights.copy(), int(weights.sum()) // 2
    writer = threading.Timer(0.1, weights.fill, [0])
    writer.start()
    best = knapcore.solve(weights + 2**44, weights, target, time_limit=0.3)
    writer.join()
    assert 0 < best.weight == given @ best.counts <= target
