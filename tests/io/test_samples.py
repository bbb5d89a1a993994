"""Tables of items by samples. In each, the items total 50, 7, 2 and 1."""

import io

import numpy as np
import openpyxl
import pytest

from dplstan import DplstanWarning, InputError, Spectrum
from dplstan.io import read_columns

ROWS = "oak,30,15,5\nelm,0,3,4\nash,2,0,0\nyew,0,0,1\n"
COLUMNS = "A,30,0,2,0\nB,15,3,0,0\nC,5,4,0,1\n"
TABLES = {
    "species": ("species,A,B,C\n" + ROWS, "A"),
    "sites": ("site,oak,elm,ash,yew\n" + COLUMNS, "A"),
    "years": (",1981,1982,1985\n" + ROWS, "1981"),
    "numbered plots": ("Species,1,2,3\n" + ROWS, "1"),
    "one short": ("plot1,plot2,plot3\n" + ROWS, "plot1"),
    "otus across": (",Otu1,Otu2,Otu3,Otu4\n" + COLUMNS, "a"),
    "numbered sites": ("Plot,w,b,c,d\n7,30,0,2,0\n8,15,3,0,0\n11,5,4,0,1\n", "7"),
    "biom": (
        "# Constructed from biom file\n#OTU ID\tA\tB\tC\ttaxonomy\n"
        "91\t30.0\t15.0\t5.0\tk__B; p__F\n"
        "7\t0.0\t3.0\t4.0\tk__B\n340\t2.0\t0.0\t0.0\tk__A\n12\t0.0\t0.0\t1.0\t\n",
        "A",
    ),
    "mothur": (
        "label\tGroup\tnumOtus\tOtu1\tOtu2\tOtu3\tOtu4\n0.03\tA\t4\t30\t0\t2\t0\t\n"
        "0.03\tB\t4\t15\t3\t0\t0\t\n0.03\tC\t4\t5\t4\t0\t1\t\n",
        "A",
    ),
    "margins": (
        "taxon,A,B,C,Total\noak,30,15,5,50\nelm,0,3,4,7\nash,2,0,0,2\nyew,0,0,1,1\n"
        "Total,32,18,10,60\n",
        "A",
    ),
    "margins across": (
        "site,oak,elm,ash,yew,sum\nA,30,0,2,0,32\nB,15,3,0,0,18\nC,5,4,0,1,10\nAll,50,7,2,1,60\n",
        "A",
    ),
    "blanks": ("species;A;B;C\noak;30;15;5\nelm;;3;4\nash;2;;\nyew;;;1\n", "A"),
    "with measures": (
        "site,year,pH,oak,elm,ash,yew\nA,2001,6.5,30,0,2,0\nB,2001,7.1,15,3,0,0\n"
        "C,2002,5.9,5,4,0,1\n",
        "A",
    ),
    "featureCounts": (
        "Geneid\tChr\tStart\tEnd\tStrand\tLength\tA\tB\tC\ng1\tc1\t5\t90\t+\t86\t30\t15\t5\n"
        "g2\tc1\t99\t200\t-\t102\t0\t3\t4\ng3\tc2\t7\t70\t+\t64\t2\t0\t0\n"
        "g4\tc2\t80\t95\t+\t16\t0\t0\t1\n",
        "A",
    ),
}


@pytest.mark.parametrize("name", TABLES)
def test_pooled_or_one_sample(name, counts):
    text, first = TABLES[name]
    assert counts(text) == [50, 7, 2, 1]
    assert counts(text, column=first) == [30, 2]
    samples = read_columns(io.StringIO(text))
    assert [data.n for data in samples.values()] == [32, 18, 10]
    assert next(iter(samples)).casefold() == first.casefold()


def test_items_may_be_called_count_or_total(counts, load):
    text = "doc,the,count,from,to,total\nA,9,0,2,0,1\nB,7,1,0,3,0\nC,8,0,1,1,1\n"
    assert counts(text) == [24, 4, 3, 2, 1]
    dense = "the,whale,count,sea\nA,10,3,1,2\nB,8,2,1,4\nC,12,5,2,1\n"
    assert counts(f"doc,{dense}") == [30, 10, 7, 4]
    remarked = "".join(f"{line},remark\n" for line in f"doc,{dense}".splitlines())
    assert counts(remarked) == [30, 10, 7, 4]
    assert "--format samples-by-items" in load(f"title,{dense}").source.warnings[0]
    assert not load(f"title,{dense}", column="count").source.warnings


def test_total_that_does_not_add_up_gets_a_warning(load):
    data = load("species,A,B,Total\noak,3,0,9\nelm,0,1,4\nash,2,2,7\n")
    assert data.n == 8
    assert "'Total'" in data.source.warnings[0]


def test_asks_which_way_round(counts):
    text = ",p,q,r\nu,3,0,2\nv,0,4,1\nw,2,2,0\n"
    with pytest.raises(InputError, match=r"(?s)items-by-samples.*samples-by-items"):
        counts(text)
    assert counts(text, format="items-by-samples") == [5, 5, 4]
    assert counts(text, format="samples-by-items") == [6, 5, 3]


@pytest.mark.parametrize("shape", [(200, 6), (40, 40), (25, 60)])
@pytest.mark.parametrize("flip", [False, True])
def test_margins_show_the_way_round(shape, flip, load):
    rng = np.random.default_rng(1)
    matrix = rng.poisson(rng.lognormal(0, 1.8, (shape[0], 1)), shape)
    rows = matrix.T if flip else matrix
    text = "".join(",".join(map(str, row)) + "\n" for row in rows)
    assert load(text) == load(rows) == Spectrum.from_counts(matrix.sum(axis=1))


def test_presence_and_fractions(load):
    assert "presence" in load("species,A,B\noak,1,1\nelm,0,1\nash,1,0\n").source.notes[-1]
    with pytest.raises(InputError, match="relative abundances"):
        load("Site ID,a,b,c\n1,0.5,0.5,0\n2,0,0.25,0.75\n3,1,0,0\n")
    with pytest.raises(InputError, match="line 3, column 'B', is missing"):
        load("species,A,B\noak,3,0\nelm,2,\nash,0,1\n")


def test_unknown_sample_lists_the_known(load):
    with pytest.raises(InputError, match="'A', 'B', 'C'"):
        load(TABLES["sites"][0], column="D")


def test_a_bad_sample_does_not_lose_the_others():
    text = "otu,A,B,C,D,A\nx,3,0,1.5,,1\ny,1,0,2,,0\nz,0,0,1,,2\n"
    samples = read_columns(io.StringIO(text))
    assert list(samples) == ["A", "B", "C", "D", "A (2)"]
    assert samples["A"] == Spectrum([1, 3], [1, 1])
    assert samples["A"].source.column == "A"
    assert "Every count is 0" in str(samples["B"])
    assert "'1.5' in line 2" in str(samples["C"])
    assert isinstance(samples["D"], InputError)


def test_read_columns_warns_once_and_needs_a_table():
    with pytest.warns(DplstanWarning, match="presence") as caught:
        read_columns(io.StringIO("species,A,B\noak,1,1\nelm,0,1\n"))
    assert len(caught) == 1
    for text in ("size,clusters\n1,2\n", "It was the best of times, and the worst of times."):
        with pytest.raises(InputError, match="not a table of items by samples"):
            read_columns(io.StringIO(text))


def workbook(**sheets):
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(file)
    return file.getvalue()


def test_workbook_with_notes_and_a_margin(load):
    rows = [["Our survey"], [], [None, "Word", "Count"], [None, True, 3.0], [None, 12, "1,200"]]
    data = load(workbook(notes=[["Collected in"], [2020], ["by us"]], empty=[], data=rows))
    assert data == Spectrum([3, 1200], [1, 1])
    assert "'data'" in data.source.notes[0]


def test_workbook_with_two_tables(counts):
    book = workbook(**{"May": [["a", 3], ["b", 1]], "June 2": [["a", 5], ["b", 2]]})
    with pytest.raises(InputError, match=r"(?s)--sheet May.*--sheet 'June 2'"):
        counts(book)
    assert counts(book, sheet="june 2") == counts(book, sheet=2) == [5, 2]
    with pytest.raises(InputError, match="no such sheet"):
        counts(book, sheet="July")
    with pytest.raises(InputError, match="damaged"):
        counts(book[:-100])


def test_the_sheet_of_counts_is_offered_before_that_of_the_sites(load):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for row in [("site", "count"), ("a", 12), ("b", 30), ("c", 9)]:
        book.active.append(row)
    sheet = book.create_sheet("trees")
    for row in [("species", "a", "b", "c"), *[(f"sp{j}", j % 2, j % 3, 0) for j in range(1, 9)]]:
        sheet.append(row)
    book.save(file)
    with pytest.raises(InputError, match=r"(?s)--sheet trees.*--sheet Sheet"):
        load(file.getvalue())
