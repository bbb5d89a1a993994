"""What a container declares wins over any guess."""

import json
from pathlib import Path

import h5py
import networkx as nx
import numpy as np
import pandas as pd
import pytest

import dplstan as dpl

CLASSES = Path(__file__).with_name("classes.rda")  # written by classes.R
pytestmark = pytest.mark.filterwarnings("ignore::dplstan.DplstanWarning")


@pytest.mark.parametrize(
    ("name", "expected", "samples"),
    [
        ("physeq", [11, 5], 3),
        ("turned", [11, 5], 3),
        ("twice", [78, 4, 2], 4),
        ("big", [3 * 10**9, 1], None),
        ("with_na", [2, 1], None),
        ("singles", [5, 2, 1], None),
        ("pattern", [2, 1], 2),
    ],
)
def test_the_classes_of_r(name, expected, samples, counts, load):
    assert counts(CLASSES, sheet=name) == expected
    assert load(CLASSES, sheet=name).source.samples == samples


def test_phyloseq_brings_its_sample_data():
    own = dpl.read_study(CLASSES, sheet="physeq")
    given = dpl.read_study(CLASSES, CLASSES, sheet="turned", metadata_sheet="physeq")
    for study in (own, given):
        assert study.metadata["dose"].to_dict() == {"a": "5", "b": "10", "c": "20"}
        assert list(study.metadata["dose"].cat.categories) == ["5", "10", "20"]


@pytest.mark.parametrize("write", [nx.node_link_data, nx.adjacency_data, nx.cytoscape_data])
@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph])
@pytest.mark.filterwarnings("ignore::FutureWarning")
def test_the_json_of_networkx(write, kind, load):
    graph = kind()
    graph.add_weighted_edges_from([(1, 2, 3), (1, 3, 1), (1, 2, 2), (3, 4, 1), (4, 4, 1)])
    data = write(graph)
    assert load(json.dumps(data)) == load(graph)
    assert load(json.dumps(data), degree="total") == load(graph, degree="total")
    del data["directed"]
    assert graph.is_directed() or load(json.dumps(data)) == load(graph)


@pytest.mark.parametrize("ending", ["parquet", "feather"])
def test_an_index_that_is_a_range_holds_the_sizes(tmp_path, ending, load):
    from pyarrow import feather, parquet, table

    frame = pd.DataFrame({"clusters": [50, 9, 2]}, pd.RangeIndex(1, 7, 2, name="size"))
    write = parquet.write_table if ending == "parquet" else feather.write_feather
    write(table(frame), tmp_path / "a")
    assert load(tmp_path / "a") == dpl.Spectrum([1, 3, 5], [50, 9, 2])


def test_shuffled_row_numbers_are_no_sizes(tmp_path, load):
    values = [400, 210, 120, 80, 85, 60, 41, 44, 30, 25, 27, 18, 14, 15, 11, 8, 6, 7, 3, 2, 1]
    frame = pd.DataFrame({"count": values}).sort_values("count")
    frame.to_parquet(tmp_path / "a")
    for data in (frame, tmp_path / "a", frame.to_csv()):
        assert load(data) == dpl.Spectrum.from_counts(values)


def test_a_cell_that_is_a_list_holds_many_tokens(tmp_path, counts, load):
    frame = pd.DataFrame({"words": [["to", "be"], ["to"], ["or", "to", "be"]]})
    frame.to_parquet(tmp_path / "a")
    for data in (frame, tmp_path / "a", frame.to_json(orient="records", lines=True)):
        assert counts(data) == [3, 2, 1]
        assert load(data).by_unit.units == 3


def test_biom_with_unnamed_metadata(counts):
    columns = [{"id": name, "metadata": ["gut", "3"]} for name in "ab"]
    table = {"matrix_type": "dense", "rows": [{"id": "x"}, {"id": "y"}], "columns": columns}
    assert counts(json.dumps(table | {"data": [[3, 1], [0, 1]]})) == [4, 1]


def test_genes_and_antibodies_are_not_pooled(tmp_path, counts):
    with h5py.File(tmp_path / "a.h5", "w") as root:
        root["matrix/barcodes"], root["matrix/features/name"] = ["c1", "c2"], ["g1", "g2", "CD3"]
        root["matrix/features/feature_type"] = ["Gene Expression"] * 2 + ["Antibody Capture"]
        root["matrix/data"], root["matrix/indices"] = [2, 900, 3, 1], [0, 2, 0, 1]
        root["matrix/indptr"] = [0, 2, 4]
    assert counts(tmp_path / "a.h5") == [5, 1]
    assert counts(tmp_path / "a.h5", sheet="Antibody Capture") == [900]


@pytest.mark.parametrize("version", ["0.7", "0.8"])
def test_the_categoricals_of_anndata(tmp_path, version):
    with h5py.File(tmp_path / "a.h5ad", "w") as root:
        root["X"] = np.array([[3, 1], [2, 2], [5, 1], [1, 4]])
        root["obs/id"], root["var/id"] = list("abcd"), ["g1", "g2"]
        root["obs"].attrs.update({"_index": "id", "column-order": ["cluster"]})
        root["var"].attrs.update({"_index": "id", "column-order": []})
        old = "obs/cluster", "obs/__categories/cluster"
        codes, levels = old if version == "0.7" else ("obs/cluster/codes", "obs/cluster/categories")
        root[codes], root[levels] = [2, 0, 1, -1], ["7", "3", "11"]
    column = dpl.read_study(tmp_path / "a.h5ad").metadata["cluster"]
    assert list(column.cat.categories) == ["7", "3", "11"]
    assert column.dropna().to_dict() == {"a": "11", "b": "7", "c": "3"}
