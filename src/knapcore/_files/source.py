"""From a path or a stream to bytes, and from those to UTF-8 text with one kind of line end."""

import codecs
import os
import re
import sys
from typing import IO, Any

from knapcore._files import limits
from knapcore._files.foreign import refuse_binary
from knapcore._files.scan import count_line_ends

Source = str | os.PathLike[str] | IO[bytes] | IO[str]

# The marks of UTF-32 begin like those of UTF-16, so they come first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_UNMARKED = (
    (re.compile(rb"(?:[^\0]\0){4}"), "utf-16-le"),
    (re.compile(rb"(?:\0[^\0]){4}"), "utf-16-be"),
)
_CHUNK = 1 << 20
_CHECKED_AT_A_TIME = 1 << 15  # bytes; their text stays in the cache, which halves the time


def source_name(source: Source) -> str:
    if isinstance(source, str | os.PathLike):
        return "standard input" if source == "-" else os.fsdecode(source)
    name = getattr(source, "name", None)
    return name if isinstance(name, str) else "the stream"


def read_bytes(source: Source) -> bytes:
    """All that the source holds. Text comes as UTF-8 with the mark that says so."""
    if source == "-":
        if sys.stdin is None:
            raise ValueError("it is closed")
        return _drain(getattr(sys.stdin, "buffer", sys.stdin))
    if not isinstance(source, str | os.PathLike):
        if not hasattr(source, "read"):
            raise ValueError(f"path must be a path or an open file, not {type(source).__name__}")
        return _drain(source)
    with open(source, "rb") as file:
        size = os.fstat(file.fileno()).st_size
        _check_size(size)
        return _drain(file, max(size, _CHUNK))


def _drain(stream: IO[Any], first_size: int = _CHUNK) -> bytes:
    chunks: list[bytes] = []
    size = 0
    while chunk := _next_chunk(stream, _CHUNK if chunks else first_size):
        if isinstance(chunk, str):
            chunk = chunk.encode() if chunks else chunk.removeprefix("\ufeff").encode("utf-8-sig")
        chunks.append(chunk)
        _check_size(size := size + len(chunk))
    return b"".join(chunks)


def _next_chunk(stream: IO[Any], size: int) -> Any:
    try:
        return stream.read(size)
    except UnicodeDecodeError as error:
        raise ValueError(f"it is not {error.encoding} text: open it in binary mode") from None


def _check_size(size: int) -> None:
    if size > limits.FILE_BYTES:
        raise ValueError(f"it is larger than the limit of {limits.FILE_BYTES:,} bytes")


def clean_text(data: bytes, encoding: str | None, notes: list[str]) -> bytes:
    """UTF-8 with line feeds, within the limits. A guess at the encoding is added to the notes."""
    refuse_binary(data)
    data = _as_utf8(data, encoding, notes).removeprefix(codecs.BOM_UTF8)
    _check_size(len(data))
    if b"\r" in data:
        data = data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    _check_lines(data)
    if data.startswith(b"```"):  # copied from Markdown with its fence
        data = b"\n" + data.partition(b"\n")[2].rstrip().removesuffix(b"```")
    return data


def _as_utf8(data: bytes, encoding: str | None, notes: list[str]) -> bytes:
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    evident = next((name for pattern, name in _UNMARKED if pattern.match(data)), None)
    if marked and encoding and not _codec(encoding).startswith(marked):
        notes.append(f"the option encoding= is not used: the text is known to be {marked.upper()}")
    known = marked or encoding or evident
    if _codec(known or "utf-8") == "utf-8" and _is_utf8(data):
        return data
    if known:
        remedy = "the file is damaged" if marked else "name another with the option encoding="
        return _recoded(data, known, f"is not text in the encoding {known}: {remedy}")
    remedy = "name its encoding with the option encoding="
    data = _recoded(data, "cp1252", f"is neither UTF-8 nor Windows-1252: {remedy}")
    notes.append(f"not UTF-8, so read as Windows-1252; if that is wrong, {remedy}")
    return data


def _is_utf8(data: bytes) -> bool:
    if data.isascii():
        return True
    decoder = codecs.getincrementaldecoder("utf-8")()
    try:
        for start in range(0, len(data), _CHECKED_AT_A_TIME):
            decoder.decode(data[start : start + _CHECKED_AT_A_TIME])
        decoder.decode(b"", final=True)
    except UnicodeDecodeError:
        return False
    return True


def _codec(encoding: str) -> str:
    try:
        return codecs.lookup(encoding).name
    except LookupError:
        return encoding


def _recoded(data: bytes, encoding: str, complaint: str) -> bytes:
    try:
        return data.decode(encoding).encode()
    except UnicodeDecodeError as error:
        before = data[: error.start].decode(encoding, "replace")
        line = before.count("\n") + before.count("\r") - before.count("\r\n") + 1
        raise ValueError(f"line {line} {complaint}") from None
    except LookupError:
        raise ValueError(f"{encoding!r} is not a known text encoding, such as 'cp1250'") from None


def _check_lines(data: bytes) -> None:
    if len(data) > limits.LINES and count_line_ends(data) - data.endswith(b"\n") >= limits.LINES:
        raise ValueError(f"it has more than the limit of {limits.LINES:,} lines")
    start = 0
    while len(data) - start > limits.LINE_BYTES:
        end = data.rfind(b"\n", start, start + limits.LINE_BYTES + 1)
        if end < 0:
            line = data.count(b"\n", 0, start) + 1
            raise ValueError(f"line {line} is longer than the limit of {limits.LINE_BYTES:,} bytes")
        start = end + 1
