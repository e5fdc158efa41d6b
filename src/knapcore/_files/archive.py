"""Checks a workbook's zip archive before a library, which trusts it, is let at it."""

import copy
import io
import re
import zipfile
from collections.abc import Iterator
from typing import NamedTuple

from knapcore._files import limits

_CHUNK = 1 << 20
_OVERLAP = 256  # more than any text that is looked for, even in UTF-16
_MOST_PASSES = 8
_SAVE_AGAIN = "save it as an ordinary xlsx workbook or as CSV"
_OTHER_ARCHIVES = {
    "content.xml": "an OpenDocument file",
    "xl/workbook.bin": "a binary Excel workbook (xlsb)",
    "Index/Document.iwa": "an Apple Numbers document",
    "word/document.xml": "a Word document",
}
_STRICT = b"purl.oclc.org/ooxml/officeDocument/relationships/officeDocument"
# openpyxl reports the first of these settings even where the file lacks it.
_NEVER_COMPUTED = re.compile(rb"""fullCalcOnLoad\s*=\s*["'](?:1|true)""")
_OUT_OF_DATE = re.compile(rb"""(?:calcOnSave|calcCompleted)\s*=\s*["'](?:0|false)""")
_MERGED = re.compile(
    rb"""mergeCell\s+ref\s*=\s*["']([A-Z]{1,3}[0-9]{1,7}:[A-Z]{1,3}[0-9]{1,7})["']"""
)
_MANUAL = re.compile(rb"""calcMode\s*=\s*["']manual""")


class Formulas(NamedTuple):
    """What a workbook says of its formulas' saved results."""

    present: bool
    placeholders: bool  # Its writer asks for them to be computed, so a 0 may stand for anything.
    stale: bool  # They were computed once, but perhaps not since the last change.


class RefusalError(ValueError):
    """Our own complaint about a workbook, as against whatever its libraries raise."""


class RationedFile(io.BytesIO):
    """Can be read only a few times over, since any number of sheets may point to one part."""

    def __init__(self, data: bytes) -> None:
        super().__init__(data)
        self._left = _MOST_PASSES * len(data)

    def read(self, size: int | None = -1, /) -> bytes:
        chunk = super().read(size)
        self._left -= len(chunk)
        if self._left < 0:
            raise RefusalError("it is damaged: it uses the same parts over and over")
        return chunk


def allowance(data: bytes) -> int:
    """The bytes that a workbook of this size may unpack to."""
    in_proportion = max(limits.UNPACKED_ALLOWANCE, limits.UNPACKED_RATIO * len(data))
    return min(in_proportion, limits.UNPACKED_BYTES)


def inspect_archive(data: bytes) -> Formulas:
    """Refuse another kind of archive, and a workbook that would unpack past the limits."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        parts = archive.infolist()
        if len(parts) > limits.WORKBOOK_PARTS:
            raise RefusalError(f"it has more than the limit of {limits.WORKBOOK_PARTS:,} parts")
        allowed = allowance(data)
        if (size := sum(part.file_size for part in parts)) > allowed:
            raise RefusalError(
                f"it unpacks to {size:,} bytes, past the limit of {allowed:,} for its size: "
                "save the table as CSV"
            )
        _refuse_other_kinds(archive.namelist())
        present = placeholders = manual = out_of_date = False
        for part in parts:
            for chunk in _chunks(archive, part):
                if b"<!ENTITY" in chunk:
                    raise RefusalError("it declares XML entities, which can expand without limit")
                if part.filename == "_rels/.rels" and _STRICT in chunk:
                    raise RefusalError(f"it is a Strict Open XML (OOXML) workbook: {_SAVE_AGAIN}")
                present = present or b"</f>" in chunk or b":f>" in chunk
                if "workbook" in part.filename:
                    placeholders |= bool(_NEVER_COMPUTED.search(chunk))
                    manual |= bool(_MANUAL.search(chunk))
                    out_of_date |= bool(_OUT_OF_DATE.search(chunk))
        return Formulas(present, placeholders, manual and out_of_date)


def merged_areas(data: bytes, part: str) -> set[str]:
    """A sheet's merged cells, such as "A2:A5". openpyxl has them only if it holds every cell."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        chunks = _chunks(archive, archive.getinfo(part))
        return {area.decode() for chunk in chunks for area in _MERGED.findall(chunk)}


def _refuse_other_kinds(names: list[str]) -> None:
    for name, kind in _OTHER_ARCHIVES.items():
        if name in names:
            raise RefusalError(f"it is {kind}: {_SAVE_AGAIN}")
    if "[Content_Types].xml" not in names:
        raise RefusalError("it is a zip archive, but no xlsx workbook: unpack it first")


def _chunks(archive: zipfile.ZipFile, part: zipfile.ZipInfo) -> Iterator[bytes]:
    """Overlapping pieces of a part, without the zero bytes of UTF-16."""
    if part.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise RefusalError("it is compressed in a way that xlsx does not allow")
    # Asking for one byte more than is declared shows a part that lies about its size.
    longer = copy.copy(part)
    longer.file_size += 1
    size, tail = 0, b""
    with archive.open(longer) as stream:
        while chunk := stream.read(_CHUNK):
            size += len(chunk)
            yield (tail + chunk).replace(b"\0", b"")
            tail = chunk[-_OVERLAP:]
    if size != part.file_size:
        raise RefusalError("it is damaged: a part is not of the size that it declares")
