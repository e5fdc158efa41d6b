"""Numbers the groups from 0, and gives each its limits."""

cimport cython
cimport numpy as cnp
from cpython.dict cimport PyDict_GetItemWithError
from cpython.ref cimport PyObject
from libc.stdint cimport INT64_MAX, INT64_MIN, int64_t, uint8_t, uint64_t

from knapcore._groups.scanning cimport rise_by_ones
from knapcore._kernel.arrays cimport admit_signals, integers, length, new_array, new_scratch
from knapcore._kernel.ruled cimport NO_GROUP, NO_MAX_COUNT

from collections.abc import Mapping, Set

import numpy as np

from knapcore._types.checks import check_length, complete_pandas_numbers, missing_entries
from knapcore._types.rows import has_entries
from knapcore._types.rules import check_per_group

cnp.import_array()

cdef enum:
    # Integer labels serve as numbers themselves unless they span more than n and this many.
    SPARE_NUMBERS = 256
    MANY_LABELS = 512  # from so many on, looking for runs pays for its calls to NumPy


@cython.final
cdef class Grouping:
    """Grouping(groups, n, min_per_group, max_per_group), from the keywords of those names.

    `group_of` has each item's number, or -1, and may be the caller's own array. A number may belong
    to no label; its least is then 0. The limits stick at 2^63 - 1, which stands for infinity.
    """

    def __cinit__(self, groups, Py_ssize_t n, min_per_group, max_per_group):
        cdef bint is_bare = cnp.PyArray_CheckExact(groups) or type(groups) is list
        if not is_bare and hasattr(groups, "cat") and hasattr(groups.cat, "codes"):
            groups = groups.array
        if not is_bare and hasattr(groups, "codes") and hasattr(groups, "categories"):
            self.number_categories(groups)
        elif cnp.PyArray_CheckExact(groups) and _is_text(groups):
            self.number_runs(groups)
        else:
            labels = check_labels(groups)
            if type(labels) is list:
                self.number_by_hash(labels)
            elif not self.number_by_offset(labels):
                self.number_runs(labels)
        if length(self.group_of) != n:
            check_length(length(self.group_of), "groups", n)
        self.min_per_group = self.limits(min_per_group, "min_per_group", 0, 0)
        self.max_per_group = self.limits(max_per_group, "max_per_group", 1, None)

    def label(self, Py_ssize_t number):
        """Return the label of a group, for a message."""
        if self.numbers is None:
            return self.first_label + number
        return next(label for label, its in self.numbers.items() if its == number)

    cdef bint number_by_offset(self, cnp.ndarray labels) except -1:
        """Return False where the integers are too far apart."""
        cdef const int64_t* given = integers(labels)
        cdef Py_ssize_t i, n = length(labels)
        cdef int64_t least = 0
        cdef uint64_t bits = 0, span
        if n and given[0] == 0 and rise_by_ones(given, n):
            self.group_of, self.first_label, self.size = labels, 0, given[n - 1] + 1
            return True
        for i in range(n):
            bits |= given[i]
        if bits < <uint64_t>(2 * n + SPARE_NUMBERS):
            span = bits + 1
        else:
            least, span = _extent(given, n)
            if span == 0 or span > <uint64_t>(n + SPARE_NUMBERS):
                return False
            labels = labels - least
            given = integers(labels)
        self.present = cnp.PyArray_ZEROS(1, [<cnp.npy_intp>span], cnp.NPY_BOOL, False)
        cdef uint8_t* present = <uint8_t*>cnp.PyArray_DATA(self.present)
        for i in range(n):
            present[given[i]] = True
        while span and not present[span - 1]:
            span -= 1
        self.group_of, self.first_label, self.size = labels, least, span
        return True

    cdef int number_runs(self, cnp.ndarray labels) except -1:
        """Of adjacent equal labels, only the last becomes a Python object."""
        if length(labels) < MANY_LABELS:
            return self.number_by_hash(labels.tolist())
        ends = np.flatnonzero(labels[1:] != labels[:length(labels) - 1])
        self.number_by_hash(labels[ends].tolist() + [labels.item(-1)])
        sizes = np.diff(ends, prepend=-1, append=length(labels) - 1)
        self.group_of = self.group_of.repeat(sizes)
        return 0

    cdef int number_by_hash(self, list labels) except -1:
        cdef Py_ssize_t i, n = len(labels)
        cdef dict numbers = {}
        cdef PyObject* known
        self.group_of, self.numbers = new_scratch(n), numbers
        cdef int64_t* group_of = integers(self.group_of)
        previous = None
        for i in range(n):
            admit_signals(i)
            label = labels[i]
            if label is None:
                group_of[i] = NO_GROUP
            elif label is previous:
                group_of[i] = group_of[i - 1]
            else:
                try:
                    known = PyDict_GetItemWithError(numbers, label)
                except TypeError:
                    kind = type(label).__name__
                    raise TypeError(f"groups[{i}] must be a label, not {kind}") from None
                if known != NULL:
                    group_of[i] = <object>known
                elif is_missing(label):
                    group_of[i] = NO_GROUP
                else:
                    group_of[i] = len(numbers)
                    numbers[label] = group_of[i]
            previous = label
        self.size = len(numbers)
        return 0

    cdef int number_categories(self, object column) except -1:
        self.group_of = np.ascontiguousarray(column.codes, dtype=np.int64)
        self.numbers = {label: at for at, label in enumerate(column.categories.tolist())}
        self.size = len(self.numbers)
        self.present = np.bincount(self.group_of + 1, minlength=self.size + 1)[1:] > 0
        return 0

    cdef cnp.ndarray limits(self, object limit, str name, object default, object for_absent):
        """`for_absent` replaces a common limit for the numbers that no item has, if not None."""
        cdef Py_ssize_t i, size = self.size
        if limit is None:
            limit = default
        if type(limit) is not int or limit < 0:
            limit = check_per_group(limit, name, allow_infinite=for_absent is None)
        cdef cnp.ndarray limits = new_array(size)
        cdef int64_t* each = integers(limits)
        cdef int64_t common = _capped(default if type(limit) is dict else limit)
        cdef const uint8_t* present
        if self.present is None or for_absent is None:
            for i in range(size):
                each[i] = common
        else:
            present = <uint8_t*>cnp.PyArray_DATA(self.present)
            for i in range(size):
                each[i] = common & -<int64_t>present[i]
        if type(limit) is dict:
            for label, number in (<dict>limit).items():
                each[self.number_of(label, name)] = _capped(number)
        return limits

    cdef Py_ssize_t number_of(self, object label, str name) except -1:
        if self.numbers is not None:
            number = self.numbers.get(label)
        else:
            number = _whole(label)
            if number is not None:
                number -= self.first_label
                if not 0 <= number < self.size:
                    number = None
                elif self.present is not None and not self.present[number]:
                    number = None
        if number is None:
            raise ValueError(f"{name} has the label {label!r}, but no item is in that group")
        return number


cpdef object check_labels(groups):
    """Return the labels as a contiguous int64 array where they are that, and else as a list."""
    if type(groups) is list:
        return groups
    if type(groups) is not cnp.ndarray and (numbers := complete_pandas_numbers(groups)) is not None:
        groups = numbers
    if type(groups) is not cnp.ndarray:
        if not has_entries(groups) or isinstance(groups, (Mapping, Set)):
            kind = type(groups).__name__
            raise TypeError(f"groups must be a sequence with a label for each item, not {kind}")
        if not hasattr(groups, "__array__"):
            return list(groups)
    if (cnp.PyArray_NDIM(groups) if type(groups) is cnp.ndarray else _dimensions(groups)) != 1:
        raise ValueError(f"groups must be one-dimensional, not of shape {groups.shape}")
    if type(groups) is not cnp.ndarray:
        missing = missing_entries(groups)
        if missing.any() or not str(getattr(groups, "dtype", "")).lower().startswith("int"):
            labels = _as_list(groups)
            for position in np.flatnonzero(missing).tolist():
                labels[position] = None
            return labels
        groups = np.asarray(groups)
    if cnp.PyArray_ISINTEGER(groups):
        if cnp.PyArray_CanCastSafely(cnp.PyArray_TYPE(groups), cnp.NPY_INT64):
            return cnp.PyArray_FROM_OTF(groups, cnp.NPY_INT64, cnp.NPY_ARRAY_IN_ARRAY)
    return _as_list(groups)


cpdef bint is_missing(label) except -1:
    """Whether a label is None, NaN, NaT or pandas' NA."""
    if type(label) is str or type(label) is int:
        return False
    return label is None or type(label).__name__ == "NAType" or bool(label != label)


cdef inline bint _is_text(cnp.ndarray column) noexcept:
    return cnp.PyArray_NDIM(column) == 1 and cnp.PyArray_ISSTRING(column)


cdef Py_ssize_t _dimensions(column) except -1:
    return len(getattr(column, "shape", (0,)))


cdef list _as_list(column):
    if isinstance(column, cnp.ndarray) and column.dtype.kind in "Mm":
        return list(column)  # tolist() would turn the finer times into bare integers.
    for method in ("to_pylist", "to_list", "tolist"):
        if hasattr(column, method):
            return getattr(column, method)()
    return list(column)


cdef (int64_t, uint64_t) _extent(const int64_t* numbers, Py_ssize_t n) noexcept:
    """The least number, and how many lie from it to the greatest, modulo 2^64."""
    cdef int64_t least = INT64_MAX, most = INT64_MIN
    cdef Py_ssize_t i
    for i in range(n):
        least, most = min(least, numbers[i]), max(most, numbers[i])
    return least, <uint64_t>most - <uint64_t>least + 1


cdef object _whole(label):
    """The int that a label equals, or None."""
    try:
        return int(label) if int(label) == label else None
    except (TypeError, ValueError, OverflowError):
        return None


cdef int64_t _capped(limit) except -1:
    """The only checked limit that is a float is infinity."""
    return NO_MAX_COUNT if type(limit) is float else min(limit, NO_MAX_COUNT)
