"""Splits UTF-8 text whose lines end in a line feed into rows and cells, without copying it."""

from unicodedata import normalize

import numpy as np

cimport cython
from cpython.exc cimport PyErr_CheckSignals
from cpython.unicode cimport PyUnicode_DecodeUTF8
from libc.stdint cimport int32_t, uint8_t, uint32_t, uint64_t
from libc.string cimport memcpy

from knapcore._kernel.types cimport lowest_bit

cdef enum:
    NEWLINE = 10
    SPACE = 32
    QUOTE = 34
    ROWS_BETWEEN_SIGNAL_CHECKS = 65536
    LONGEST_COMPOSED = 1000  # bytes; composing a run of accents takes quadratic time


@cython.final
cdef class Scanner:
    """A cursor over delimited text. A space as separator stands for any run of blanks.

    A cell is a span of the text without the blanks around it, but with its quotes. Rows whose
    cells are all empty are passed over.
    """

    cdef bytes data
    cdef const unsigned char* text
    cdef Py_ssize_t size, cell_start, cell_end
    cdef unsigned char separator
    cdef readonly Py_ssize_t position, line

    def __init__(self, bytes data, str separator, Py_ssize_t position=0, Py_ssize_t line=1):
        self.data = data
        self.text = data
        self.size = len(data)
        self.separator = ord(separator)
        self.position = position
        self.line = line

    def row(self, Py_ssize_t most_cells):
        """The next row's line and its first cells as text, or None at the end."""
        cdef bint more
        while self.position < self.size:
            line, cells, more = self.line, [], True
            while more:
                more = self.advance()
                if len(cells) < most_cells:
                    cells.append(decoded(self.text, self.cell_start, self.cell_end))
            if any(cells):
                return line, cells
        return None

    def rest(self, list columns):
        """For each remaining row: its line, its number of cells, that number up to its last cell
        with content, and the spans of the given distinct columns, empty where it has none.
        """
        cdef Py_ssize_t most = count_line_ends(self.data, self.position) + 1
        cdef Py_ssize_t reach = max(columns) + 1, rows = 0, column, filled, slot
        cdef bint more
        places = np.full(reach, -1, dtype=np.int32)
        places[columns] = range(len(columns))
        shape_array = np.empty((3, most), dtype=np.int32)
        span_array = np.zeros((len(columns), most, 2), dtype=np.int32)
        cdef const int32_t[::1] slots = places
        cdef int32_t[:, ::1] shapes = shape_array
        cdef int32_t[:, :, ::1] spans = span_array
        while self.position < self.size:
            if self.line % ROWS_BETWEEN_SIGNAL_CHECKS == 0:
                PyErr_CheckSignals()
            shapes[0, rows] = <int32_t>self.line
            column, filled, more = 0, 0, True
            while more:
                more = self.advance()
                column += 1
                if self.cell_is_empty():
                    continue
                filled = column
                slot = slots[column - 1] if column <= reach else -1
                if slot >= 0:
                    spans[slot, rows, 0] = <int32_t>self.cell_start
                    spans[slot, rows, 1] = <int32_t>self.cell_end
            shapes[1, rows] = <int32_t>column
            shapes[2, rows] = <int32_t>filled
            rows += filled > 0
        return (*shape_array[:, :rows], span_array[:, :rows])

    cdef inline bint cell_is_empty(self) noexcept:
        cdef Py_ssize_t length = self.cell_end - self.cell_start
        return length == 0 or (length == 2 and is_quoted(self.text, self.cell_start, self.cell_end))

    cdef inline int advance(self) except -1:
        """Move past one cell, and say whether its row goes on."""
        cdef const unsigned char* text = self.text
        cdef Py_ssize_t at = self.past_blanks(self.position), end
        self.cell_start = at
        if self.separator == SPACE:
            if at < self.size and text[at] == QUOTE:
                at = self.past_quoted_words(at)
            while at < self.size and text[at] > SPACE:
                at += 1
            self.cell_end = at
            at = self.past_blanks(at)
            if at < self.size and text[at] != NEWLINE:
                self.position = at
                return True
        else:
            if at < self.size and text[at] == QUOTE:
                at = self.past_quoted(at)
            end = at = end_of_cell(text, at, self.size, self.separator)
            while end > self.cell_start and text[end - 1] <= SPACE:
                end -= 1
            self.cell_end = end
        self.position = at + 1
        if at < self.size and text[at] == self.separator:
            return True
        self.line += 1
        return False

    cdef inline Py_ssize_t past_blanks(self, Py_ssize_t at) noexcept:
        while at < self.size and self.text[at] <= SPACE and self.text[at] != NEWLINE:
            if self.text[at] == self.separator and self.separator != SPACE:
                break
            at += 1
        return at

    cdef Py_ssize_t past_quoted_words(self, Py_ssize_t start) noexcept:
        """Between blanks, a quote that is not closed on its line is an ordinary character."""
        cdef Py_ssize_t at = start + 1
        while at < self.size and self.text[at] != NEWLINE:
            if self.text[at] != QUOTE:
                at += 1
            elif at + 1 < self.size and self.text[at + 1] == QUOTE:
                at += 2
            else:
                return at + 1
        return start

    cdef Py_ssize_t past_quoted(self, Py_ssize_t at) except -1:
        """Text may follow the closing quote, as in `"Big" tent`, but only on the same line:
        otherwise two stray quotes would swallow the rows between them.
        """
        cdef Py_ssize_t breaks = 0, after
        at += 1
        while at < self.size:
            if self.text[at] != QUOTE:
                breaks += self.text[at] == NEWLINE
                at += 1
            elif at + 1 < self.size and self.text[at + 1] == QUOTE:
                at += 2
            else:
                after = self.past_blanks(at + 1)
                if breaks and after < self.size:
                    if self.text[after] != self.separator and self.text[after] != NEWLINE:
                        break
                self.line += breaks
                return at + 1
        raise ValueError(f"line {self.line}: a quotation mark is opened and not closed")


cdef inline Py_ssize_t end_of_cell(
    const unsigned char* text, Py_ssize_t at, Py_ssize_t size, unsigned char separator
) noexcept:
    """The next separator or line end, sought eight bytes at a time in a little-endian word."""
    cdef uint64_t word = 0, found, ones = 0x0101010101010101ULL
    while at + 8 <= size:
        memcpy(&word, text + at, 8)
        found = zero_bytes(word ^ ones * separator) | zero_bytes(word ^ ones * NEWLINE)
        if found:
            return at + lowest_bit(found) // 8
        at += 8
    while at < size and text[at] != separator and text[at] != NEWLINE:
        at += 1
    return at


cdef inline uint64_t zero_bytes(uint64_t word) noexcept:
    """The lowest bit set is in the lowest byte that is zero; none is set if there is none."""
    return (word - 0x0101010101010101ULL) & ~word & 0x8080808080808080ULL


cpdef Py_ssize_t count_line_ends(bytes data, Py_ssize_t start=0) except -1:
    """As `bytes.count`, in sums of one byte that compilers vectorise."""
    cdef const unsigned char* text = data
    cdef Py_ssize_t at, size = len(data), total = 0
    cdef uint8_t count
    while start < size:
        count = 0
        for at in range(start, min(start + 240, size)):
            count += text[at] == NEWLINE
        total += count
        start += 240
    return total


def rows_beginning(bytes data, const int32_t[:, ::1] spans, frozenset beginnings, uint32_t ignored):
    """The rows whose cell's first three bytes, with the ignored bits set, are among these.

    No beginning may start with a digit or a sign.
    """
    cdef const unsigned char* text = data
    cdef Py_ssize_t row, at
    cdef list rows = []
    for row in range(spans.shape[0]):
        at = spans[row, 0] + (spans[row, 0] < spans[row, 1] and text[spans[row, 0]] == QUOTE)
        if at + 3 <= spans[row, 1] and text[at] > c"9":
            if (text[at] | text[at + 1] << 8 | text[at + 2] << 16 | ignored) in beginnings:
                rows.append(row)
    return np.array(rows, dtype=np.intp)


cdef inline bint is_quoted(const unsigned char* text, Py_ssize_t start, Py_ssize_t end) noexcept:
    return end - start >= 2 and text[start] == QUOTE and text[end - 1] == QUOTE


cdef str decoded(const unsigned char* text, Py_ssize_t start, Py_ssize_t end):
    cdef bint quoted = is_quoted(text, start, end)
    cdef Py_ssize_t length = end - start - 2 * quoted
    cdef str cell = PyUnicode_DecodeUTF8(<const char*>text + start + quoted, length, NULL)
    if len(cell) != length:
        cell = (normalize("NFC", cell) if length <= LONGEST_COMPOSED else cell).strip()
    return cell.replace('""', '"').strip() if quoted else cell


def texts(bytes data, const int32_t[:, ::1] spans):
    """The text of each cell, unquoted and trimmed."""
    cdef const unsigned char* text = data
    cdef Py_ssize_t row
    cdef list cells = []
    for row in range(spans.shape[0]):
        if row % ROWS_BETWEEN_SIGNAL_CHECKS == 0:
            PyErr_CheckSignals()
        cells.append(decoded(text, spans[row, 0], spans[row, 1]))
    return cells


def words(bytes data):
    """The span and the line of each run of characters between blanks or line ends."""
    cdef const unsigned char* text = data
    cdef Py_ssize_t at, size = len(data), count = 0
    cdef int32_t line = 1
    for at in range(size):
        count += text[at] > SPACE and text[at + 1] <= SPACE  # A zero follows the last byte.
    arrays = np.empty((count, 2), dtype=np.int32), np.empty(count, dtype=np.int32)
    cdef int32_t[:, ::1] spans = arrays[0]
    cdef int32_t[::1] lines = arrays[1]
    at = 0
    for count in range(lines.shape[0]):
        while text[at] <= SPACE:
            line += text[at] == NEWLINE
            at += 1
        spans[count, 0], lines[count] = <int32_t>at, line
        while text[at] > SPACE:
            at += 1
        spans[count, 1] = <int32_t>at
    return arrays
