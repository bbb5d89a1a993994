"""Unwrap a file: its packing and its encoding, or the archive that it lies in."""

import re
import tempfile
import warnings
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import chain
from typing import Any, NamedTuple

from ..common import InputError, Report, cite
from ..formats import REGISTRY
from ..formats.occurrences import described_by
from ..rows import Text
from ..rows.foreign import refuse_binary
from ..rows.streams import LARGEST_UNPACKED, PIECE, check_unpacked, decoded, unpacked

LARGEST_ARCHIVE = 2**31
_MAGIC = {
    "zip": rb"PK\x03\x04",
    "workbook": rb"\xd0\xcf\x11\xe0",
    "HDF5": rb"\x89HDF",
    "arrow": rb"PAR1\x15|ARROW1|FEA1\x00",
    "R": rb"RD[XAB][23]\n|[XB]\n\x00\x00\x00[\x02\x03]|A\n[23]\n\d{5,6}\n\d{6}\n",
}
_WORKBOOKS = {"xlsx": r"xl/workbook.*\.xml", "workbook": r"xl/workbook\.bin|content\.xml"}
# XML errors are SyntaxErrors.
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, SyntaxError, NotImplementedError)


class Binary(NamedTuple):
    """A file that is not text: xlsx, another workbook, HDF5, arrow or R. It can be sought in."""

    kind: str
    file: Any
    start: bytes


@contextmanager
def unwrapped(
    file: Any, encoding: str | None, report: Report, inside: bool = False
) -> Iterator[Text | Binary]:
    """What a binary or a text stream holds."""
    if isinstance(file.read(0), str):
        yield Text(iter(lambda: file.read(PIECE), ""))
        return
    first, rest = unpacked(file)
    kind = next((kind for kind, magic in _MAGIC.items() if re.match(magic, first)), None)
    if kind is None:
        refuse_binary(first)
        yield Text(decoded(first, rest, encoding, report))
        return
    with tempfile.SpooledTemporaryFile(2**26) as copy:
        for piece in chain([first], rest):
            check_unpacked(copy.tell(), copy.tell(), LARGEST_ARCHIVE)
            copy.write(piece)
        copy.seek(0)
        if kind != "zip":
            yield Binary(kind, copy, first)
            return
        try:
            with _in_archive(copy, encoding, report, inside) as content:
                yield content
        except _DAMAGE as error:
            raise InputError(f"The workbook or archive is damaged or cut short: {error}.") from None


@contextmanager
def _in_archive(
    file: Any, encoding: str | None, report: Report, inside: bool
) -> Iterator[Text | Binary]:
    archive = zipfile.ZipFile(file)
    parts = archive.infolist()
    size, packed = sum(p.file_size for p in parts), sum(p.compress_size for p in parts)
    for kind, sign in _WORKBOOKS.items():
        if any(re.fullmatch(sign, part.filename) for part in parts):
            check_unpacked(size, packed, LARGEST_ARCHIVE)
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", module="openpyxl")  # about styles
                file.seek(0)
                yield Binary(kind, file, b"")
            return
    check_unpacked(size, packed, LARGEST_UNPACKED)
    if inside or any(part.flag_bits & 1 for part in parts):
        raise InputError("The archive is encrypted, or lies in another. Unpack it first.")
    name, headed = _member(archive, report)
    report.note(f"Read {name.rpartition('/')[2]} in the archive.")
    with archive.open(name) as member, unwrapped(member, encoding, report, True) as content:
        yield headed(content) if headed and isinstance(content, Text) else content


def _member(archive: zipfile.ZipFile, report: Report) -> tuple[str, Callable[[Text], Text] | None]:
    """The file of data in an archive, and what gives it a header if that is held apart."""
    names = [name for name in archive.namelist() if not re.search(r"(^|/)(\.|__MACOSX)|/$", name)]
    for meta in (name for name in names if re.fullmatch(r"([^/]+/)?meta\.xml", name)):
        found = described_by(archive.read(meta))
        if found and (name := meta.removesuffix("meta.xml") + found[0]) in names:
            return name, found[1]
    for entry in (entry for entry in REGISTRY if entry.member):
        if len(matches := [name for name in names if re.fullmatch(entry.member, name)]) == 1:
            report.tool = entry.tool
            return matches[0], None
    if any(re.fullmatch(r"[^/]+/metadata\.yaml", name) for name in names):
        raise InputError("This QIIME 2 archive holds no feature table. Give one of frequencies.")
    if len(names) != 1:
        raise InputError(f"This zip archive holds {cite(names, 4) or 'nothing'}. Unpack it first.")
    return names[0], None
