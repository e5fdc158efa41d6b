"""What each kind of number and container means."""

import array
import decimal
import math
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

import knapcore
from knapcore._model.floats import float_column

VALUES, WEIGHTS, CAPACITY, COPIES = [60, 100, 120], [10, 20, 30], 70, [3, 1, 2]


def assert_read_as_printed(floats):
    column = float_column(floats)
    for position, number in enumerate(floats):
        top, bottom = Decimal(np.format_float_scientific(number)).as_integer_ratio()
        assert column.numerator(position) * bottom == top * column.denominator, number


@pytest.mark.parametrize(("real", "bits"), [(np.float64, np.uint64), (np.float32, np.uint32)])
def test_a_float_is_read_as_its_shortest_decimal(real, bits):
    rng = np.random.default_rng(0)
    patterns = rng.integers(0, np.iinfo(bits).max, 2000, dtype=bits).view(real)
    usual = (rng.uniform(-1, 1, 20000) * 10.0 ** rng.integers(-12, 20, 20000)).astype(real)
    halves = (rng.integers(1, 2**22, 5000) * 2.0 ** rng.integers(-40, 40, 5000)).astype(real)
    edges = np.concatenate([2.0 ** np.arange(-70, 70), 10.0 ** np.arange(-25, 25)]).astype(real)
    neighbours = [np.nextafter(edges, real(towards)) for towards in (0, np.inf)]
    for floats in (patterns[np.isfinite(patterns)], usual, halves, edges, *neighbours):
        assert_read_as_printed(floats)
    for digits in range(1, 18):
        for places in (0, 2, 9, 22, 23):
            assert_read_as_printed((rng.integers(0, 10**digits, 20) / 10.0**places).astype(real))


def test_a_late_number_with_more_places_rescales_those_before_it():
    weights = np.full(5000, 0.5)
    weights[-1] = 0.125
    assert knapcore.subset_sum(weights, 10.2).value == 10.125


@pytest.mark.parametrize("real", [np.float16, np.float32, np.float64, np.longdouble])
def test_a_float_counts_in_its_own_precision(real):
    weights = [real("0.1"), real("0.2")]
    for container in (list, np.array):
        best = knapcore.solve([1, 1], container(weights), real("0.3"))
        assert (best.value, best.weight, best.rounded) == (2, 0.3, False)


@pytest.mark.parametrize("dtype", ["i1", "u1", "i2", "u4", ">i8", "u8", "f2", "f4", ">f8", "O"])
def test_any_dtype_and_stride_gives_the_same_counts(dtype):
    def spread(numbers):
        strided = np.repeat(np.array(numbers[::-1], dtype=dtype), 2)[::-2]
        strided.flags.writeable = False
        return strided

    arguments = spread(VALUES), spread(WEIGHTS), spread([CAPACITY])[0], spread(COPIES)
    for best in (knapcore.solve(*arguments), knapcore.solve(knapcore.Problem(*arguments))):
        assert (best.counts.tolist(), best.counts.dtype, best.value) == ([2, 1, 1], np.int64, 340)


@pytest.mark.parametrize(
    "container",
    [
        tuple,
        iter,
        np.ma.array,
        lambda numbers: array.array("i", numbers),
        lambda numbers: dict(enumerate(numbers)).values(),
        lambda numbers: list(np.array(numbers)),
        lambda numbers: np.frombuffer(b"." + np.array(numbers, "i8").tobytes(), "i8", offset=1),
    ],
)
def test_any_sequence_of_numbers_is_accepted(container):
    best = knapcore.solve(container(VALUES), container(WEIGHTS), CAPACITY, container(COPIES))
    assert best.value == 340


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        ([1, 2], 3),
        ([1.0, 2.0], 3.0),
        ([0.1, 0.2], 0.3),
        ([2**53 + 1, 0.5], float(2**53 + 2)),
        ([Decimal("1.50"), 2], Decimal("3.50")),
        ([Decimal("0.1"), 0.2], Decimal("0.3")),
        ([Decimal("1e40"), Decimal("2e40")], Decimal(3 * 10**40)),
        ([Fraction(1, 3), Decimal("0.5")], Fraction(5, 6)),
    ],
)
def test_totals_come_back_in_the_kind_of_their_argument(values, expected):
    best = knapcore.solve(values, [1, 1], 2.5)
    assert repr(best.value) == repr(expected)
    assert (type(best.bound), type(best.weight)) == (type(expected), int)


def test_the_callers_decimal_context_changes_nothing():
    with decimal.localcontext(prec=2, traps=[decimal.Inexact, decimal.FloatOperation]):
        best = knapcore.cover([Decimal("1234.5678"), 1e-30], [Decimal("1.001"), 1], 2.0, [1.0, 1])
    assert best.value == Decimal("1234.567800000000000000000000000001")


def test_numbers_that_play_no_part_do_not_spoil_exactness():
    best = knapcore.solve([1e300, 0.1, 0.2, -1e-300], [1e300, 0.1, 0.2, 0.1], 0.3)
    assert (best.value, best.optimal, best.rounded) == (0.3, True, False)
    assert knapcore.solve([10**40, 3, 4], [10**40, 1, 1], 1, 10**40).value == 4
    assert knapcore.solve([3, 4], [1, 1], 10**40, 2).value == 14


def test_full_precision_floats_are_optimal_within_the_tolerance():
    rng = np.random.default_rng(0)
    values, weights = rng.random((2, 2000))
    results = [
        knapcore.solve(values, weights, 300.0),
        knapcore.cover(values, weights, 300.0),
        knapcore.solve(values, rng.integers(1, 1000, 2000), 10**12, math.inf),
    ]
    for result in results:
        assert result.optimal
        assert result.rounded
        assert result.gap <= 1e-9


def test_a_choice_that_fits_only_after_rounding_is_not_returned():
    best = knapcore.solve([5, 1], [1.0, 1e-30], 1.0)
    assert (best.value, best.bound, best.status, best.rounded) == (5, 5, "optimal", True)
    best = knapcore.solve([9, 9, 2], [1.0, 1.0, 1e-30], 1.0)
    assert best.weight <= 1
    assert best.value == 9 <= best.bound


@pytest.mark.filterwarnings("ignore::knapcore.RoundingWarning")
def test_a_capacity_a_hair_from_the_total_weight_is_still_proved():
    for seed in range(10):
        values, weights = np.random.default_rng(seed).random((2, 3000))
        best = knapcore.solve(values, weights, weights.sum())
        fits = sum(Fraction(str(weight)) for weight in weights) <= Fraction(str(weights.sum()))
        assert best.optimal
        assert best.counts.sum() == (3000 if fits else 2999)


@pytest.mark.parametrize("penalty", [1e9, 1e15, 1e300])
def test_one_prohibitive_cost_does_not_blur_the_others(penalty):
    costs, weights = np.random.default_rng(0).random((2, 40))
    plain = knapcore.cover(costs, weights, 5)
    best = knapcore.cover([*costs, penalty], [*weights, 9], 5)
    assert best.optimal
    assert best.value == pytest.approx(plain.value, rel=1e-9)


def test_cover_needs_no_more_copies_than_meet_the_demand():
    for copies in (math.inf, 10**18, 10**30):
        assert knapcore.cover([3, 5], [2, 4], 10**9 + 1, copies).value == 1_250_000_003


@pytest.mark.parametrize(
    "arguments",
    [
        ([1], [0], 1, 10**30),
        ([1], [1], 10**30, math.inf),
        ([1.0], [1e-30], 1.0, math.inf),
        ([1e308, 1e308], [1, 1], 2),
    ],
)
def test_an_answer_that_cannot_be_held_is_an_overflow(arguments):
    with pytest.raises(OverflowError):
        knapcore.solve(*arguments)


def test_the_callers_arrays_are_left_as_they_were():
    arguments = [np.array(numbers) for numbers in ([4, -1, 3], [2, -1, 9], [5, 2, 1], [1, 0, 0])]
    before = [each.copy() for each in arguments]
    best = knapcore.solve(*arguments[:2], 3, arguments[2], start=arguments[3])
    assert np.array_equal(arguments, before)
    assert not any(np.shares_memory(best.counts, each) for each in arguments)


def test_improve_gives_the_break_item_by_its_position_in_the_input():
    plain = knapcore.improve([9, 8, 7], [4, 4, 4], 10)
    padded = knapcore.improve([0, 5, 0.9, 0.8, 0.7], [1, 99, 4, 4, 4], 10)
    assert (plain.break_item, padded.break_item, padded.window) == (2, 4, plain.window)


def test_relax_splits_an_item_that_cannot_fit_whole():
    result = knapcore.relax([1, 9], [1, 3], 1.5)
    assert (result.value, result.price, result.break_item) == (4.5, 3.0, 1)
    assert result.counts.tolist() == [0, 0.5]


def test_the_callback_sees_the_users_own_numbers():
    rng = np.random.default_rng(0)
    weights = rng.integers(1000, 10000, 60)
    costs = [Decimal(int(weight) + 1000) / 100 for weight in weights]
    seen = []
    best = knapcore.cover(costs, weights, 123456, callback=seen.append)
    assert seen[-1].value == best.value
    assert all(type(each.value) is Decimal and each.bound <= best.value for each in seen)
