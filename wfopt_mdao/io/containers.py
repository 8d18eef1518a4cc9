"""XML and ZIP files, opened so that a small one cannot swell without bound or reach for another file."""

import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from io import BytesIO
from pathlib import Path
from xml.etree import ElementTree

from wfopt_mdao.io import limits
from wfopt_mdao.io.text import FileError, located, read_bytes

_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, UnicodeError)


def refuse_entities(path: Path, xml: bytes) -> None:
    """Entities are the only way in which XML grows, or names a file."""
    if b"<!ENTITY" in xml.replace(b"\0", b""):  # in UTF-16 too
        raise FileError(path, cause="declares XML entities, which are not read; remove its document type")


def parse_xml(path: Path, text: str, kind: str) -> ElementTree.Element:
    xml = text.encode()
    with located(path):
        limits.XML_BYTES.check(len(xml))
    refuse_entities(path, xml)
    try:
        return ElementTree.fromstring(text.strip())
    except ElementTree.ParseError as error:
        raise FileError(path, cause=f"is not valid {kind}: {error}") from None


@contextmanager
def open_archive(path: Path, kind: str) -> Iterator[zipfile.ZipFile]:
    """The archive, in memory. A member never unpacks to more than the size that it declares."""
    data = read_bytes(path)
    try:
        with zipfile.ZipFile(BytesIO(data)) as archive:
            with located(path):
                limits.UNPACKED_BYTES.check(sum(member.file_size for member in archive.infolist()))
            yield archive
    except _DAMAGE as error:
        raise FileError(path, cause=f"is not a valid {kind}: {error}") from None
