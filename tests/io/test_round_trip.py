"""A random spectrum, written in each layout and saved in each way, reads back the same."""

import bz2
import csv
import gzip
import io
import lzma

import numpy as np
import openpyxl
import pytest
from hypothesis import Phase, assume, given, settings
from hypothesis import strategies as st

from dplstan import InputError, Spectrum

AWKWARD = ["NA", "null", "total", "#", '"', ",", ";", "café", "nan", "true", "it's", "12", "%"]
few = settings(
    derandomize=True, database=None, deadline=None, max_examples=15, phases=[Phase.generate]
)


@st.composite
def items(draw):
    """Pairs of a word and its count, with a rare item and a frequent one."""
    counts = [
        1,
        40,
        *draw(st.lists(st.integers(1, 9) | st.integers(1, 1500), min_size=4, max_size=30)),
    ]
    words = ["w" + chr(97 + i % 26) + chr(97 + i // 26) for i in range(len(counts))]
    awkward = draw(st.lists(st.sampled_from(AWKWARD), unique=True, max_size=len(words) // 2))
    words[: len(awkward)] = awkward
    pairs = list(zip(draw(st.permutations(words)), draw(st.permutations(counts)), strict=True))
    # A row called "total" that holds the sum of the others, or more, is taken for a total.
    assume(2 * dict(pairs).get("total", 0) < sum(counts))
    # So is a row of percentages at the edge of a table, with a warning.
    assume("%" not in (pairs[0][0], pairs[-1][0]))
    return pairs


@st.composite
def saving(draw):
    """A function that saves text with some line end, encoding and packing."""
    end = draw(st.sampled_from(["\n", "\r\n", "\r"]))
    encoding = draw(st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]))
    pack = draw(st.sampled_from([bytes, gzip.compress, bz2.compress, lzma.compress]))
    return lambda text: pack(text.replace("\n", end).encode(encoding))


def spectrum(pairs):
    return Spectrum.from_counts([count for _, count in pairs])


def edges(pairs):
    return [(i, j % len(pairs)) for i, (_, count) in enumerate(pairs) for j in range(count)]


def split(count):
    return [count // 2, 0, count - count // 2]


def spectrum_rows(pairs):
    data = spectrum(pairs)
    return [("size", "clusters"), *zip(data.sizes.tolist(), data.clusters.tolist(), strict=True)]


TABLES = {
    "list": lambda pairs: [("word", "count"), *pairs],
    "count first": lambda pairs: [("freq", "type"), *[(c, w) for w, c in pairs]],
    "no header": lambda pairs: pairs,
    "ranked": lambda pairs: [(i, w, c) for i, (w, c) in enumerate(pairs, 101)],
    "clonotypes": lambda pairs: [
        ("sequence_id", "junction_length", "duplicate_count"),
        *[(w, 30 + len(w), c) for w, c in pairs],
    ],
    "spectrum": spectrum_rows,
    "weighted edges": lambda pairs: [
        ("source", "target", "weight"),
        *[(w, "hub", part) for w, c in pairs for part in split(c)],
    ],
    "items by samples": lambda pairs: [
        ("species", "A", "B", "C"),
        *[(w, *split(c)) for w, c in pairs],
    ],
    "samples by items": lambda pairs: [
        ("site", *[w for w, _ in pairs]),
        *[(site, *[split(c)[i] for _, c in pairs]) for i, site in enumerate("ABC")],
    ],
}
TEXTS = {
    "counts": lambda pairs: "".join(f"{c}\n" for _, c in pairs),
    "uniq": lambda pairs: "".join(f"{c:7} {w}\n" for w, c in pairs),
    "spaces": lambda pairs: "".join(f"{w} {c}\n" for w, c in pairs),
    "unquoted tabs": lambda pairs: "".join(f"{w}\t{c}\n" for w, c in pairs),
    "tokens": lambda pairs: "".join(
        pairs[i][0] + "\n" for i, _ in np.random.default_rng(0).permutation(edges(pairs))
    ),
    "text": lambda pairs: " ".join(
        f"Wé{chr(97 + i % 26)}{chr(97 + i // 26)}" + ",\n"[: 2 * (j % 9 == 5)]
        for i, j in edges(pairs)
    ),
    "edges": lambda pairs: "".join(f"{a}\t{b}\n" for a, b in edges(pairs)),
    "matrix market": lambda pairs: (
        "%%MatrixMarket matrix coordinate integer general\n"
        f"{len(pairs)} {len(pairs)} {len(pairs)}\n"
        + "".join(f"{i} 1 {c}\n" for i, (_, c) in enumerate(pairs, 1))
    ),
}


@pytest.mark.parametrize("layout", TEXTS)
@few
@given(pairs=items(), save=saving())
@pytest.mark.slow
def test_texts(layout, load, pairs, save):
    assert load(save(TEXTS[layout](pairs))) == spectrum(pairs)


@pytest.mark.parametrize("layout", TABLES)
@few
@given(
    pairs=items(),
    save=saving(),
    separator=st.sampled_from(",;\t"),
    quoting=st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    number=st.sampled_from(["{}", "{}.0", "{:,}", "{:_}"]),
    title=st.sampled_from(["", "Our counts for 2024\n\n", "# made by a tool\n"]),
    blank=st.integers(0, 40),
)
def test_tables(layout, load, pairs, save, separator, quoting, number, title, blank):
    rows = [
        [number.format(x).replace("_", "\u00a0") if isinstance(x, int) else x for x in row]
        for row in TABLES[layout](pairs)
    ]
    rows.insert(blank, [])
    file = io.StringIO()
    csv.writer(file, delimiter=separator, quoting=quoting, lineterminator="\n").writerows(rows)
    assert load(save(title + file.getvalue())) == spectrum(pairs)


@pytest.mark.parametrize("layout", TABLES)
@settings(few, max_examples=3)
@given(pairs=items())
def test_workbooks(layout, load, pairs):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for row in [["Our counts"], [], *TABLES[layout](pairs)]:
        book.active.append(row)
    book.save(file)
    assert load(file.getvalue()) == spectrum(pairs)


@settings(few, max_examples=200)
@given(st.lists(st.sampled_from([*'ab012 ,;\t\n\n\n"#%-.:|', "Total", "count", "NA"]), max_size=40))
@pytest.mark.slow
def test_any_text_gives_a_spectrum_or_an_input_error(load, pieces):
    try:
        data = load("".join(pieces))
    except InputError as error:
        assert str(error).strip()
    else:
        assert data.n >= data.k >= 1
