"""Files that invite a wrong number: each must give the right one, ask, or be refused."""

import bz2
import csv
import gzip
import io
import lzma
import zipfile
from collections import Counter
from unittest import mock

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from dplstan import InputError, Spectrum, read
from dplstan.io.common.options import Options
from dplstan.io.common.report import Report
from dplstan.io.rows import streams
from dplstan.io.sources.files import opened

BINS = {1: 300, 2: 70, 3: 30, 4: 9, 5: 9, 7: 2, 12: 1, 30: 1, 90: 1}
SPECTRUM = Spectrum(list(BINS), list(BINS.values()))


@pytest.mark.parametrize(
    "header",
    [
        "id,count",
        "rank,freq",
        "length,reads",
        ",count",
        "Var1,Freq",
        "species,n",
        "abundance,species",
        "id,count,share",
    ],
)
def test_a_spectrum_under_other_names(header, load, follow):
    share = ",0.5" * (header.count(",") - 1)
    text = header + "\n" + "".join(f"{m},{k}{share}\n" for m, k in BINS.items())
    assert next(iter(follow(text).values())) == SPECTRUM


def test_a_short_spectrum_without_gaps(load, follow):
    rows = "1,90\n2,31\n3,12\n4,5\n5,1\n"
    assert [data.k for data in follow("id,count\n" + rows).values()] == [139, 5]
    assert load("index,frequency\n" + rows).k == 139
    assert load("rank,count\n" + rows).k == 5


@pytest.mark.parametrize(
    "text", ["# f\n1 40 2.0 12 7 1\n", "1 2 7\n40 12 1\n", "1 40 2 12\n7 1\n", "1,40,2,12,7,1"]
)
def test_no_pair_of_a_spectrum_is_dropped(text, load):
    assert load(text, format="spectrum") == Spectrum([1, 2, 7], [40, 12, 1])
    with pytest.raises(InputError, match="made of pairs"):
        load("1 40 2 12 7", format="spectrum")


def test_an_id_of_unknown_meaning_gets_a_warning(load):
    rows = "".join(f"I{i},p{i % 12},{i % 3 + 1}\n" for i in range(60))
    assert "--items product" in load("invoice,product,qty\n" + rows).source.warnings[0]


def test_the_names_of_a_spectrum_over_other_numbers(load):
    with pytest.raises(InputError, match="do not look like one"):
        load("site,depth,n_species\nA,30,4\nB,10,2\nC,20,9\nD,40,12\n")


def test_a_counter_of_counts(load, follow):
    counts = np.repeat(SPECTRUM.sizes, SPECTRUM.clusters)
    for data in (Counter(counts.tolist()), pd.Series(counts).value_counts()):
        source = load(data).source
        assert "--format spectrum" in source.notes[0]
        assert "--format spectrum" in source.warnings[0]
        assert load(data, format="spectrum") == SPECTRUM
    assert SPECTRUM in follow(pd.Series(counts).value_counts().to_frame()).values()
    assert load({7: 1, 8: 5, 20: 1}).source.notes == ()


@pytest.mark.parametrize(
    "text",
    [
        "c(400, 31, 7, 2, 1, 1)",
        "[400  31   7   2   1   1]",
        "array([400,  31,   7,   2,   1,   1])",
        "Counter({'oak': 400, 'elm': 31, 'yew': 1})",
        "[('red oak', 400), ('elm', 31), ('yew', 1)]",
        "('red oak', 400)\n('elm', 31)\n('yew', 1)\n",
    ],
)
def test_printed_values_are_refused(text, load):
    with pytest.raises(InputError, match="as Python or R prints it"):
        load(text)


@pytest.mark.parametrize(
    ("row", "rule", "end"),
    [
        ("| {} | {} |\n", "+---+---+\n", "+---+---+\n25 rows in set\n"),
        (" {} | {}\n", "--+--\n", "(25 rows)\n"),
    ],
)
def test_a_table_as_a_database_prints_it(row, rule, end, load):
    names = [f"{x}us {y}a" for x in ("Pin", "Fag", "Ulm", "Rub", "Tax") for y in "bcdfg"]
    truth = 50 // np.arange(1, 26)
    text = row.format("species", "count") + rule + "".join(map(row.format, names, truth)) + end
    assert load(text) == Spectrum.from_counts(truth)


def test_a_corner_that_names_the_header_gets_a_warning(load):
    counts = np.random.default_rng(1).poisson(200 / np.arange(1, 13) ** 2, (6, 12))
    table = pd.DataFrame(counts, list("ABCDEF"), [f"{x}ab" for x in "bcdfghjklmnp"])
    assert (
        "look like those of samples-by"
        in load(table.to_csv(index_label="species")).source.warnings[0]
    )
    assert "look like" not in str(load(table.T.to_csv(index_label="species")).source.warnings)


def test_a_last_row_of_words_is_no_header(counts):
    assert counts("species,A,B,C\noak,30,0,2\nelm,1,2,0\nyew,0,0,1\nZone,wet,dry,dry\n") == [
        32,
        3,
        1,
    ]


@pytest.mark.parametrize("name", ["species", "word", "site", "Pflanze", None])
def test_a_series_as_pandas_prints_it(name, counts):
    series = pd.Series(list("aaaaaaabbbccdefg"), name=name).map("sp_{}".format).value_counts()
    assert counts(repr(series)) == [7, 3, 2, 1, 1, 1, 1]
    assert counts(series.to_json(orient="table")) == [7, 3, 2, 1, 1, 1, 1]


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("id,species,count", "{i},{item},2"),
        ("catalog,species,count", "VIS_{i},{item},2"),
        ("record_id,product,count", "r{i},{item},2"),
        ("when,place,taxon,n", "t{i},p{j},{item},2"),
        (",word,freq", "{i},{item},2"),
    ],
)
def test_an_id_does_not_make_each_record_an_item(header, row, follow):
    items = list("aabacabdaaba") * 2
    text = "\n".join([header, *(row.format(i=i, j=i % 5, item=x) for i, x in enumerate(items))])
    assert next(iter(follow(text).values())) == Spectrum.from_counts([28, 12, 4, 4])


@pytest.mark.parametrize("header", ["otu_id,species,count", "user_id,country,count", ""])
def test_an_id_may_be_the_item(header, load):
    assert load(header + "\n" + "".join(f"x{i},c{i % 2},{i % 7 + 1}\n" for i in range(20))).k == 20


@pytest.mark.parametrize("name", ["weight", "body_mass_g"])
def test_body_weight_is_no_count(name, follow):
    text = f"id,species,{name}\n1,DM,40\n2,NL,152\n3,DM,\n4,DM,44\n5,PF,7\n"
    assert list(follow(text).values()) == [Spectrum.from_counts([3, 1, 1])]


@pytest.mark.parametrize("module", [gzip, bz2, lzma])
def test_every_packed_stream_is_read(module, counts):
    first, second = module.compress(b"a,3\nb,2\n"), module.compress(b"c,1\n" + b" " * 300_000)
    assert counts(first + second) == counts(first + bytes(8) + second + bytes(4)) == [3, 2, 1]
    for damaged in (b"junk" + second, second[:3] + bytes(9) + second[12:], second[:-4]):
        with pytest.raises(InputError, match="damaged"):
            counts(first + damaged)


@pytest.mark.parametrize("module", [gzip, bz2, lzma])
def test_a_packed_file_of_many_pieces(module, load):
    counts = np.random.default_rng(1).integers(1, 10**6, 400)
    packed = module.compress("\n".join(map(str, counts)).encode())
    for head in (200, 2000, 20_000):
        with mock.patch.multiple(streams, PIECE=100, HEAD=head):
            assert load(packed) == Spectrum.from_counts(counts)


def workbook(formula, stored=None):
    book, file, copy = openpyxl.Workbook(), io.BytesIO(), io.BytesIO()
    for row in [["species", "A", "B", "C"], ["oak", 3, 0, formula], ["elm", 0, 1, formula]]:
        book.active.append(row)
    book.save(file)
    with zipfile.ZipFile(file) as old, zipfile.ZipFile(copy, "w") as new:
        for name in old.namelist():
            part = old.read(name).replace(b"<v></v>", b"<v/>").replace(b"<v />", b"<v/>")
            new.writestr(name, part.replace(b"<v/>", stored or b"<v/>"))
    return copy.getvalue()


def test_formulas(load, counts):
    assert counts(workbook("=1+1", b"<v>2</v>")) == [5, 3]
    for stored in (None, b"<v>0</v>"):
        with pytest.raises(InputError, match="2 cells, the first at D2, hold a formula"):
            load(workbook("=1+1", stored))
    totals = load(workbook("=SUM(B2:C2)"))
    assert totals.n == 4
    assert "no stored value" in totals.source.warnings[0]


def test_unread_columns_are_named(load):
    assert "'3', '4'" in str(load("1 9 1 7\n2 3 8 8\n", format="spectrum").source.notes)
    assert "'texts'" in str(load("word,count,texts\na,5,2\nb,1,1\n").source.notes)


def test_a_sample_that_is_empty_at_first(load):
    rows = "".join(f"x{i},{i % 3 + 1},,{i % 2 + 1},\n" for i in range(120_000))
    data = load(f"species,A,B,C,remarks\n{rows}y,,7,,\n", format="items-by-samples")
    assert (data.n, data.by_unit.units) == (420_007, 3)
    assert "'B'" in load("species,A,B,C\noak,3,,0\nelm,0,,1\n").source.warnings[0]


CELLS = st.lists(st.sampled_from([*'ab1 ,;\t"#\n\n', "word", "\n1,2\n"]), max_size=12).map("".join)


@settings(derandomize=True, database=None, deadline=None, max_examples=60, phases=[Phase.generate])
@given(
    rows=st.integers(1, 3).flatmap(
        lambda width: st.lists(
            st.lists(CELLS, min_size=width, max_size=width), min_size=1, max_size=30
        )
    ),
    quoting=st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    piece=st.sampled_from([7, 50, 2**16]),
)
@pytest.mark.slow
def test_valid_csv_gives_the_rows_of_the_csv_module(rows, quoting, piece):
    header = ["author", "text", "title", "tags"][: len(rows[0]) + 1]
    file = io.StringIO()
    body = [[f"u{i % 3}", *row] for i, row in enumerate(rows * 3)]
    csv.writer(file, quoting=quoting).writerows([header, *body])
    expected = list(csv.reader(io.StringIO(file.getvalue(), newline="")))
    source = io.BytesIO(file.getvalue().encode())
    with (
        mock.patch.multiple(streams, PIECE=piece, HEAD=4 * piece),
        opened(source, Options(column="author"), Report()) as table,
    ):
        found = [table.header, *(cells for _, cells in table.rows())]
    # Spaces around a cell are never part of a label.
    assert [[cell.strip() for cell in row] for row in found] == [
        [cell.strip() for cell in row] for row in expected
    ]


def test_a_line_break_does_not_make_the_first_row_a_title(counts):
    assert counts('species,count\n"red\noak tree",5\nelm,2\nash,1\nyew,1\n') == [5, 2, 1, 1]
    assert counts("species,A,B,C\nred oak,3,0,2\n\nelm,0,2,0\nash,1,0,0\n") == [5, 2, 1]


@pytest.mark.slow
def test_cells_longer_than_a_block(load):
    long = '"' + 'a, ""b"" 1\n' * 30_000 + '"'
    text = "author,text,likes\n" + "ann,x,1\n" * 200_000 + f"bo,{long},2\ncy,{long},-1\n"
    assert load(text, column="author") == Spectrum([1, 200_000], [2, 1])
    with pytest.raises(InputError, match="line 230003"):
        load(text, by="author", column="likes")
    assert load(f"author,text\nbo,{long}\ncy,{long}\nbo,x\n", column="author").n == 3
    assert load('text\n"a\nb"\nc\n"a\nb"\n', column="text") == Spectrum([1, 2], [1, 1])


@pytest.mark.parametrize(
    "text", ["    1\n    1\n   70\n14086\n", "   x\n   1\n   1\n  70\n14086\n"]
)
def test_right_aligned_counts(text, counts):
    assert counts(text) == [14086, 70, 1, 1]


def test_a_complete_list_without_singletons_is_not_called_cut(load):
    complete = load(np.round(8 * 1.2 ** np.arange(35)))
    assert complete.source.warnings == ()
    assert "fewer than 8 times" in complete.source.notes[0]
    assert "--min-count 8" in load(280 // np.arange(1, 36)).source.warnings[0]


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("Był mały żółty ptak, który śpiewał piosenkę o książce i właśnie odleciał.", "cp1250"),
        ("Był mały żółty ptak, który śpiewał piosenkę o książce i właśnie odleciał.", "iso8859-2"),
        ("Veľký kôň má chuť na šťavnatú trávu, ktorá rastie pri ceste.", "cp1250"),
        ("¿Qué pasó? El niño pagó £5 por 3 m³ de agua, y d’Artagnan no volvió.", "cp1252"),
    ],
)
def test_code_pages_do_not_split_words(text, encoding, load):
    assert load(text.encode(encoding), format="text") == load(text, format="text")


def test_only_options_that_work_are_offered(follow):
    assert list(follow("word,a,b\nthe,50,0.5\nof,9,7\na,3,1\nin,1,x\n")) == [""]
    assert "--format text" not in follow(pd.DataFrame({"p": list("abab"), "q": list("xyzz")}))
    offered = follow("from,to,rating,score2\n1,2,5,-1\n1,3,4,2\n")
    assert list(offered) == ["--counts rating", "--counts none"]


def test_ids_in_order_of_first_appearance_are_not_sizes(load):
    rng = np.random.default_rng(1)
    counts = 1 + rng.poisson(30 * np.exp(-np.arange(300) / 50))
    text = "item,plots\n" + "".join(f"{i + 1},{count}\n" for i, count in enumerate(counts))
    with pytest.raises(InputError, match="--format counts --counts plots"):
        load(text)
    assert load(text, format="counts", column="plots").k == 300


def test_a_pooled_last_row_is_marked(load):
    rows = "size,clusters\n1,900\n2,300\n3,120\n4,70\n"
    assert load(rows + "5+,400\n").source.open_ended
    assert not load(rows + "5,40\n").source.open_ended


def test_a_short_histogram_is_told_from_a_short_list_by_rank(load):
    def rows(values):
        return "copies molecules\n" + "".join(f"{i} {v}\n" for i, v in enumerate(values, 1))

    assert load(rows([363219, 55908, 6994, 854, 100, 10, 1])).k == 427_086
    with pytest.raises(InputError, match="--format spectrum"):
        load(rows([14086, 6414, 6260, 4573, 3484, 3040, 2917]))


def test_a_tool_does_not_excuse_too_few_columns(load):
    market = "%%MatrixMarket matrix coordinate integer general\n3 3 2\n1 2 5\n1 3 2\n"
    with pytest.raises(InputError, match="needs two columns"):
        load(market, items=3, degree="total")
    assert load("1\n2\n2\n1\n5\n1\n", format="spectrum", items="none").n == 9


@pytest.mark.parametrize(
    "measures", [["wing", "bill"], ["utm_easting", "wing"], [f"bone {x}" for x in "abcdefghi"]]
)
def test_measures_of_each_bird_are_not_counts(measures, follow):
    rng = np.random.default_rng(1)
    birds = pd.DataFrame(rng.integers(20, 90, (60, len(measures))), columns=measures)
    birds.insert(0, "species", rng.permutation(["tit"] * 40 + ["jay"] * 15 + ["wren"] * 5))
    birds.insert(0, "site", rng.choice(["wood", "park"], 60))
    flags, likeliest = next(iter(follow(birds.to_csv(index=False)).items()))
    assert (flags, likeliest) == (
        "--items species --counts none",
        Spectrum.from_counts([40, 15, 5]),
    )


def test_the_parasites_of_each_bird_are_counts(load):
    rng = np.random.default_rng(1)
    birds = pd.DataFrame(rng.poisson(1, (60, 9)), columns=[f"otu{j}" for j in range(9)])
    truth = Spectrum.from_counts(birds.sum())
    birds.insert(0, "species", rng.choice(["tit", "jay"], 60))
    assert load(birds.to_csv(index=False)) == truth


@pytest.mark.parametrize("labelled", [True, False])
def test_a_lone_column_of_measures_gets_a_warning(labelled, load):
    def table(name, values):
        rows = zip(["tree", *(f"t{i}" for i in range(60))], [name, *values], strict=True)
        return "".join(f"{label},{x}\n" if labelled else f"{x}\n" for label, x in rows)

    girths = np.random.default_rng(1).integers(1, 400, 60)
    assert "as a measure's are" in str(load(table("girth", girths)).source.warnings)
    assert load(table("girth", girths), counts="girth").source.warnings == ()
    assert load(table("count", girths)).source.warnings == ()
    assert load(table("kvanto", 90 // np.arange(1, 61))).source.warnings == ()


def test_a_table_of_the_environment_gets_a_warning(load):
    rng, names = np.random.default_rng(1), ["area", "slope", "moss", "herbs", "rock", "pH"]
    table = pd.DataFrame(
        rng.integers(1, 60, (12, 6)) * rng.integers(2, size=(12, 6)), columns=names
    )
    text = table.assign(area=25, slope=range(5, 17), pH=5.2).to_csv(index_label="plot")
    assert "Most columns are measures" in str(load(text).source.warnings)
    assert "measures" not in str(load(text, format="samples-by-items").source.warnings)


def test_spaces_inside_the_labels_of_a_wide_table(load):
    names = [f"P{x}nus {y}a" for x, y in zip("iiaaeeoouuybcdf", "bcdfg" * 3, strict=True)]
    rows = "".join(
        f"{name} {1 + 70 // i**2} {90 // i**2} {80 // i**2}\n" for i, name in enumerate(names, 1)
    )
    data = load(f"P1 P2 P3\n{rows}")
    assert (data.k, data.source.commonest[0]) == (15, ("Pinus / ba", 241))


@pytest.mark.parametrize("plots", [["Aue", "Moor", "Ried"], ["2019", "2020", "2021"]])
def test_records_under_a_header_in_an_unknown_language(plots, follow):
    rows = [f"{plot},{tree}\n" for plot in plots for tree in ["kverko", "ulmo", "kverko"] * 4]
    data = next(iter(follow("".join(["lugo,arbo\n", *rows, f"{plots[-1]},pino\n"])).values()))
    assert data == Spectrum.from_counts([24, 12, 1])


def test_a_workbook_of_charts_alone_says_that_it_has_no_worksheet(tmp_path):
    book = openpyxl.Workbook()
    book.create_chartsheet().add_chart(openpyxl.chart.BarChart())
    book.remove(book.worksheets[0])
    book.save(tmp_path / "charts.xlsx")
    with pytest.raises(InputError, match="has no worksheet"):
        read(tmp_path / "charts.xlsx")
