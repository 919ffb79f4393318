"""Finding, limiting and decoding input files."""

import codecs
import io
import re
import shutil
import tempfile
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from geolevee.errors import Findings, InputError, is_out_of_memory, quoted, suggest

MEGABYTE = 1_000_000
MOST_BYTES = 250 * MEGABYTE
MOST_PROJECT_FILE_BYTES = 2 * MEGABYTE
MOST_UNZIPPED_BYTES = 500 * MEGABYTE
MOST_ZIP_MEMBERS = 10_000
MOST_XML_ELEMENTS = 5_000_000
MOST_ROWS = 2_000_000
MOST_COLUMNS = 500
MOST_VERTICES = 1_000_000

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1257", "cp932", "gbk", "cp949"]


def find_file(folder: Path, name: str, most_bytes: int = MOST_BYTES) -> Path:
    """The file that a project names, with either kind of slash."""
    if "://" in name or name.startswith("/vsi"):
        raise InputError(f"{quoted(name)} is an address, not a file. Download it, and give its path.")
    path = folder / name.replace("\\", "/")
    try:
        if not path.is_file():
            near = [file.name for file in path.parent.iterdir()] if path.parent.is_dir() else []
            remedy = suggest(path.name, near) if near else "Check its folder."
            raise InputError(f"there is no file {quoted(name)}. {remedy}")
        refuse_over(path.stat().st_size, most_bytes, f"bytes in {path.name}")
    except (OSError, ValueError) as error:
        if isinstance(error, InputError):
            raise
        raise InputError(f"{quoted(name)} cannot be opened ({error}). Check the path.") from None
    return path


def refuse_over(count: int, most: int, what: str) -> None:
    if count > most:
        raise InputError(f"{count:,} {what} is over the limit of {most:,}. Clip or split the data.")


def read_bytes(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise InputError(
            f"it cannot be read ({error.strerror}). Close any program that has it open."
        ) from None


def decode(data: bytes, name: str, findings: Findings) -> str:
    """Text in UTF-8, UTF-16 or a Windows code page, with plain newlines."""
    encoding = next((encoding for mark, encoding in _MARKS if data.startswith(mark)), "utf-8")
    head = data[:400]
    if encoding == "utf-8" and head.count(0) > len(head) / 4:
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        encoding = _code_page(data)
        text = data.decode(encoding, errors="replace")
        findings.warn(
            f"{name} is not clean UTF-8, and was read as {encoding}. If its accents look wrong, save it "
            "as UTF-8."
        )
    text = text.rstrip("\0\x1a").lstrip("\ufeff")
    if "\0" in text:
        raise InputError("it is not a text file. Check that the extension matches the format.")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text


def _code_page(data: bytes) -> str:
    from charset_normalizer import from_bytes

    if (
        re.search("[\u00a0-\u017f\u2010-\u2122]", data[:MEGABYTE].decode(errors="ignore"))
        and len(data.decode(errors="ignore").encode()) >= len(data) - 3
    ):
        return "utf-8"  # with a stray byte or two
    matches = list(from_bytes(data[:MEGABYTE], cp_isolation=_CODE_PAGES))
    # A few accents fit several code pages equally well; the Western one then wins.
    western = any(
        "cp1252" in match.could_be_from_charset and match.chaos <= matches[0].chaos for match in matches
    )
    return "cp1252" if western or not matches else matches[0].encoding


@contextmanager
def unreadable_as(kind: str) -> Iterator[None]:
    """Other libraries raise whatever they like on a damaged file; all of it means the same to the user."""
    try:
        yield
    except Exception as error:
        if isinstance(error, InputError) or is_out_of_memory(error):
            raise
        detail = " ".join(str(error).split())[:200] or type(error).__name__
        raise InputError(f"it cannot be read as {kind} ({detail}). Export it again.") from None


@contextmanager
def readable_by_gdal(path: Path, sidecars: Sequence[str]) -> Iterator[Path]:
    """pyogrio takes a `!` in a path for the end of an archive's name, so such a file is copied."""
    if "!" not in str(path):
        yield path
        return
    with tempfile.TemporaryDirectory() as scratch, unreadable_as("a GIS file"):
        stem = path.stem.replace("!", "_")
        for part in (part for part in path.parent.iterdir() if part.stem == path.stem):
            if part == path or part.suffix.lower() in sidecars:
                shutil.copyfile(part, Path(scratch, stem + part.suffix))
        yield Path(scratch, stem + path.suffix)


def open_zip(data: bytes, kind: str) -> zipfile.ZipFile:
    with unreadable_as(kind):
        archive = zipfile.ZipFile(io.BytesIO(data))
    refuse_over(len(archive.infolist()), MOST_ZIP_MEMBERS, "files in the archive")
    refuse_over(
        sum(member.file_size for member in archive.infolist()), MOST_UNZIPPED_BYTES, "bytes when unzipped"
    )
    return archive


def parse_xml(data: bytes, kind: str) -> Any:
    """The root element, with namespaces taken off the tags. Entity declarations are refused."""
    from defusedxml import DefusedXmlException, ElementTree

    refuse_over(data.count(b"<") - data.count(b"</"), MOST_XML_ELEMENTS, "XML elements")
    if b"xsi:" in data and b"xmlns:xsi" not in data:  # as ArcGIS writes KML
        data = re.sub(rb"<[A-Za-z][\w:]*", rb'\g<0> xmlns:xsi="urn:xsi"', data, count=1)
    with unreadable_as(kind):
        try:
            root = ElementTree.fromstring(data.lstrip())
        except DefusedXmlException:
            raise InputError(
                "it declares XML entities, which are not read. Export it again without them."
            ) from None
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    return root
