"""Zip archives: which of their files holds the data."""

import re
import tempfile
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

from ....base.errors import InputError
from ..options import Report
from ..streams import LARGEST_UNPACKED, check_unpacked
from . import REGISTRY

LARGEST_ARCHIVE = 2**31
# XML errors are SyntaxErrors.
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, SyntaxError, NotImplementedError)


@contextmanager
def seekable(pieces: Iterable[bytes]) -> Iterator[Any]:
    """A copy of a stream: zip and HDF5 files are not read front to back."""
    with tempfile.SpooledTemporaryFile(2**26) as file:
        for piece in pieces:
            check_unpacked(file.tell(), file.tell(), LARGEST_ARCHIVE)
            file.write(piece)
        yield file


@contextmanager
def member_of(file: Any, report: Report) -> Iterator[Any]:
    """Open the file that a known format has in this archive. A workbook is given back whole."""
    try:
        archive = zipfile.ZipFile(file)
        parts = archive.infolist()
        size, packed = sum(p.file_size for p in parts), sum(p.compress_size for p in parts)
        if any(re.fullmatch(r"xl/.*\.xml", part.filename) for part in parts):
            check_unpacked(size, packed, LARGEST_ARCHIVE)
            yield file
        else:
            check_unpacked(size, packed, LARGEST_UNPACKED)
            with archive.open(_known_part(parts, report)) as member:
                yield member
    except _DAMAGE as error:
        raise InputError(f"The workbook or archive is damaged or cut short: {error}.") from None


def _known_part(parts: list[zipfile.ZipInfo], report: Report) -> zipfile.ZipInfo:
    if report.tool or any(part.flag_bits & 1 for part in parts):
        raise InputError("The archive is encrypted, or lies in another. Unpack it first.")
    for entry in (entry for entry in REGISTRY if entry.member):
        found = [part for part in parts if re.fullmatch(entry.member, part.filename)]
        if len(found) == 1:
            report.tool = entry.tool
            report.notes.append(f"Read {found[0].filename.rpartition('/')[2]} in the archive.")
            return found[0]
    if any(re.fullmatch(r"[^/]+/metadata\.yaml", part.filename) for part in parts):
        raise InputError("This QIIME 2 archive holds no feature table. Give one of frequencies.")
    raise InputError("This is a zip archive, not an .xlsx workbook. Unpack it, or save as CSV.")
