"""The one place where files are opened and decoded, and where errors learn their place."""

import codecs
import gzip
import os
import re
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from io import BytesIO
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
_GZIP = b"\x1f\x8b"
# What a file is, by its first bytes.
_KINDS = {
    rb"CDF[\x01\x02\x05]": "NetCDF",
    rb"\x89HDF": "NetCDF-4 or HDF5",
    rb"GRIB(?s:...)[\x01\x02]": "GRIB",
    rb"II[*+]\0|MM\0[*+]": "TIFF",
    rb"PK\x03\x04": "a workbook or a ZIP archive",
    rb"\xd0\xcf\x11\xe0": "an old Office file, such as .xls",
    rb"%PDF-": "PDF",
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a": "a picture",
    rb"SQLite format 3": "a GeoPackage or another SQLite database",
    rb"\0\0\x27\x0a": "a Shapefile",
    rb"PAR1[\0-\x1f]": "Parquet",
    rb"\x93NUMPY": "a NumPy array",
    rb"\x80[\x02-\x05]": "a Python pickle",
    rb"MATLAB \d\.\d MAT": "a MATLAB file",
    rb'"TOB[123]"': "a Campbell logger's binary table",
    rb"BZh\d1AY|\xfd7zXZ|7z\xbc\xaf|Rar!\x1a|\x28\xb5\x2f\xfd": "an archive other than gzip or ZIP",
    rb"(?s:.{257})ustar(\0|  \0)": "a tar archive",
}
_BINARY = "is not text, but a binary file of an unknown kind"
_PART = re.compile(r"(.+?\.(?:csv|tsv|txt|dat|gz|xlsx|xlsm))#(.+)", re.IGNORECASE)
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


def suffix_of(path: Path) -> str:
    """In lower case, and that of the packed file for a name such as `mast.csv.gz`."""
    return Path(path.name.lower().removesuffix(".gz")).suffix


def kind_of(path: Path) -> str:
    """The kind of a binary file, such as "NetCDF" or "TIFF". Empty for text, and for an unknown kind."""
    with open_input(path) as file:
        head = file.read(4096)
    with suppress(zlib.error):  # left for `read_bytes` to explain
        head = zlib.decompressobj(wbits=31).decompress(head, 512) if head.startswith(_GZIP) else head
    return _kind(head)


def _kind(data: bytes) -> str:
    return next((kind for start, kind in _KINDS.items() if re.match(start, data)), "")


def read_bytes(path: Path, limit: limits.Limit = limits.FILE_BYTES) -> bytes:
    """A file's bytes, unpacked if it is gzip. `limit` holds for both."""
    with open_input(path, limit) as file:
        pieces = []
        while piece := file.read(2**24):  # a pipe tells no size
            pieces.append(piece)
            limit.check(sum(map(len, pieces)))
    if not (data := b"".join(pieces)).startswith(_GZIP):
        return data
    try:
        with located(path), gzip.open(BytesIO(data)) as packed:
            # Count first, so that a small file which swells past the limit takes no memory.
            while packed.read(2**20):
                limit.check(packed.tell())
            packed.seek(0)
            return packed.read()
    except (OSError, EOFError, zlib.error) as error:
        raise FileError(path, cause=f"is a damaged or incomplete gzip file: {error}") from None


def read_text(path: Path, notes: list[str], limit: limits.Limit = limits.FILE_BYTES) -> str:
    """A file's text, with `\\n` ending its lines. A guess at the encoding is added to `notes`."""
    data = read_bytes(path, limit)
    if kind := _kind(data):
        raise FileError(path, cause=f"is {kind}, but text is needed here; save a table as .csv or .xlsx")
    encoding = next((name for mark, name in _MARKS.items() if data.startswith(mark)), "utf-8")
    if encoding == "utf-8" and data[:200].count(0) > len(data[:200]) / 4:  # UTF-16 without its mark
        encoding = "utf-16-be" if data[:200:2].count(0) > data[1:200:2].count(0) else "utf-16-le"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        if encoding != "utf-8":
            cause = f"is damaged {encoding.upper()}" if data.startswith(tuple(_MARKS)) else _BINARY
            raise FileError(path, cause=cause) from None
        # Digits are the same in every code page, so a wrong guess can garble only names.
        text = data.removeprefix(codecs.BOM_UTF8).decode("cp1252", errors="replace")
        notes.append(f"{path.name} is not UTF-8 and is read as Windows-1252; check any accented names")
    if "\0" in text:
        raise FileError(path, cause=_BINARY)
    text = text.replace("\ufeff", "").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")
    if "```" in text:  # the fence around an example that was copied from a page
        text = re.sub(r"(?m)^```\w*$", "", text)
    if not text or text.isspace():
        raise FileError(path, cause="is empty")
    return text
