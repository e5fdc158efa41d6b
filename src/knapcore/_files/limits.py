"""The limits on input. docs/files.md states each of them."""

FILE_BYTES = 2**30  # also keeps every offset within the scanner's 32 bits
LINES = 20_000_000
LINE_BYTES = 2**24
DIGITS = 100
EXPONENT = 300

COLUMNS = 16_384
# A table's header is looked for among this many rows, within this many bytes.
HEAD_ROWS = 100
HEAD_BYTES = 2**20
# The columns that are not read are judged by this many rows below the header.
SAMPLE_ROWS = 200
# A file without a header is searched for numbers, or read by letter, in this many columns.
LETTERS = 26

SHEET_ROWS = 1_048_576
WORKBOOK_PARTS = 10_000
UNPACKED_BYTES = 2**29
# Real workbooks unpack to about ten times their size. Small ones may go further.
UNPACKED_RATIO = 100
UNPACKED_ALLOWANCE = 2**23
