"""From bytes to text: unpacking, decoding and limits. The input is read once, front to back."""

import bz2
import codecs
import io
import lzma
import re
import zlib
from collections.abc import Iterable, Iterator
from functools import partial
from itertools import chain
from typing import Any

from ....base.errors import InputError
from ..common.report import Report

# Small pieces keep the strings that are split from them in the processor's cache.
PIECE = 2**16
HEAD = 2**20
LONGEST_LINE = 2**25
LARGEST_UNPACKED = 2**38
# Real data shrink about 3 to 100 times. Small files are exempt, since they do no harm.
LARGEST_RATIO, RATIO_APPLIES_FROM = 500, 2**27

_PACKINGS: dict[bytes, Any] = {
    rb"\x1f\x8b": partial(zlib.decompressobj, 31),
    rb"BZh[1-9](1AY&SY|\x17rE8P)": bz2.BZ2Decompressor,
    rb"\xfd7zXZ\x00": lzma.LZMADecompressor,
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
            # Of very long lines, a few are enough.
            if size > LONGEST_LINE or (size > HEAD and lines >= (64 if size < 4 * HEAD else 8)):
                self.complete = False
                break
        self._taken = "".join(taken).lstrip("\ufeff")
        end = 0 if self.complete else self._taken.rfind("\n") + 1
        self.head = self._taken[:end] if end else self._taken

    def lines(self) -> Iterator[tuple[int, str]]:
        """Yield the lines that hold anything, once, with their numbers."""
        lines = chain.from_iterable(block[:-1].split("\n") for block in self.blocks())
        return ((number, line) for number, line in enumerate(lines, 1) if line.strip())

    def whole(self) -> str:
        """All the text at once, for formats that cannot be streamed."""
        return "".join(chain([self._taken], self._pieces))

    def blocks(self, boundaries: str = "\n") -> Iterator[str]:
        """Yield all the text, once, in blocks that each end with one of `boundaries`."""
        held: list[str] = []
        size = 0
        taken = (self._taken[i : i + PIECE] for i in range(0, len(self._taken), PIECE))
        for piece in chain(taken, self._pieces):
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


def unpacked(stream: Any) -> tuple[bytes, Iterator[bytes]]:
    """Return the start of a binary stream and its further pieces, unpacked if need be."""
    pieces: Iterator[bytes] = iter(lambda: stream.read(PIECE), b"")
    start = _first_bytes(pieces, 16)
    pieces = chain([start] if start else [], pieces)
    for magic, decompressor in _PACKINGS.items():
        if re.match(magic, start):
            pieces = _inflate(pieces, decompressor)
    return _first_bytes(pieces, HEAD), pieces


def _first_bytes(pieces: Iterator[bytes], size: int) -> bytes:
    start = bytearray()
    while len(start) < size and (piece := next(pieces, b"")):
        start += piece
    return bytes(start)


def _inflate(pieces: Iterator[bytes], decompressor: Any) -> Iterator[bytes]:
    """Unpack one stream after another. `bz2.open` and `lzma.open` stop at a bad one in silence."""
    size, packed, held = 0, 0, []
    stream: Any = None
    try:
        for data in pieces:
            packed += len(data)
            # Zeros between streams are padding.
            while stream or (data := data.lstrip(b"\0")):
                stream = stream or decompressor()
                piece = stream.decompress(data, PIECE)
                data = getattr(stream, "unconsumed_tail", b"")
                size += len(piece)
                check_unpacked(size, packed, LARGEST_UNPACKED)
                if piece:
                    held.append(piece)
                # Unpacking is far faster than counting, so what may be refused is not passed on.
                if size <= LARGEST_RATIO * packed:
                    yield from held
                    held = []
                if stream.eof:
                    data, stream = stream.unused_data, None
                elif not piece and not data:
                    break
        if stream:
            raise EOFError("it ends within a stream")
        yield from held
    except (OSError, EOFError, zlib.error, lzma.LZMAError) as error:
        raise InputError(f"The packed file is damaged or cut short: {error}.") from None


def decoded(first: bytes, rest: Iterator[bytes], encoding: str | None, report: Report) -> Text:
    """Decode a stream, in `encoding` or else in the one that its first piece shows."""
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
        raise InputError("This is binary data, not text or a known format.")
    if sample.isascii():
        return None
    text = codecs.getincrementaldecoder("utf-8")("surrogateescape").decode(sample)
    runs = re.findall("[\udc80-\udcff]+", text)
    stray = sum(map(len, runs))
    foreign = len(text) - len(text.encode("ascii", "ignore"))
    # Lone bytes are the accents of a Latin script, which detectors often get wrong.
    if stray <= foreign / 4:
        return None
    if stray > 0.9 * foreign and stray <= 1.6 * len(runs):
        found = _latin_page(sample, stray)
    else:
        from charset_normalizer import from_bytes

        best = from_bytes(sample[: sample.rfind(b"\n") + 1] or sample).best()
        found = None if best is None or best.encoding.startswith("utf") else best.encoding
    if found:
        report.notes.append(f"Not UTF-8: read as {found}; --encoding sets another.")
    return found


def _latin_page(sample: bytes, accents: int) -> str | None:
    """The Central European code page, if Windows-1252 would put signs such as ³ inside words."""
    inside = b"".join(re.findall(rb"(?<=[a-z\xe0-\xff])[\x80-\xff](?=[a-z\xe0-\xff])", sample))
    signs = {
        page: sum(not character.isalpha() for character in inside.decode(page, "replace"))
        for page in ("cp1252", "cp1250", "iso8859-2")
    }
    best = min(signs, key=signs.__getitem__)
    return best if signs["cp1252"] - signs[best] > accents / 1000 else None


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
