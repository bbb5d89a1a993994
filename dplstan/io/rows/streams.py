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

from ..common import InputError, Option, Report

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
# UTF-32 comes first because its byte-order mark begins with that of UTF-16.
_MARKS = {rb"\xff\xfe\0\0|\0\0\xfe\xff": "utf-32", rb"\xff\xfe|\xfe\xff": "utf-16"}
_STRAY = re.compile("[\udc80-\udcff]+")
_STRAY_BYTES = {
    0xDC00 + byte: bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(128, 256)
}


class Text:
    """A stream of text whose start can be studied before it is consumed.

    `head` has the first megabyte or so, in whole lines unless the very first is too long for that.
    `complete` says whether that is all.
    """

    def __init__(self, pieces: Iterable[str]) -> None:
        ends = io.IncrementalNewlineDecoder(None, translate=True)
        self._pieces = (ends.decode(x, final=not x) for x in chain(filter(None, pieces), [""]))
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

    def top(self, lines: int) -> list[str]:
        """Those of the first few lines that hold anything."""
        return [line for line in self.head.split("\n", lines)[:lines] if line.strip()]

    def whole(self) -> str:
        """All the text at once, for formats that cannot be streamed."""
        return "".join(chain([self._taken], self._pieces))

    def blocks(self, boundaries: str = "\n") -> Iterator[str]:
        """Yield all the text, once, in blocks that each end with one of `boundaries`."""
        held, size = list[str](), 0
        taken = (self._taken[i : i + PIECE] for i in range(0, len(self._taken), PIECE))
        for piece in chain(taken, self._pieces):
            if end := max(map(piece.rfind, boundaries)) + 1:
                yield "".join([*held, piece[:end]])
                held, size = [], 0
            held.append(piece[end:])
            size += len(piece) - end
            check_line(size)
        if size:
            yield "".join([*held, "\n"])


def check_line(length: int) -> None:
    if length > LONGEST_LINE:
        raise InputError(f"A line is longer than the limit of {LONGEST_LINE:,} characters.")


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
    start = _first_bytes(pieces)
    if decompressor := _packing(start):
        parts = [start[i : i + PIECE] for i in range(0, len(start), PIECE)]
        pieces = _inflate(chain(parts, pieces), decompressor)
        if _packing(start := _first_bytes(pieces)):
            raise InputError("The file is packed twice. Unpack it once first.")
    return start, pieces


def _packing(start: bytes) -> Any:
    return next((kind for magic, kind in _PACKINGS.items() if re.match(magic, start)), None)


def _first_bytes(pieces: Iterator[bytes]) -> bytes:
    start = bytearray()
    while len(start) < HEAD and (piece := next(pieces, b"")):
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


def decoded(first: bytes, rest: Any, encoding: str | None, report: Report) -> Iterator[str]:
    """Decode a stream, in `encoding` or else in the one that its first piece shows.

    In UTF-8, other bytes are taken as Windows-1252: the first of them may come late in a file.
    """
    encoding, has_strays = encoding or _detect(first, report), False
    try:
        "".encode(encoding or "utf-8")  # refuses codecs that are not for text, such as hex
        decoder = codecs.getincrementaldecoder(encoding or "utf-8")()
        decoder.errors = "strict" if encoding else "surrogateescape"
        for piece in chain([first], rest, [b""]):
            text = decoder.decode(piece, final=not piece)
            if not text.isascii() and _STRAY.search(text):
                text, has_strays = text.translate(_STRAY_BYTES), True
            yield text
    except LookupError:
        raise InputError(f"Unknown {Option('encoding', encoding)}. Try utf-8 or cp1252.") from None
    except UnicodeError as error:
        remedy = f"Name its encoding with {Option('encoding')}."
        raise InputError(f"The text is not valid {encoding} ({error}). {remedy}") from None
    if has_strays:
        remedy = f"{Option('encoding')} sets another"
        report.note(f"Bytes that are not UTF-8 were read as Windows-1252; {remedy}.")


def _detect(sample: bytes, report: Report) -> str | None:
    """The encoding of `sample`, or None for UTF-8."""
    for mark, encoding in _MARKS.items():
        if re.match(mark, sample):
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
    runs = _STRAY.findall(text)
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
        report.note(f"Not UTF-8: read as {found}; {Option('encoding')} sets another.")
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
