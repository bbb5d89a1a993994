"""From bytes to text: unpacking, decoding and limits. The input is read once, front to back."""

import bz2
import codecs
import gzip
import io
import lzma
import re
import zlib
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from typing import Any

from ...base.errors import InputError
from .options import Report

# Small pieces keep the strings that are split from them in the processor's cache.
PIECE = 2**16
HEAD = 2**20
LONGEST_LINE = 2**25
LARGEST_UNPACKED = 2**38
# Real data shrink about 3 to 100 times. Small files are exempt, since they do no harm.
LARGEST_RATIO, RATIO_APPLIES_FROM = 500, 2**27
_HEAD_LINES = 64

ZIP = b"PK\x03\x04"
_PACKINGS: dict[bytes, Any] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh[1-9](1AY&SY|\x17rE8P)": bz2.open,
    rb"\xfd7zXZ\x00": lzma.open,
}
_FOREIGN = {
    rb"\xd0\xcf\x11\xe0": "an old or encrypted Office file. Save it as .xlsx or CSV",
    rb"%PDF-": "a PDF file. Save its text or its table as plain text",
    rb"\x89HDF": "an HDF5 file. For BIOM, run `biom convert --to-tsv`",
    rb"PAR1\x15": "a Parquet file. Load it with pandas and pass the DataFrame to dpl.read",
    rb"RD[XA][23]\n|X\n\x00\x00": "R data. Save the table with write.csv",
    rb"\x28\xb5\x2f\xfd": "packed with zstd. Unpack it first",
    rb"(?s).{257}ustar[\x00 ]": "a tar archive. Unpack it first",
    ZIP: "a zip archive. Unpack it first",
}
# UTF-32 comes first because its mark begins with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_STRAY_BYTES = {
    0xDC00 + byte: bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(128, 256)
}


class Text:
    """A stream of text whose start can be studied before it is consumed.

    Attributes
    ----------
    head : str
        The first megabyte or so, in whole lines unless the very first is too long for that.
    complete : bool
        Whether `head` is all that there is.
    """

    def __init__(self, pieces: Iterable[str]) -> None:
        self._pieces = _plain_line_ends(pieces)
        taken, size, lines, self.complete = [], 0, 0, True
        for piece in self._pieces:
            taken.append(piece)
            size, lines = size + len(piece), lines + piece.count("\n")
            if size > LONGEST_LINE or (size > HEAD and lines >= _HEAD_LINES):
                self.complete = False
                break
        self._taken = "".join(taken).lstrip("\ufeff")
        end = 0 if self.complete else self._taken.rfind("\n") + 1
        self.head = self._taken[:end] if end else self._taken

    def blocks(self, boundaries: str = "\n") -> Iterator[str]:
        """Yield all the text, once, in blocks that each end with one of `boundaries`."""
        held: list[str] = []
        size = 0
        for piece in chain([self._taken], self._pieces):
            end = max(map(piece.rfind, boundaries)) + 1
            if end:
                yield "".join([*held, piece[:end]])
                held, size = [], 0
            held.append(piece[end:])
            size += len(piece) - end
            if size > LONGEST_LINE:
                raise line_too_long()
        if size:
            yield "".join([*held, "\n"])


def line_too_long() -> InputError:
    """The error for a line past the limit."""
    return InputError(f"A line is longer than the limit of {LONGEST_LINE:,} characters.")


def check_unpacked(size: int, packed: int, limit: int) -> None:
    """Refuse packed data that have grown past what real data do."""
    if size > limit:
        raise InputError(f"The file unpacks to more than the limit of {limit:,} bytes.")
    if size > RATIO_APPLIES_FROM and size > LARGEST_RATIO * packed:
        raise InputError(
            f"The file unpacks to more than the limit of {LARGEST_RATIO} times its size. "
            "If it is real data, unpack it first."
        )


class _Rewound(io.RawIOBase):
    """A stream that may not be seekable, with the bytes already taken from it put back."""

    def __init__(self, start: bytes, stream: Any) -> None:
        self._start, self._stream, self.consumed = io.BytesIO(start), stream, 0

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        data = self._start.read(len(buffer)) or self._stream.read(len(buffer))
        buffer[: len(data)] = data
        self.consumed += len(data)
        return len(data)


def unpacked(stream: Any) -> tuple[bytes, Iterator[bytes]]:
    """Return the start of a binary stream and its further pieces, unpacked if need be."""
    start = stream.read(16)
    raw = _Rewound(start, stream)
    opener = next((how for magic, how in _PACKINGS.items() if re.match(magic, start)), None)
    buffered = io.BufferedReader(raw)
    pieces = _inflate(opener(buffered), raw) if opener else iter(lambda: buffered.read(PIECE), b"")
    return b"".join(islice(pieces, HEAD // PIECE)), pieces


def _inflate(stream: Any, raw: _Rewound) -> Iterator[bytes]:
    size, held = 0, []
    try:
        while piece := stream.read(PIECE):
            size += len(piece)
            check_unpacked(size, raw.consumed, LARGEST_UNPACKED)
            held.append(piece)
            # Unpacking is far faster than counting, so a file that may be refused is not passed on.
            if size <= LARGEST_RATIO * raw.consumed:
                yield from held
                held = []
        yield from held
    except (OSError, EOFError, zlib.error, lzma.LZMAError) as error:
        raise InputError(f"The packed file is damaged or cut short: {error}.") from None


def decoded(first: bytes, rest: Iterator[bytes], encoding: str | None, report: Report) -> Text:
    """Decode a stream, in `encoding` or else in the one that its first piece shows."""
    for magic, what in _FOREIGN.items():
        if re.match(magic, first):
            raise InputError(f"This is {what}.")
    if any(re.match(magic, first) for magic in _PACKINGS):
        raise InputError("The file is packed twice. Unpack it once first.")
    pieces = chain([first] if first else [], rest)
    encoding = encoding or _detect(first, report)
    return Text(_decode(pieces, encoding) if encoding else _decode_leniently(pieces, report))


def _detect(sample: bytes, report: Report) -> str | None:
    """The encoding of `sample`, or None for UTF-8."""
    for mark, encoding in _MARKS.items():
        if sample.startswith(mark):
            return encoding
    even, odd = sample[0::2].count(0), sample[1::2].count(0)
    if max(even, odd) > len(sample) / 16 + 1 and min(even, odd) < max(even, odd) / 8:
        return "utf-16-be" if even > odd else "utf-16-le"
    start = sample[:4096]
    if len(re.findall(rb"[\x00-\x08\x0e-\x19]", start)) > 1 + len(start) / 50:
        raise InputError("This is binary data, not text or an .xlsx workbook.")
    if sample.isascii():
        return None
    text = codecs.getincrementaldecoder("utf-8")("surrogateescape").decode(sample)
    runs = re.findall("[\udc80-\udcff]+", text)
    stray = sum(map(len, runs))
    foreign = len(text) - len(text.encode("ascii", "ignore"))
    # Lone bytes are the accents of a Western language, which detectors often get wrong.
    if stray <= foreign / 4 or (stray == foreign and stray <= 1.3 * len(runs)):
        return None
    from charset_normalizer import from_bytes

    best = from_bytes(sample[: sample.rfind(b"\n") + 1] or sample).best()
    if best is None or best.encoding.startswith("utf"):
        return None
    report.notes.append(f"Not UTF-8: read as {best.encoding}; --encoding sets another.")
    return best.encoding


def _decode(pieces: Iterable[bytes], encoding: str) -> Iterator[str]:
    try:
        "".encode(encoding)  # refuses codecs that are not for text, such as hex
        decoder = codecs.getincrementaldecoder(encoding)()
    except LookupError:
        raise InputError(f"Unknown --encoding {encoding!r}. Try utf-8 or cp1252.") from None
    try:
        yield from map(decoder.decode, pieces)
        yield decoder.decode(b"", final=True)
    except UnicodeError as error:
        raise InputError(
            f"The text is not valid {encoding} ({error}). Name its encoding with --encoding."
        ) from None


def _decode_leniently(pieces: Iterable[bytes], report: Report) -> Iterator[str]:
    """UTF-8, and Windows-1252 for other bytes: the first of them may come late in a file."""
    note = "Bytes that are not UTF-8 were read as Windows-1252; --encoding sets another."
    decoder = codecs.getincrementaldecoder("utf-8")("surrogateescape")
    for piece in chain(pieces, [b""]):
        text = decoder.decode(piece, final=not piece)
        try:
            text.encode()
        except UnicodeEncodeError:
            text = text.translate(_STRAY_BYTES)
            if note not in report.notes:
                report.notes.append(note)
        yield text


def _plain_line_ends(pieces: Iterable[str]) -> Iterator[str]:
    decoder = io.IncrementalNewlineDecoder(None, translate=True)
    for piece in pieces:
        yield decoder.decode(piece)
    yield decoder.decode("", final=True)
