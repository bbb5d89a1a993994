"""JSON, Parquet, Feather, R's files, other workbooks, and folders. Items total 50, 7, 2 and 1."""

import gzip
import io
import json
import zipfile
from pathlib import Path

import pandas as pd
import pytest
import rdata

from dplstan import InputError
from dplstan.io import MetadataFile, read_samples

pytestmark = pytest.mark.filterwarnings("ignore::dplstan.DplstanWarning")
WIDE = pd.DataFrame(
    {"plot1": [30, 0, 2, 0], "plot2": [15, 3, 0, 0], "plot3": [5, 4, 0, 1]},
    index=["oak", "elm", "ash", "yew"],
)
LONG = (
    WIDE.rename_axis("species").reset_index().melt("species", var_name="site", value_name="count")
)
LONG = LONG[LONG["count"] > 0].assign(soil=lambda x: x.site.map({"plot1": "clay"}).fillna("sand"))


def cells(source, sample):
    return MetadataFile(source).table({sample}).cells.to_numpy().tolist()


def saved(write):
    file = io.BytesIO()
    write(file)
    return file.getvalue()


def ods(file):
    def cell(x):
        kind = f'"float" office:value="{x}"' if isinstance(x, int) else '"string"'
        return f"<table:table-cell office:value-type={kind}><text:p>{x}</text:p></table:table-cell>"

    rows = [["species", *WIDE], *WIDE.reset_index().to_numpy().tolist()]
    table = "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in rows)
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            f'<office:document-content><table:table table:name="a">{table}</table:table>'
            "</office:document-content>",
        )


STORES = {
    "records": lambda: LONG.to_json(orient="records"),
    "lines": lambda: LONG.to_json(orient="records", lines=True),
    "wrapped": lambda: json.dumps({"count": 7, "results": LONG.to_dict("records")}),
    "columns": lambda: LONG.to_json(),
    "lists": lambda: json.dumps(LONG.to_dict("list")),
    "split": lambda: WIDE.to_json(orient="split"),
    "counters": lambda: json.dumps({x: WIDE[x][WIDE[x] > 0].to_dict() for x in WIDE}),
    "parquet": lambda: saved(LONG.to_parquet),
    "parquet with an index": lambda: saved(WIDE.to_parquet),
    "feather": lambda: saved(LONG.reset_index(drop=True).to_feather),
    "ods": lambda: saved(ods),
}


@pytest.mark.parametrize("name", STORES)
def test_stores(name, load, counts):
    content = STORES[name]()
    assert counts(content) == [50, 7, 2, 1]
    assert load(content).source.first_samples == tuple(WIDE)
    with pytest.raises(InputError, match="damaged"):
        load(content[:-9])


def test_xls(load, counts):
    """The file has a sheet of notes, and then `WIDE`. It was written with xlwt."""
    content = Path(__file__).with_name("trees.xls").read_bytes()
    assert counts(content) == [50, 7, 2, 1]
    assert load(content).source.first_samples == tuple(WIDE)
    assert cells(io.BytesIO(content), "oak")[0] == ["oak", "30", "15", "5"]
    with pytest.raises(InputError, match="damaged"):
        load(content[: len(content) // 2])


def test_r(tmp_path, counts):
    frame = LONG.reset_index(drop=True).astype({"species": object, "site": object, "soil": object})
    rdata.write_rds(tmp_path / "a", frame)
    rdata.write_rda(tmp_path / "b", {"trees": frame, "other": frame["count"].to_numpy()})
    assert counts(tmp_path / "a") == counts(tmp_path / "b", sheet="trees") == [50, 7, 2, 1]
    with pytest.raises(InputError, match=r"(?s)--sheet trees.*--sheet other"):
        counts(tmp_path / "b")
    assert cells(tmp_path / "b", "plot1")[0] == ["oak", "plot1", "30", "clay"]


def test_the_dates_of_r_are_not_numbers():
    """R's own text form of a data frame with a Date, and a time in Denver, above a row of NAs."""
    words = (
        "A 3 263427 197888 5 UTF-8 787 2 782 2 18322 NA 1026 1 262153 5 class 16 1 262153 4 Date "
        "254 782 2 1583130600 NA 1026 511 16 2 262153 7 POSIXct 262153 6 POSIXt 1026 1 262153 5 "
        "tzone 16 1 262153 14 America/Denver 254 1026 1 262153 5 names 16 2 262153 3 day 262153 2 "
        "at 1026 511 16 1 262153 10 data.frame 1026 1 262153 9 row.names 13 2 NA -2 254 "
    )
    rows = cells(io.BytesIO(words.replace(" ", "\n").encode()), "1")
    assert rows == [["1", "2020-03-01", "2020-03-01 23:30:00"], ["2", "", ""]]
    odd = words.replace("18322", "Inf").replace("America/Denver", "America/Nosuch")
    rows = cells(io.BytesIO(odd.replace(" ", "\n").encode()), "1")
    assert rows[0] == ["1", "", "2020-03-02 06:30:00"]


def test_an_object_of_counts(counts):
    trees = WIDE.sum(axis=1).to_dict()
    for value in (trees, trees | {"total": 60}, {"about": {"version": 3}, "counts": trees}):
        assert counts(json.dumps(value)) == [50, 7, 2, 1]


def test_json_that_would_lose_a_count(load):
    with pytest.raises(InputError, match="'oak' twice"):
        load('{"oak": 3, "elm": 1, "oak": 2}')


def test_samples_with_their_matrix_and_metadata():
    samples = read_samples(pd.concat([LONG, pd.DataFrame({"site": ["plot4"], "count": [0]})]))
    assert (list(samples.spectra), samples.empty) == (list(WIDE), ["plot4"])
    assert (samples.matrix.toarray() == WIDE.loc[samples.items].T.to_numpy()).all()
    assert samples.metadata.cells.soil.tolist() == ["clay", "sand", "sand", ""]


def test_a_file_for_each_sample(tmp_path, counts):
    for name, column in WIDE.items():
        text = column[column > 0].sort_index().rename("count").rename_axis("species").to_csv()
        (tmp_path / f"{name}.csv.gz").write_bytes(gzip.compress(text.encode()))
    files = sorted(tmp_path.iterdir())
    (tmp_path / "metadata.csv").write_text("sample,age\nplot1,3\nplot2,9\n")
    assert counts(tmp_path) == counts(files) == [50, 7, 2, 1]
    assert counts(tmp_path, drop=["plot1", "yew"]) == [20, 7]
    assert counts(tmp_path, column="plot2") == [15, 3]
    for source in (tmp_path, list(map(str, files))):
        assert {
            x: data.n for x, data in read_samples(source).spectra.items()
        } == WIDE.sum().to_dict()


def test_samples_without_names_for_their_items_are_not_pooled(tmp_path, load):
    for name in "ab":
        (tmp_path / f"{name}.csv").write_text("size,clusters\n1,9\n2,3\n")
    samples = read_samples(tmp_path)
    assert ([data.n for data in samples.spectra.values()], samples.matrix) == ([15, 15], None)
    with pytest.raises(InputError, match="cannot be pooled"):
        load(tmp_path)


def test_cells_are_given_as_they_stand():
    text = '#SampleID\tnote\n#a remark, kept\n007\t"x\ty"\n'
    assert cells(io.StringIO(text), "007") == [["007", "x y"]]
