"""Formats that people try and that we do not read, so that the error can name them."""

import re

_SAVE = "save the table as CSV or xlsx"
_BINARY = {
    rb"\xd0\xcf\x11\xe0": "an old or encrypted Excel workbook: save it as plain xlsx or CSV",
    rb"\x1f\x8b": "compressed with gzip: unpack it first",
    rb"BZh[1-9]1AY&SY": "compressed with bzip2: unpack it first",
    rb"\xfd7zXZ\0": "compressed with xz: unpack it first",
    rb"\x28\xb5\x2f\xfd": "compressed with Zstandard: unpack it first",
    rb"7z\xbc\xaf\x27\x1c|Rar!\x1a\x07": "an archive: unpack it first",
    rb"%PDF-": f"a PDF document: {_SAVE}",
    rb"PAR1[\0-\x1f]": f"a Parquet file: {_SAVE}, or pass its frame to Problem.from_frame",
    rb"ARROW1\0": f"an Arrow or Feather file: {_SAVE}, or pass its frame to Problem.from_frame",
    rb"\x93NUMPY": f"a NumPy array: {_SAVE}",
    rb"\x80[\x04\x05]\x95": f"a Python pickle: {_SAVE}",
    rb"SQLite format 3\0": f"an SQLite database: {_SAVE}",
    rb"\x89HDF\r\n": f"an HDF5 file: {_SAVE}",
    rb"\x89PNG\r\n|\xff\xd8\xff": f"a picture: {_SAVE}",
}
_TEXT = {
    rb"""\s*+(?:\{\s*+["'}]|\[\s*+(?:[\[{"\]]|[-0-9.]++\s*+[,\]]))""": "JSON",
    rb"(?:\s*+\*[^\n]*+)*+\s*+(?:NAME\b[^\n]*+\s++)?(?:OBJSENSE\s++\w++\s++)?ROWS\s*\n": (
        "a model in the MPS format"
    ),
    rb"(?i)(?:\s*+(?:(?:\\|//)[^\n]*+|/\*(?s:.*?)\*/))*+\s*+(?:max|min)(?:imi[sz]e|imum)?"
    rb"(?: *+[:\n]| (?s:.*?)\n\s*+(?:subject to|such that|s\.?t\.?)\s)": "a model in the LP format",
    rb"(?i)\s*+<(?:!doctype html|html|table)": "HTML",
    rb"\s*+<[?\w]": "XML",
    rb"(?:\s*+[%#][^\n]*+)*+\s*+(?:data;|param \w|set \w++ *+:=|\w++ *+= *+[^;\n]++;)": (
        "data for a modelling language such as AMPL or MiniZinc"
    ),
}
_REACH = 4096  # bytes in which a format must show itself


def refuse_binary(data: bytes) -> None:
    for start, kind in _BINARY.items():
        if re.match(start, data):
            raise ValueError(f"it is {kind}")


def refuse_text(data: bytes) -> None:
    """For text that could not be read. A table's title may begin like any of these."""
    for start, kind in _TEXT.items():
        if re.match(start, data[:_REACH]):
            raise ValueError(
                f"it is {kind}, which knapcore does not read: "
                "write the items as CSV, under a header such as 'name,value,weight'"
            ) from None
