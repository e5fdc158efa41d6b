"""The fast path for numbers with thousands separators, or with text around them, as in -$1,250.50.

A column has few distinct affixes, the texts before and after the digits. So each cell gets only the
number of its pair, and notation.py says once for each pair what it means.
"""

import numpy as np

from libc.stdint cimport int8_t, int32_t, int64_t, uint8_t

from knapcore._files.digits cimport (
    COMMA, DECLINED, DOUBTFUL_COMMA, DOUBTFUL_POINT, MOST_DIGITS, NONE, POINT, Mark
)

cdef enum:
    MOST_PAIRS = 64  # Cells with yet other affixes are declined, which bounds the search.
    LONGEST_CELL = 80
    MOST_RUNS = MOST_DIGITS + 1  # Only the first run of digits can be empty, as in .5.

ctypedef const unsigned char* Text

cdef struct Affixes:
    Text before, after
    Py_ssize_t before_length, after_length

cdef struct Runs:
    # Runs of digits, and the separator before each but the first.
    int count
    int[MOST_RUNS] lengths
    char[MOST_RUNS] separators
    int64_t digits
    bint leading_zero


def affixed_numbers(
    bytes data,
    const int32_t[:, ::1] spans,
    int64_t[::1] mantissas,
    int8_t[::1] places,
    uint8_t[::1] marks,
):
    """Fill in, without a sign, the cells that `bare_numbers` declined, where they have this form.

    Gives each row's pair of affixes, counted from 1 and with 0 for a row that is left as it was,
    and the list of those pairs.
    """
    cdef Text text = <Text><const char*>data
    cdef Affixes[MOST_PAIRS] pairs
    cdef Affixes pair
    cdef Runs runs
    cdef Mark mark
    cdef int known = 0, which
    cdef Py_ssize_t row
    array = np.zeros(spans.shape[0], np.uint8)
    cdef uint8_t[::1] pair_of_row = array
    with nogil:
        for row in range(spans.shape[0]):
            if marks[row] != DECLINED:
                continue
            if not split(text + spans[row, 0], text + spans[row, 1], &pair, &runs):
                continue
            mark = judge(&runs)
            which = 0
            while which < known and not same_affixes(&pairs[which], &pair):
                which += 1
            if mark == DECLINED or which == MOST_PAIRS:
                continue
            if which == known:
                pairs[known] = pair
                known += 1
            pair_of_row[row] = <uint8_t>(which + 1)
            marks[row] = mark
            store(&runs, &mantissas[row], &places[row])
    return array, [
        (pairs[at].before[:pairs[at].before_length], pairs[at].after[:pairs[at].after_length])
        for at in range(known)
    ]


cdef inline bint is_digit(unsigned char byte) noexcept nogil:
    return c"0" <= byte <= c"9"


cdef inline bint split(Text at, Text end, Affixes* pair, Runs* runs) noexcept nogil:
    """Take a cell apart, if it has digits and not too many."""
    cdef int total = 0, length, width
    cdef int64_t digits = 0
    cdef char separator = 0
    if end - at >= 2 and at[0] == c'"' and (end - 1)[0] == c'"':
        at, end = at + 1, end - 1
    if end - at > LONGEST_CELL:
        return False
    pair.before = at
    while at < end and not is_digit(at[0]):
        at += 1
    if at == end:
        return False
    if at > pair.before and ((at - 1)[0] == c"." or (at - 1)[0] == c","):
        at -= 1
        if at > pair.before and (at - 1)[0] > c"9":  # The point may end a word, as in kr.5.
            return False
    pair.before_length = at - pair.before
    runs.count, runs.leading_zero = 0, at[0] == c"0"
    while True:
        length = 0
        while at < end and is_digit(at[0]):
            if total + length == MOST_DIGITS:
                return False
            digits = 10 * digits + (at[0] - c"0")
            at, length = at + 1, length + 1
        runs.lengths[runs.count], runs.separators[runs.count] = length, separator
        runs.count += 1
        total += length
        width = separator_at(at, end, &separator)
        if width == 0 or at + width == end or not is_digit(at[width]):
            break
        at += width
    runs.digits = digits
    pair.after, pair.after_length = at, end - at
    return True


cdef inline int separator_at(Text at, Text end, char* separator) noexcept nogil:
    """The bytes that a separator takes here, or 0. Typographic ones count as their plain forms."""
    if at == end:
        return 0
    if at[0] == c"." or at[0] == c"," or at[0] == c" " or at[0] == c"'":
        separator[0] = <char>at[0]
        return 1
    separator[0] = c" "
    if end - at >= 2 and at[0] == 0xC2 and at[1] == 0xA0:  # a no-break space
        return 2
    if end - at >= 3 and at[0] == 0xE2 and at[1] == 0x80:
        if at[2] == 0x99:  # a curly apostrophe
            separator[0] = c"'"
            return 3
        if at[2] == 0xAF or at[2] == 0x89:  # a narrow or a thin space
            return 3
    return 0


cdef inline bint has_fraction(const Runs* runs) noexcept nogil:
    """Whether the last separator is a point or comma that is not also the first of several."""
    cdef char last = runs.separators[runs.count - 1]
    return (last == c"." or last == c",") and (runs.count == 2 or runs.separators[1] != last)


cdef inline Mark judge(const Runs* runs) noexcept nogil:
    """What the separators show of the decimal mark, or DECLINED if they are out of place."""
    if runs.count == 1:
        return NONE
    cdef bint fraction = has_fraction(runs)
    cdef char last = runs.separators[runs.count - 1]
    if runs.count - fraction > 1 and not is_grouped(runs, runs.count - fraction):
        return DECLINED
    if not fraction:
        return COMMA if last == c"." else POINT if last == c"," else NONE
    if runs.count == 2 and is_grouped(runs, 2):
        return DOUBTFUL_POINT if last == c"." else DOUBTFUL_COMMA
    return POINT if last == c"." else COMMA


cdef inline bint is_grouped(const Runs* runs, int count) noexcept nogil:
    """Whether the first runs are groups of three, or India's groups of two before the last."""
    cdef int at, size = 3
    if count > 2 and runs.lengths[1] == 2 and runs.separators[1] == c",":
        size = 2
    if runs.leading_zero or not 1 <= runs.lengths[0] <= size:
        return False
    for at in range(1, count):
        if runs.separators[at] != runs.separators[1]:
            return False
        if runs.lengths[at] != (3 if at == count - 1 else size):
            return False
    return True


cdef inline void store(const Runs* runs, int64_t* mantissa, int8_t* places) noexcept nogil:
    cdef int64_t digits = runs.digits
    cdef int left = runs.lengths[runs.count - 1] if has_fraction(runs) else 0
    while left and digits % 10 == 0:
        digits, left = digits // 10, left - 1
    mantissa[0], places[0] = digits, <int8_t>left


cdef inline bint same_affixes(const Affixes* one, const Affixes* other) noexcept nogil:
    return (
        one.before_length == other.before_length
        and one.after_length == other.after_length
        and same_bytes(one.before, other.before, one.before_length)
        and same_bytes(one.after, other.after, one.after_length)
    )


cdef inline bint same_bytes(Text one, Text other, Py_ssize_t length) noexcept nogil:
    """As `memcmp`, without a call for so few bytes."""
    cdef Py_ssize_t at
    for at in range(length):
        if one[at] != other[at]:
            return False
    return True
