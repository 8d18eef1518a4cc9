"""The one place where files are opened and decoded, and where errors learn their place."""

import codecs
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import BinaryIO

from wfopt_mdao.io import limits
from wfopt_mdao.plant.validation import InputError

# UTF-32 first: its little-endian mark starts with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_PART = re.compile(r"(.+?\.(?:csv|tsv|txt|xlsx|xlsm))#(.+)", re.IGNORECASE)
_opened: ContextVar[list[Path] | None] = ContextVar("opened", default=None)


class FileError(InputError):
    """An `InputError` whose message starts with the file and the place in it."""

    def __init__(self, path: Path | str, place: str = "", cause: str = "") -> None:
        where = f"{path}, {place}" if place else str(path)
        super().__init__(" ".join((f"{where}: {cause}" if cause else where).splitlines()))


@contextmanager
def located(path: Path, place: str = "") -> Iterator[None]:
    """Give a place to the errors that have none yet."""
    try:
        yield
    except FileError:
        raise
    except InputError as error:
        raise FileError(path, place, str(error)) from None


def split_part(path: Path) -> tuple[Path, str]:
    """The file and the sheet or block that `farm.xlsx#Layout` names. The second is empty for a whole file."""
    named = _PART.fullmatch(path.name)
    if named and not os.path.exists(path):  # noqa: PTH110 (`Path.exists` can raise)
        return path.with_name(named[1]), named[2].strip()
    return path, ""


@contextmanager
def noting_files() -> Iterator[list[Path]]:
    """List the input files that are opened meanwhile, in order."""
    paths: list[Path] = []
    token = _opened.set(paths)
    try:
        yield paths
    finally:
        _opened.reset(token)


@contextmanager
def open_input(path: Path, limit: limits.Limit = limits.FILE_BYTES) -> Iterator[BinaryIO]:
    try:
        with located(path), path.open("rb") as file:
            limit.check(os.fstat(file.fileno()).st_size)
            if (paths := _opened.get()) is not None:
                paths.append(path.resolve())
            yield file
    except OSError as error:
        raise FileError(path, cause=f"cannot be read: {(error.strerror or str(error)).lower()}") from None


def read_bytes(path: Path, limit: limits.Limit = limits.FILE_BYTES) -> bytes:
    with open_input(path, limit) as file:
        pieces = []
        while piece := file.read(2**24):  # a pipe tells no size
            pieces.append(piece)
            limit.check(sum(map(len, pieces)))
    return b"".join(pieces)


def read_text(path: Path, notes: list[str], limit: limits.Limit = limits.FILE_BYTES) -> str:
    """A file's text, with `\\n` ending its lines. A guess at the encoding is added to `notes`."""
    data = read_bytes(path, limit)
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise FileError(path, cause="is a workbook or an archive, not text; save a table as .csv or .xlsx")
    encoding = next((name for mark, name in _MARKS.items() if data.startswith(mark)), "utf-8")
    if encoding == "utf-8" and data[:200].count(0) > len(data[:200]) / 4:  # UTF-16 without its mark
        encoding = "utf-16-be" if data[:200:2].count(0) > data[1:200:2].count(0) else "utf-16-le"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        if encoding != "utf-8":
            raise FileError(path, cause=f"is not text, or is damaged {encoding.upper()}") from None
        # Digits are the same in every code page, so a wrong guess can garble only names.
        text = data.removeprefix(codecs.BOM_UTF8).decode("cp1252", errors="replace")
        notes.append(f"{path.name} is not UTF-8 and is read as Windows-1252; check any accented names")
    if "\0" in text:
        raise FileError(path, cause="is not text")
    text = text.replace("\ufeff", "").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")
    text = re.sub(r"(?m)^```\w*$", "", text)  # the fence around an example that was copied from a page
    if not text.strip():
        raise FileError(path, cause="is empty")
    return text
