"""Units and order, against brute force."""

import io
import tracemalloc
from collections import Counter

import numpy as np
import pandas as pd
import pytest
from scipy import io as sio
from scipy import sparse

from dplstan import InputError, Spectrum
from dplstan.io.counting import matrix
from dplstan.io.rows import streams, table

LETTERS = str.maketrans("0123456789", "etaoinshrd")


def stream(n, parts=12, seed=1):
    """Items, and the unit of each in rising order."""
    rng = np.random.default_rng(seed)
    shares = rng.dirichlet(np.full(parts, 4.0))
    unit = np.sort(np.r_[np.arange(parts), rng.choice(parts, n - parts, p=shares)])
    return (3000 ** rng.random(n)).astype(int), unit


def words(ids):
    return [str(item).translate(LETTERS) for item in ids]


def csv(header, *columns):
    return header + "\n" + "".join(",".join(map(str, r)) + "\n" for r in zip(*columns, strict=True))


def incidence(ids, unit, total):
    spread = Counter(item for item, _ in set(zip(ids.tolist(), unit.tolist(), strict=True)))
    return Spectrum(*np.unique(list(spread.values()), return_counts=True), units=total)


def check(data, ids, unit=None, total=None):
    """Compare everything that `data` says of its order and its units with the observations."""
    prefixes = data.order.prefixes
    assert data.n == len(ids)
    assert [p.n for p in prefixes] == sorted({p.n for p in prefixes})
    for part in (data, *prefixes):
        seen = ids[: part.n]
        assert part == Spectrum.from_tokens(seen.tolist())
        if unit is not None:
            count = total or unit[-1] + 1 if part is data else unit[part.n]
            assert part is data or unit[part.n - 1] < unit[part.n]
            assert part.by_unit == incidence(seen, unit[: part.n], count)
            if count == 1:
                assert part.order is part.by_unit.order is None
                continue
            halves, early = part.by_unit.order, unit[: part.n] < count // 2
            assert halves.split == count // 2
            assert (halves.before, halves.after) == (len(set(seen[early])), len(set(seen[~early])))
            ends = np.flatnonzero(np.diff(unit[: part.n])) + 1
            assert abs(2 * part.order.split - part.n) == abs(2 * ends - part.n).min()
        else:
            assert part.by_unit is None or part is data
            assert part.order.split == pytest.approx(part.n / 2, rel=0.1, abs=4)
        split = part.order.split
        assert (part.order.before, part.order.after) == (
            len(set(seen[:split])),
            len(set(seen[split:])),
        )
        assert part is data or not part.order.prefixes


@pytest.fixture(params=["one merge", "many merges"])
def merges(request, monkeypatch):
    if request.param == "many merges":
        monkeypatch.setattr(matrix, "BATCH", 100)
        monkeypatch.setattr(table, "CHUNK_CELLS", 1000)
        monkeypatch.setattr(streams, "PIECE", 2000)


@pytest.mark.parametrize("n", [30, 1000, 400_000])
@pytest.mark.slow
def test_running_text_has_its_order(n, load, merges):
    ids, _ = stream(n)
    data = load(" ".join(words(ids)), format="text")
    check(data, ids)
    assert data.by_unit is None
    sizes = np.array([p.n for p in data.order.prefixes] + [n])
    assert sizes[0] <= max(50, n / 280)
    assert (sizes[1:] / sizes[:-1] < 1.43).all()


def test_the_files_of_a_folder_are_units_in_natural_order(tmp_path, load, merges):
    ids, unit = stream(30_000)
    for number in range(12):
        (tmp_path / f"ch{number + 1}.txt").write_text(" ".join(words(ids[unit == number])))
    (tmp_path / "ch13.txt").write_text("")
    data = load(tmp_path)
    check(data, ids, unit, 13)
    assert "count as sampled: 1 of 13" in str(data.source.notes)


def test_tokens_have_an_order_only_when_asked(load, merges):
    ids, _ = stream(5000)
    text = "\n".join(words(ids))
    assert load(text).order is load(words(ids)).order is None
    for source in (text, words(ids), iter(words(ids)), pd.Series(words(ids))):
        check(load(source, ordered=True), ids)
    check(load(-ids, format="tokens", ordered=True), ids)


@pytest.mark.parametrize("parts", [2, 12, 700])
def test_records(parts, load, merges):
    ids, unit = stream(5000, parts)
    text = csv("day,product", unit, words(ids))
    check(load(text, unit_column="day", ordered=True), ids, unit)
    check(load(csv("a,b", ids, unit), unit_column="b", ordered=True), ids, unit)
    frame = pd.read_csv(io.StringIO(text), keep_default_na=False)
    data = load(frame, unit_column=1)
    assert (data.by_unit, data.order) == (incidence(ids, unit, parts), None)


def test_records_with_counts(load, merges):
    ids, unit = stream(3000)
    counts = np.random.default_rng(2).poisson(1, ids.size)
    text = csv("plot,species,count", unit, words(ids), counts)
    check(load(text, unit_column="plot", ordered=True), ids.repeat(counts), unit.repeat(counts))
    assert load(text, ordered=True).order.split == pytest.approx(counts.sum() / 2, rel=0.1)
    assert "counted once" in load(text, unit_column="plot", column="species").source.warnings[0]


def test_interleaved_units(load, merges):
    ids, unit = stream(5000, 40)
    unit = np.random.default_rng(3).permutation(unit)
    data = load(csv("user,word", unit, words(ids)), unit_column="user", ordered=True)
    check(data, ids)
    assert (data.by_unit, data.by_unit.order) == (incidence(ids, unit, 40), None)


def test_a_unit_that_comes_back_in_the_last_row(load):
    data = load("plot,species\nA,oak\nA,elm\nB,oak\nC,\nA,oak\n", unit_column="plot")
    assert (data.n, data.by_unit) == (4, Spectrum([1, 2], [1, 1], units=3))


def test_edges(load, merges):
    (source, day), (target, _) = stream(4000), stream(4000, seed=2)
    text = csv("source,target,day", source, target, day)
    both = np.column_stack([source, target]).ravel()
    check(load(text, ordered=True), source)
    check(load(text, ordered=True, degree="total"), both)
    check(load(text, ordered=True, degree="total", unit_column="day"), both, day.repeat(2))
    bare = load(text.partition("\n")[2], unit_column=3, degree="in")
    assert bare.by_unit == incidence(target, day, 12)


@pytest.mark.slow
def test_tables_and_matrices(load, merges):
    ids, unit = stream(4000)
    table = pd.crosstab(unit, ids).reindex(range(13), fill_value=0)
    table = table.rename(index="plot{}".format, columns="sp{}".format).rename_axis(None)
    table.columns.name = None
    matrix, market = sparse.csr_array(table.to_numpy()), io.BytesIO()
    sio.mmwrite(market, matrix.tocsc())
    for source, options in [
        (table, {}),
        (table.T, {}),
        (table.to_csv(), {}),
        (table.T.to_csv(), {}),
        (matrix, {}),
        (matrix.T, {"format": "items-by-samples"}),
        (market.getvalue(), {"degree": "in"}),
        (market.getvalue(), {"format": "samples-by-items"}),
    ]:
        data = load(source, **options)
        assert (data.by_unit, data.order) == (incidence(ids, unit, 13), None)
        assert "count as sampled: 1 of 13" in str(data.source.notes)
        check(load(source, ordered=True, **options), ids, unit, 13)
    assert load(table, column="plot3").by_unit is load(matrix, column=3).by_unit is None
    cut = load(table, ordered=True, min_count=2)
    assert cut.by_unit is cut.order is None


def test_presence_is_pooled_and_has_the_same_spectrum_by_unit(load):
    data = load("species,a,b,c\noak,1,1,0\nelm,0,1,0\nash,1,1,1\n")
    assert (data.units, data.source.warnings) == (None, ())
    assert data.by_unit == Spectrum(data.sizes, data.clusters, units=3)
    assert "zeros and ones" in str(data.source.notes)


def sorts():
    (ids, unit), (other, _) = stream(2000), stream(2000, seed=2)
    grouped = [word for word, times in Counter(words(ids)).most_common() for _ in range(times)]
    by_size = np.repeat(np.arange(10), np.arange(10) * 20 + 110)
    yield "\n".join(sorted(words(ids))), {}
    yield " ".join(sorted(words(ids))), {"format": "text"}
    yield grouped, {}
    yield csv("source,target", np.sort(ids), other), {"degree": "in"}
    yield csv("source,target", ids, np.sort(other)), {"degree": "total"}
    yield csv("plot,species", unit[::-1][other % 2000], grouped), {"unit_column": "plot"}
    yield csv("plot,species", by_size, words(ids)), {"unit_column": "plot"}
    yield csv("plot,species,count", unit, words(ids), np.sort(other)[::-1]), {}


@pytest.mark.parametrize(("source", "options"), list(sorts()), ids=range(8))
def test_a_sort_is_not_an_order(source, options, load):
    data = load(source, ordered=True, **options)
    assert data.order is None
    assert data.by_unit is None or data.by_unit.order is None
    assert "only a sort" in str(data.source.notes)


def test_one_dominant_item_is_no_sort(load):
    tokens = np.random.default_rng(1).choice(list("abc"), 5000, p=[0.99, 0.005, 0.005])
    assert load(tokens, ordered=True).order is not None


@pytest.mark.parametrize("source", ["word,count\na,3\nb,1\n", "size,clusters\n1,9\n2,3\n", [3, 1]])
def test_data_without_an_order(source, load):
    assert load(source, ordered=True).order is None


@pytest.mark.slow
def test_memory_does_not_grow_with_the_file(tmp_path, load, monkeypatch):
    monkeypatch.setattr(matrix, "BATCH", 2000)
    monkeypatch.setattr(table, "CHUNK_CELLS", 4000)
    monkeypatch.setattr(streams, "HEAD", 2**14)
    rows = "".join(f"@,{word}-species\n" for word in words(stream(2000)[0]))
    load("day,word\n1,a\n2,a\n", samples="day")  # imports scipy
    peaks = []
    for days in (20, 80):
        path = tmp_path / "log.csv"
        path.write_text("day,word\n" + "".join(rows.replace("@", str(d % 10)) for d in range(days)))
        tracemalloc.start()
        assert load(path, unit_column="day").n == 2000 * days
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < 1.1 * peaks[0]


@pytest.mark.parametrize(
    ("source", "options", "message"),
    [
        ("plot,species\nA,oak\n,elm\nB,oak\n", {}, "sample in line 3, column 'plot', is missing"),
        ("site,species\nA,oak\nB,oak\n", {}, "--samples plot: no such column"),
        ("plot,species,weight\nA,rat,31\nB,rat,40\n", {}, "--counts none"),
        ("plot,a,b\nA,x,y\nB,x,y\n", {}, "--items a"),
        ("plot,species\nA,oak\nB,oak\n", {"column": "plot"}, "names the samples"),
        ("plot,a,b\nA,1,2\nB,3,0\n", {"format": "items-by-samples"}, "each column is one sample"),
        (["a", "b"], {}, "--samples plot does not apply"),
    ],
)
def test_bad_units(source, options, message, load):
    with pytest.raises(InputError, match=message):
        load(source, unit_column="plot", **options)


@pytest.mark.parametrize(
    "source",
    [
        "4\n2\n1\n1\n",
        "species,count\noak,4\nelm,2\nash,1\nyew,1\n",
        "size,clusters\n1,2\n2,1\n4,1\n",
        [1, 4, 2, 1],
        Spectrum([1, 2, 4], [2, 1, 1]),
    ],
)
def test_incidence(source, load):
    assert load(source, incidence=9) == Spectrum([1, 2, 4], [2, 1, 1], units=9)
    with pytest.raises(InputError, match="cannot occur in 4 of 3 units"):
        load(source, incidence=3)


@pytest.mark.parametrize(
    "source",
    [
        "9\n9\n2\n1\n",
        "9 9 2 1\n",
        '"","x"\n"1",9\n"2",9\n"3",2\n"4",1\n',
        "species,count\nplots,9\noak,9\nelm,2\nash,1\n",
        [9, 9, 2, 1],
        {"nT": 9, "oak": 9, "elm": 2, "ash": 1},
    ],
)
def test_a_leading_number_of_units_is_no_item(source, load):
    data = load(source, incidence=9)
    assert data == Spectrum([1, 2, 9], [1, 1, 1], units=9)
    assert "as the number of units" in data.source.warnings[0]


def test_a_named_item_in_every_unit_stays(load):
    data = load({"oak": 9, "elm": 1}, incidence=9)
    assert data.k == 2
    assert "'oak'" in data.source.notes[0]


def test_incidence_of_a_table(load):
    assert load("species,a,b\noak,1,1\nelm,0,1\n", incidence=2) == Spectrum([1, 2], [1, 1], units=2)
    with pytest.raises(InputError, match="samples of their own"):
        load("species,a,b\noak,5,0\nelm,0,1\n", incidence=20)
