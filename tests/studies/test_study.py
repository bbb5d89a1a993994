import io
import json
import warnings

import numpy as np
import openpyxl
import pandas as pd
import pytest
import rdata
from support import SHARED, needs_shared

import dplstan as dpl
from dplstan.api.study import study_from_plain, study_to_plain
from dplstan.studies.variables import variable

COUNTS = "species,007,B2,c.3,D4\noak,5,0,2,1\nelm,1,1,0,7\nash,0,3,1,1\nyew,2,1,1,0\n"
NAMES = ["007", "B2", "c.3", "D4"]
GROUPS = dict(zip(NAMES, ["wet", "wet", "dry", "None"], strict=True))
ROWS = "D4,None\n007,wet\nc.3,dry\nB2,wet\n"
PAIRS = SHARED / "data" / "pairs"

pytestmark = pytest.mark.filterwarnings("error::dplstan.DplstanWarning")


@pytest.fixture
def read(tmp_path):
    (tmp_path / "counts.csv").write_text(COUNTS)

    def call(metadata=None, **options):
        if isinstance(metadata, str):
            (tmp_path / "sheet.txt").write_text(metadata)
            metadata = tmp_path / "sheet.txt"
        return dpl.read_study(tmp_path / "counts.csv", metadata, **options)

    return call


@pytest.mark.parametrize(
    "sheet",
    [
        f"sample,group\n{ROWS}",
        f",group\n{ROWS}",
        f"group\n{ROWS}".replace(",", "\t"),  # R's write.table
        ROWS.replace(",", "\t"),  # a design file with no titles
        f"#SampleID,group\n#a remark, with a comma\n#q2:types,categorical\n{ROWS}".replace(
            ",", "\t"
        ),
        f"Plots of 2024,\n,\nplot,group\n{ROWS}\n,\n",
        f"# exported on Monday\nid , group\n{ROWS}".replace(",", " ; "),
        f"Plots, north\n\ntube,group\n{ROWS}\nSource: the field notes of May\n",
        "row,group,tube\n1,None,D4\n2,wet,007\n3,dry,c.3\n4,wet,B2\n",
        "sample,D4,007,c.3,B2\ngroup,None,wet,dry,wet\n",
    ],
)
def test_the_table_is_found_however_the_sheet_is_laid_out(read, sheet):
    assert read(sheet).metadata["group"].to_dict() == GROUPS


def test_the_metadata_may_be_another_sheet_of_the_workbook(tmp_path):
    book = openpyxl.Workbook()
    for line in COUNTS.split():
        first, *rest = line.split(",")
        book.active.append([first, *(rest if first == "species" else map(int, rest))])
    sheet = book.create_sheet("plots")
    for row in [("plot", "group"), *GROUPS.items()]:
        sheet.append(row)
    book.save(path := tmp_path / "survey.xlsx")
    assert dpl.read_study(path, path).metadata["group"].to_dict() == GROUPS


def test_columns_are_numbers_only_if_nothing_is_lost(read):
    rows = ["id;tag;pH;region;dose", "#q2:types;;;;categorical"]
    rows += ["007;01;6,5;NA;1", "B2;02;NA;EU;2", "c.3;10;7;;3", "D4;11;7,25;EU;4"]
    table = read("\n".join(rows)).metadata
    assert table["tag"].tolist() == ["01", "02", "10", "11"]
    assert table["dose"].tolist() == ["1", "2", "3", "4"]
    np.testing.assert_array_equal(table["pH"], [6.5, np.nan, 7, 7.25])
    assert table["region"].fillna("missing").tolist() == ["NA", "EU", "missing", "EU"]


def sheet(values, separator=",", **others):
    """Metadata with the column x, and perhaps others."""
    columns = {"sample": NAMES, "x": values.split("|")} | {k: [v] * 4 for k, v in others.items()}
    return pd.DataFrame(columns).to_csv(sep=separator, index=False)


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        (sheet("1.200|850|1.430|990", ";"), {}, [1200, 850, 1430, 990]),
        (sheet("1.200|2.000|1.430|3.100", ";", pH="5,5"), {}, [1200, 2000, 1430, 3100]),
        (sheet("1.200|850|1.430|990"), {"decimal": ","}, [1200, 850, 1430, 990]),
        (sheet("1.200|850|1.430|990"), {"decimal": "."}, [1.2, 850, 1.43, 990]),
        (sheet("1,200|850|1,430|990"), {}, [1200, 850, 1430, 990]),
        (sheet("1 200|850|1 430|990"), {}, [1200, 850, 1430, 990]),
        (sheet("0,125|1,250|2|3,500", "\t"), {}, [0.125, 1.25, 2, 3.5]),
        (sheet("6.125|7|7.250|1e1"), {}, [6.125, 7, 7.25, 10]),
    ],
)
def test_a_number_is_read_as_a_count_is(read, text, options, expected):
    assert variable(read(text, **options).metadata, "x").values.tolist() == expected


@pytest.mark.parametrize(
    ("values", "message"),
    [("1.200|850|1.430|990", "If it means 1200, use decimal=','"), ("1.5|2,5|3|4", "different")],
)
def test_a_number_with_two_readings_is_asked_about_only_if_it_is_used(read, values, message):
    metadata = read(sheet(values)).metadata
    assert len(variable(metadata, "x:levels").levels) == 4
    for asked in ("x", "x:number"):
        with pytest.raises(dpl.InputError, match=message):
            variable(metadata, asked)


def test_a_level_is_its_text(read):
    study = read(sheet("3.1|3.10|5.0|5.0"))
    again = study_from_plain(study.samples, json.loads(json.dumps(study_to_plain(study))))
    for metadata in (study.metadata, again.metadata):
        found = variable(metadata, "x:levels")
        assert found.levels == ("3.1", "3.10", "5.0")
        assert [found.level(x) for x in (5, "5.0", "3.10")] == ["5.0", "5.0", "3.10"]
    study.metadata["x"] += 1
    assert variable(study.metadata, "x:levels").levels == ("4.1", "6")


@pytest.mark.parametrize("row", ["B2,6,5,41", "B2,41"])
def test_a_ragged_row_is_refused(read, row):
    with pytest.raises(dpl.InputError, match=r"Line 3 has [24] cells, but the table has 3"):
        read(f"sample,weight,age\n007,5,30\n{row}\nc.3,7,52\nD4,8,63\n")


def test_a_hidden_sheet_is_read_only_if_it_is_named(read, tmp_path):
    book = openpyxl.Workbook()
    book.active.title, book.active.sheet_state = "old", "hidden"
    book.create_sheet("new")
    for page in book:
        for row in [("plot", "group"), *((name, page.title) for name in NAMES)]:
            page.append(row)
    book.active = 1
    book.save(path := tmp_path / "plots.xlsx")
    assert set(read(path).metadata["group"]) == {"new"}
    assert "'new'" in read(path).source.notes[-1]
    for option in ("metadata_sheet", "sheet"):
        assert set(read(path, **{option: "old"}).metadata["group"]) == {"old"}


def test_a_worksheet_may_hold_numbers_as_text(read, tmp_path):
    table = pd.DataFrame({"sample": NAMES, "x": ["1.200", 850, "1.430", 990], "y": 6.125})
    table.to_excel(path := tmp_path / "plots.xlsx", index=False)
    with pytest.raises(dpl.InputError, match="If it means 1200"):
        variable(read(path).metadata, "x")
    metadata = read(path, decimal=",").metadata
    assert metadata.iloc[0].tolist() == [1200, 6.125]


def test_labels_that_are_one_number_get_a_warning(read):
    metadata = read(sheet("3.1|3.10|3.2|3.9")).metadata
    assert [found.code for found in variable(metadata, "x").diagnostics()] == ["same_number"]
    assert not variable(metadata, "x:number").diagnostics()


def test_a_cell_too_many_in_every_row_gets_a_warning(read):
    with pytest.warns(dpl.DplstanWarning, match="decimal comma"):
        read("plot,pH\n" + "".join(f"{name},6,5\n" for name in NAMES))


def test_the_types_of_qiime_are_followed(read):
    rows = ["id,cage,sex,note", "#q2:types,numeric,categorical,", "#q2:missing,,INSDC:missing,"]
    rows += ["007,07,f,missing", "B2,1e3,not collected,a", "c.3,07,m,a", "D4,1e3,m,a"]
    metadata = read("\n".join(rows).replace(",", "\t")).metadata
    cage = variable(metadata, "cage")
    assert (cage.levels, cage.values.tolist()) == ((), [7, 1000, 7, 1000])
    assert variable(metadata, "sex").levels == ("f", "m")
    assert variable(metadata, "note").levels == ("a", "missing")


@pytest.mark.parametrize("categories", [["30", "4", "15"], [4, 15, 30]])
def test_a_factor_of_numbers_is_no_quantity(read, tmp_path, categories):
    frame = pd.DataFrame(
        {"sample": NAMES, "x": pd.Categorical(categories + categories[:1], categories)}
    )
    frame.to_parquet(tmp_path / "plots.parquet")
    long = frame.merge(pd.DataFrame({"species": ["oak", "elm"], "count": [3, 1]}), how="cross")
    for study in (read(tmp_path / "plots.parquet"), dpl.read_study(long)):
        assert variable(study.metadata, "x").levels == tuple(map(str, categories))


@pytest.mark.parametrize("turned", [False, True])
def test_a_covariate_among_the_counts_is_metadata(turned):
    table = pd.DataFrame(
        {"oak": [5, 0, 2, 1], "lime": [0, 90, 0, 40], "elm": [1, 1, 0, 7], "ash": [0, 3, 1, 1]},
        pd.Index(NAMES, name="plot"),
    )
    data = table.T.rename_axis("species") if turned else table
    for options in ({"covariates": "lime:number"}, {"metadata": table[["lime"]]}):
        study = dpl.read_study(data, **options)
        assert list(study.counts) == ["oak", "elm", "ash"]
        assert study.metadata["lime"].tolist() == [0, 90, 0, 40]
    assert "lime" in dpl.read_study(data, table[["lime"]], keep="lime").counts
    with pytest.raises(dpl.InputError, match="drop='lime'"):
        dpl.read_study(data).contrast("lime")


WIDE = pd.DataFrame(
    {"oak": [5, 0, 2, 1], "elm": [1, 1, 0, 7], "ash": [0, 3, 1, 1]}, pd.Index(NAMES, name="plot")
)


def melted(table):
    return table.reset_index().melt("plot", var_name="species", value_name="count")


@pytest.mark.parametrize("lime", [[0, 90, 0, 40], [5.5, -1, 6.25, 7]])
def test_a_covariate_among_the_items_of_a_long_table_is_metadata(lime):
    table = WIDE.assign(lime=lime)
    with pytest.warns(dpl.DplstanWarning, match="'lime'.*is 0 where it has no row"):
        named = dpl.read_study(melted(table), covariates="lime")
    turned = dpl.read_study(table.T.rename_axis("species"), items="species", covariates="lime")
    for study in (named, turned, dpl.read_study(melted(table), table[["lime"]])):
        assert list(study.counts) == list(WIDE)
        assert study.metadata["lime"].tolist() == lime


def test_a_word_in_a_long_table_is_no_covariate():
    words = ["year", *(a + b for a in "bcdfghjklmnp" for b in "bcdfghjklmnp")]
    rows = [(doc, word, 1 + i % 3) for doc in "AB" for i, word in enumerate(words)]
    table = pd.DataFrame(rows, columns=["document", "word", "count"])
    assert "year" in dpl.read_study(table, pd.Series({"A": 1851, "B": 1900}, name="year")).counts


def test_the_metadata_may_hold_the_whole_table():
    study = dpl.read_study(WIDE, WIDE.assign(soil=list("abab")))
    assert list(study.counts) == list(WIDE)


def test_the_number_of_a_column_of_the_metadata_names_no_item():
    table = WIDE.set_axis(list("123"), axis=1)
    study = dpl.read_study(table, GROUPS, covariates="2", format="samples-by-items")
    assert list(study.counts) == list("123")


@pytest.mark.parametrize("values", [[True, False], pd.to_datetime(["2020-01-01", "2021-01-01"])])
def test_a_factor_of_truths_or_dates_keeps_its_values(values):
    table = melted(WIDE).assign(visit=pd.Categorical([*values] * 6))
    visit = variable(dpl.read_study(table).metadata, "visit")
    assert sorted(visit.members().values()) == [["007", "c.3"], ["B2", "D4"]]


def test_a_stream_is_not_read_again_from_where_it_stopped():
    rows = "".join(f"P{i // 1000},{'Acer ' * 10}{i % 1000},2\n" for i in range(30_000))
    stream, groups = io.StringIO("site,species,n\n" + rows), {f"P{i}": "a" for i in range(30)}
    with pytest.raises(dpl.InputError, match="no such column"):
        dpl.read_study(stream, groups, where="group=a", samples=1, items=2, counts=3)


def test_each_of_the_columns_that_name_a_sample_describes_it():
    rows = [(site, soil, "oak", 3) for site in "AB" for soil in ("wet", "dry")]
    table = pd.DataFrame(rows, columns=["site", "soil", "species", "count"])
    metadata = dpl.read_study(table, samples=["site", "soil"], items="species").metadata
    assert metadata.loc["B / wet"].to_dict() == {"site": "B", "soil": "wet"}


def test_a_frame_is_matched_by_its_index_or_a_column_and_never_by_position():
    samples = {"1": [3, 1], "2": [2, 2], "3": [1, 1]}
    frame = pd.DataFrame({"plot": [3.0, 1.0, 2.0], "g": list("cab")})
    for metadata in (frame, frame.set_index("plot"), frame.set_axis([1, 2, 3])):
        assert dpl.Study(samples, metadata).metadata["g"].tolist() == list("abc")
    with pytest.raises(dpl.InputError, match="No sample's name"):
        dpl.Study(samples, frame[["g"]])


def test_accents_match_in_either_form():
    assert dpl.Study({"e\u0301t": [2, 1]}, {"\u00e9t ": "a"}).metadata["group"].tolist() == ["a"]


def test_names_that_one_side_lacks_are_listed(read):
    with pytest.warns(dpl.DplstanWarning) as caught:
        study = read("sample,group\n7,wet\nB2,wet\nc.3,dry\nD4,dry\nblank,dry\n")
    lacking, extra = (str(w.message) for w in caught)
    assert "'007' and '7' differ only by leading zeros" in lacking
    assert extra.endswith("2 rows of sheet.txt: '7', 'blank'.")
    assert study.metadata["group"].isna().tolist() == [True, False, False, False]


@pytest.mark.parametrize(
    ("sheet", "message"),
    [
        ("sample,group\nw,a\nx,b\n", "The counts name '007', 'B2'.*sheet.txt names 'w', 'x'"),
        ("sample,group\nc-3,a\nD-4,b\n", "'D4' and 'D-4' differ only in punctuation"),
        (f"sample,group\n{ROWS}B2,dry\n", "'B2' has more than one row"),
        ("sample,group\n", "no table"),
    ],
)
def test_a_sheet_that_cannot_be_matched_is_refused(read, sheet, message):
    with pytest.raises(dpl.InputError, match=message):
        read(sheet)


def test_pooling_adds_up_the_same_items(read):
    study = read(GROUPS)
    assert study.counts.sparse.to_dense().loc["B2", "ash"] == 3
    assert study.pooled("group")["wet"] == dpl.Spectrum.from_counts([5, 2, 3, 3])
    with pytest.raises(dpl.InputError, match="which item is which"):
        dpl.Study(study.samples, GROUPS).pooled("group")


def test_samples_can_be_chosen_by_their_metadata(read):
    study = read(GROUPS, where={"group": "wet"})
    assert list(study.samples) == list(study.counts.index) == ["007", "B2"]
    assert list(read(GROUPS, where="group!=wet").samples) == ["c.3", "D4"]
    with pytest.raises(dpl.InputError, match="'dry', 'None', 'wet'"):
        read(GROUPS, where={"group": "damp"})


def test_a_dropped_sample_is_not_missed_and_a_repeated_one_is_refused(read, tmp_path):
    assert list(read(GROUPS, drop="B2").samples) == ["007", "c.3", "D4"]
    (tmp_path / "counts.csv").write_text(COUNTS.replace("D4", "B2"))
    with pytest.raises(dpl.InputError, match="More than one sample is named 'B2'"):
        read(GROUPS)


def test_a_long_table_brings_its_own_metadata():
    rows = [("p1", "wet", "oak", 3), ("p1", "wet", "elm", 1), ("p2", "dry", "oak", 2)]
    table = pd.DataFrame(rows, columns=["sample", "soil", "species", "count"])
    study = dpl.read_study(table, {"p1": "a", "p2": "b"})
    assert study.metadata.to_dict("list") == {"group": ["a", "b"], "soil": ["wet", "dry"]}


def test_a_study_survives_json(read):
    levels = pd.Categorical(list("baab"), list("ba"))
    study = read(pd.DataFrame({"g": levels, "x": [1.5, np.nan, 2, 3]}, NAMES))
    plain = json.loads(json.dumps(study_to_plain(study), allow_nan=False))
    again = study_from_plain(study.samples, plain)
    pd.testing.assert_frame_equal(again.metadata, study.metadata)
    assert (again.pooled("g"), again.source) == (study.pooled("g"), study.source)


def index(path):
    return pd.read_csv(path, keep_default_na=False).to_dict("records") if path.is_file() else []


@pytest.mark.slow
@needs_shared
@pytest.mark.parametrize("pair", index(PAIRS / "expected.csv"), ids=lambda pair: pair["folder"])
def test_what_tools_write_gives_its_figures_by_group(pair):
    folder, column = PAIRS / pair["folder"], pair["group_column"]
    metadata = folder / pair["metadata_file"] if pair["metadata_file"] else None
    with warnings.catch_warnings(action="ignore"):
        options = json.loads(pair["keywords"])
        study = dpl.read_study(folder / pair["counts_file"], metadata, **options)
    pooled = study.pooled(column)
    found = {
        "group_sizes": study.metadata[column].value_counts().to_dict(),
        "group_n": {level: data.n for level, data in pooled.items()},
        "group_k": {level: data.k for level, data in pooled.items()},
    }
    for name, figures in found.items():
        assert ";".join(f"{k}={v}" for k, v in sorted(figures.items())) == pair[name]


def test_the_metadata_show_which_way_round_a_table_lies():
    table = pd.DataFrame([[3, 1, 0], [0, 3, 1], [1, 0, 3]], list("abc"), list("def"))
    with pytest.raises(dpl.InputError, match="whether its rows or its columns"):
        dpl.read_study(table)
    for names in ("abc", "def"):
        study = dpl.read_study(table, dict.fromkeys(names, "wet"))
        assert list(study.samples) == list(names)
        assert any("in the metadata show" in note for note in study.source.notes)
    for names in ("abcdef", "xyz"):
        with pytest.raises(dpl.InputError, match="whether its rows or its columns"):
            dpl.read_study(table, dict.fromkeys(names, "wet"))


def test_the_numbers_of_rows_are_names_only_where_nothing_else_is(tmp_path):
    counts = pd.DataFrame({"site": list("11223344"), "species": ["oak", "elm"] * 4, "count": 3})
    soils = pd.DataFrame({"soil": list("abcd")}, pd.RangeIndex(1, 5), dtype=object)
    rdata.write_rds(tmp_path / "soils.rds", soils)
    assert dpl.read_study(counts, tmp_path / "soils.rds").metadata.soil.tolist() == list("abcd")
    soils["sample"] = [3, 2, 1, 7]
    soils.to_csv(tmp_path / "soils.csv")
    rdata.write_rds(tmp_path / "soils.rds", soils)
    for metadata in (soils, tmp_path / "soils.csv", tmp_path / "soils.rds"):
        with pytest.warns(dpl.DplstanWarning, match="No (row|counts)"):
            assert dpl.read_study(counts, metadata).metadata.soil.tolist()[:3] == list("cba")
    with pytest.warns(dpl.DplstanWarning, match="though 'plot' holds their names too"):
        dpl.read_study(counts, soils.rename(columns={"sample": "plot"}))


def test_dropping_a_sample_is_offered_only_where_the_others_can_be_read():
    counts = pd.DataFrame({"site": list("AABBCC"), "species": ["oak", "elm"] * 3})
    with pytest.raises(dpl.InputError, match="1 of the 3 samples cannot be read; drop='B' leaves"):
        dpl.read_study(counts.assign(count=[3, 1, 2.5, 1, 4, 1]))
    with pytest.raises(dpl.InputError, match=r"3 of the 3 samples cannot be read\.$"):
        dpl.read_study(counts.assign(count=[3, 1.5, 2.5, 1, 4.5, 1]))
