"""Paths, packing, encodings and limits."""

import bz2
import gzip
import io
import lzma
import subprocess
import sys
import tracemalloc

import pytest

from dplstan import DplstanWarning, InputError, datasets, read
from dplstan.io.rows import streams, table


@pytest.mark.parametrize(
    ("words", "encoding"),
    [
        ("café thé naïve", "cp1252"),
        ("café thé naïve", "utf-16-le"),
        ("café thé naïve", "utf-16-be"),
        ("café thé naïve", "utf-32"),
        ("озеро остров мечеть", "cp1251"),
        ("天气 公园 上班", "gbk"),
    ],
)
def test_encodings(words, encoding, counts):
    a, b, c = words.split()
    text = "\n".join([a, b, a, c, a, b] * 20).encode(encoding)
    assert counts(text) == counts(text, encoding=encoding) == [60, 40, 20]


def test_stray_byte_late_in_the_file(counts):
    filler = streams.HEAD // 4
    assert counts("café\n".encode() * filler + "café\n".encode("cp1252")) == [filler + 1]


def test_standard_input_and_open_files(tmp_path, monkeypatch):
    path = tmp_path / "words"
    path.write_text("a,2\nb,1\n")
    packed = io.BytesIO(gzip.compress(path.read_bytes()))
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(packed))
    with path.open() as text, path.open("rb") as binary:
        assert read("-") == read(text) == read(binary) == read(path) == read([2, 1])
        assert not binary.closed
    assert read(str(path)).source.name == str(path)


def test_a_file_wins_over_a_data_set(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert read("moby_dick") == datasets.load("moby_dick")
    (tmp_path / "moby_dick").write_text("a,2\nb,1\n")
    assert read("moby_dick").n == 3
    with pytest.raises(InputError, match=r"mobydick: No such file.*moby_dick"):
        read("mobydick")


def test_warnings_are_issued_and_kept():
    with pytest.warns(DplstanWarning, match="least count is 2") as caught:
        data = read([2] * 20 + [5])
    assert [str(warning.message) for warning in caught] == list(data.source.warnings)
    assert caught[0].filename == __file__


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (gzip.compress(b"a,1\n" * 99)[:-9], "damaged"),
        (bz2.compress(b"a,1\n" * 99)[:-9], "damaged"),
        (lzma.compress(b"a,1\n" * 99)[:-30], "damaged"),
        (bytes(range(256)) * 9, "binary"),
        (b"%PDF-1.7\n", "PDF"),
        (b'{\n "the": 12,\n "of": 3', "JSON is damaged"),
        (b"\x80\x04\x95\x05\x00", "pickle"),
        (b">read1\nACGTACGTACGTACGTACGT\n", "sequences"),
        (b"digraph g {\na -> b\n}\n", "DOT"),
    ],
    # A gzip header holds the time, and parallel workers must agree on the names.
    ids=lambda value: value if isinstance(value, str) else "bytes",
)
def test_other_content_is_named(content, message, load):
    with pytest.raises(InputError, match=message):
        load(content)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"format": "csv"}, "Choose from: counts"),
        ({"encoding": "hex"}, "Unknown --encoding"),
        ({"encoding": "ascii"}, "not valid ascii"),
        ({"sheet": 1}, "not an .xlsx"),
        ({"min_count": 0}, "min_count"),
        ({"decimal": ";"}, "--decimal"),
    ],
)
def test_bad_options(options, message, load):
    with pytest.raises(InputError, match=message):
        load("é,2\nb,1\n", **options)


@pytest.mark.slow
def test_limits(monkeypatch, load):
    with pytest.raises(InputError, match="A line is longer"):
        load(b"a" * (streams.LONGEST_LINE + 2**21))
    monkeypatch.setattr(streams, "RATIO_APPLIES_FROM", 2**20)
    with pytest.raises(InputError, match="500 times its size"):
        load(gzip.compress(b"a\n" * 2**21))


def test_rows_that_straddle_pieces(monkeypatch, load):
    monkeypatch.setattr(streams, "PIECE", 100)
    monkeypatch.setattr(streams, "HEAD", 1000)
    rows = "".join(f"é{i};{i % 7 + 1}\r\n" for i in range(3000))
    n = sum(i % 7 + 1 for i in range(3000))
    data = load(f"word;count\r\n{rows}Total;{n}\r\n")
    assert (data.n, data.k) == (n, 3000)
    with pytest.raises(InputError, match="line 3002"):
        load(f"word;count\r\n{rows}x;-1\r\n")


@pytest.mark.slow
def test_memory_does_not_grow_with_the_file(monkeypatch, tmp_path):
    monkeypatch.setattr(streams, "PIECE", 2**12)
    monkeypatch.setattr(streams, "HEAD", 2**14)
    monkeypatch.setattr(table, "CHUNK_CELLS", 1000)
    peaks = []
    for repeats in (5_000, 50_000):
        (tmp_path / "tokens").write_text("once\n" + "the\nwhale\nthe\nsea\n" * repeats)
        tracemalloc.start()
        assert read(tmp_path / "tokens").n == 4 * repeats + 1
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < 1.5 * peaks[0]


def test_plain_text_needs_no_heavy_import():
    code = (
        "import io, sys, dplstan; dplstan.read(io.BytesIO(b'size,clusters\\n1,2\\n'));"
        "print({'pandas', 'scipy', 'openpyxl', 'charset_normalizer'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
