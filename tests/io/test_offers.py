"""In doubt the reader pools, warns or asks, and each option that it offers means what it says."""

import itertools
from collections import Counter

import numpy as np
import pandas as pd
import pytest

import dplstan as dpl
from dplstan import InputError, Spectrum
from dplstan.io.common import AmbiguousInputError
from dplstan.studies.samples import item_counts

pytestmark = pytest.mark.filterwarnings("ignore::dplstan.DplstanWarning")
NAMES = ["".join(letters) for letters in itertools.product("bdgklmnprs", "aeiou", "lnrst")]
SPECIES = [f"{name.title()}us {name}a" for name in NAMES]


def zipf(size, most, seed=1):
    return (most ** np.random.default_rng(seed).random(size)).astype(int)


def sequences(size, seed=1):
    rng = np.random.default_rng(seed)
    return ["".join(rng.choice(list("ACGT"), 36)) for _ in range(size)]


def codes(data):
    return [found.code for found in data.source.diagnostics]


def offered_samples(table):
    """The number of samples under each option that a study offers."""
    with pytest.raises(AmbiguousInputError) as asked:
        dpl.read_study(table)
    offers = (dict(offer.options) for offer in asked.value.choices)
    return {x["samples"]: len(dpl.read_study(table, **x).samples) for x in offers}


def test_a_time_is_not_the_sample_if_a_place_could_be(load):
    rng = np.random.default_rng(1)
    table = pd.DataFrame({"species": [SPECIES[i] for i in zipf(200, 30)]})
    table["year"] = rng.integers(2001, 2004, 200)
    table["which pond"] = rng.choice(NAMES[:7], 200)
    pooled = load(table)
    assert (pooled.n, pooled.by_unit, codes(pooled)) == (200, None, [])
    assert offered_samples(table) == {("which pond",): 7, ("year",): 3}
    assert load(table.drop(columns="which pond")).by_unit.units == 3


def test_the_effort_is_no_part_of_the_sample(load):
    visits = itertools.product("ABC", (1, 2, 3), SPECIES[:6])
    table = pd.DataFrame(visits, columns=["site", "round", "species"])
    table.insert(1, "quadrats", np.where((table.site == "A") & (table["round"] == 2), 4, 5))
    table["count"] = zipf(len(table), 20)
    assert load(table).by_unit is None
    assert offered_samples(table) == {("site", "round"): 9, ("site",): 3}
    by_sex = table.drop(columns="quadrats").rename(columns={"round": "stage"})
    assert load(by_sex).by_unit.units == 3


def test_rows_without_a_count_can_be_left_out(follow):
    text = "plot,species,count\nA,oak,5\nA,elm,\nB,oak,2\nB,elm,1\nB,ash,NA\nC,oak,1\nC,yew,3\n"
    text += "".join(f"D,{name},1\n" for name in NAMES[:9])
    (found,) = follow(text).values()
    assert (found, found.by_unit.units) == (Spectrum.from_counts([8, 3] + [1] * 10), 4)


@pytest.mark.parametrize("shares", [["a", "b", "c", "d"], ["abundance"]])
def test_whole_numbers_among_fractions_are_offered(follow, shares):
    reads = zipf(30, 500)
    table = pd.DataFrame({"taxon": SPECIES[:30]} | dict.fromkeys(shares, reads / 977))
    assert follow(table.assign(assigned=reads)) == {
        "--counts assigned": Spectrum.from_counts(reads)
    }


def test_a_gene_is_not_offered_as_the_sample(follow):
    table = pd.DataFrame({"count": zipf(200, 30), "v": ["V1", "V2", "V3", "V4"] * 50})
    table["nt"] = sequences(200)
    table = pd.concat([table, table[:1], table[1:3].assign(v="V9")], ignore_index=True)
    assert follow(table) == {
        "--items v --items nt": Spectrum.from_counts(table.groupby(["v", "nt"])["count"].sum()),
        "--format counts": Spectrum.from_counts(table["count"]),
    }


@pytest.mark.parametrize("style", ["{}", "The {0} of {0} and Sons"])
def test_no_offer_counts_the_header_of_two_columns_of_names(follow, style):
    left = [style.format(NAMES[i].title()) for i in zipf(150, 100)]
    right = [style.format(NAMES[100 + i].title()) for i in zipf(150, 140, seed=2)]
    text = pd.DataFrame({"owners": left, "boats": right}).to_csv(index=False)
    found = follow(text)
    assert found["--items 1 --counts none"] == Spectrum.from_tokens(left)
    assert found["--items 2 --counts none"] == Spectrum.from_tokens(right)
    assert found["--format edges"] == Spectrum.from_tokens(left)


@pytest.mark.parametrize(
    "words", [[f"{x}{end}" for x in NAMES for end in ".!"], ["the", "of", "and"]]
)
def test_a_word_is_not_a_tools_remainder(load, words):
    words = [*words, "unmatched", "unassigned"]
    assert load("".join(f"{n}\t{x}\n" for x, n in zip(words, zipf(999, 9), strict=False))).k == len(
        words
    )


def test_a_header_above_tokens_gets_a_warning(load):
    tokens = "\n".join(NAMES[i] for i in zipf(300, 200))
    assert codes(load(f"Sõnad\n{tokens}")) == ["doubtful_header"]
    assert codes(load(tokens)) == []


@pytest.mark.parametrize("title", ["A_cpm", "C"])
def test_counts_per_million_beside_the_counts(follow, title):
    table = pd.DataFrame({"gene": NAMES[:40], "A": zipf(40, 900), "B": zipf(40, 900, seed=2) - 1})
    table[title] = (1e6 * table.A / table.A.sum()).round().astype(int)
    found = follow(table.assign(D=table.B[::-1].to_numpy()))
    assert found[f"--drop {title}"].n == table.A.sum() + 2 * table.B.sum()


@pytest.mark.parametrize("row", ["Sequenced,5000", "Kinds,20", "Mean,9"])
def test_a_summary_above_a_list_gets_a_warning(load, row):
    rows = "".join(f"{x.title()},{90 // i**2 + 1}\n" for i, x in enumerate(NAMES[:20], 1))
    assert codes(load(f"name,count\n{row}\n{rows}")) == ["may_not_be_data"]
    assert codes(load(f"name,count\n{rows}")) == []


def test_two_measures_are_doubted_as_edges(load):
    rng = np.random.default_rng(1)
    measures = pd.DataFrame({"pikkus": rng.normal(170, 9, 300), "kaal": rng.normal(70, 9, 300)})
    assert "edges_may_be_measures" in codes(load(measures.round()))
    edges = pd.DataFrame({"i": zipf(300, 80), "j": rng.integers(80, size=300)})
    assert "edges_may_be_measures" not in codes(load(edges))


@pytest.mark.parametrize("name", ["<i>Acer alba</i>", "**Acer alba**", "Acer al ba", "Acer alba\0"])
def test_a_name_with_stray_marks_is_merged_or_doubted(load, name):
    rows = [f"{site},{x},2" for site in "AB" for x in SPECIES[:5]]
    data = load(
        "\n".join(["site,species,count", *rows, "A,Acer alba,1", f"B,{name},1", "A,Ilex sp,1"])
    )
    assert (data.k, codes(data)) == ((7, []) if "\0" in name else (8, ["names_differ_in_case"]))


def study_of(folder, **tables):
    for name, table in tables.items():
        pd.DataFrame(table).to_csv(folder / f"{name}.csv", index=False)
    return dpl.read_study(folder)


def shared(study):
    return int(((item_counts(study)[0] > 0).sum(axis=0) == 2).sum())


def test_clonotypes_are_matched_by_their_sequences_and_not_their_numbers(tmp_path):
    def contigs(clones):
        rows = [
            (f"cell{i}", f"contig{i}", "TRB", f"clonotype{list(Counter(clones)).index(x) + 1}", x)
            for i, x in enumerate(clones)
        ]
        columns = ["barcode", "contig_id", "chain", "raw_clonotype_id", "cdr3_nt"]
        return pd.DataFrame(rows, columns=columns).assign(reads=900)

    a, b, c, d = sequences(4)
    study = study_of(tmp_path, one=contigs([a, a, a, b, c]), two=contigs([d, d, a]))
    assert shared(study) == 1
    assert study.counts[a].tolist() == [3, 1]


def test_the_samples_of_one_file_may_number_their_own_clonotypes():
    a, b, c = sequences(3)
    cells = {"cell_id": range(6), "sample_id": list("xxxyyy"), "junction": [a, a, b, c, c, a]}
    study = dpl.read_study(pd.DataFrame(cells).assign(clone_id=[1, 1, 2] * 2))
    assert (shared(study), study.counts[a].tolist()) == (1, [2, 1])


def test_the_numbers_of_rows_match_nothing(tmp_path):
    study = study_of(
        tmp_path,
        a={"id": [1, 2, 3], "count": [5, 1, 1]},
        b={"id": [1, 2, 3, 4], "count": [9, 4, 1, 1]},
    )
    assert (item_counts(study)[0], codes(study)) == (None, ["items_not_matched"])
    assert shared(dpl.read_study(tmp_path, items="id")) == 3


def test_files_that_name_their_items_by_other_columns(tmp_path):
    first = {"species": SPECIES[:3], "count": [5, 1, 1]}
    assert shared(study_of(tmp_path, a=first, b={"taxon": SPECIES[1:4], "count": [3, 2, 1]})) == 2
    study = study_of(tmp_path, b={"common name": NAMES[:3], "count": [3, 2, 1]})
    assert item_counts(study)[0] is None
    with pytest.raises(InputError, match="cannot be pooled"):
        dpl.read(tmp_path)


def test_every_file_names_its_items_by_the_same_columns(tmp_path):
    one = {"word": ["run", "go", "be"], "pos": ["n", "v", "v"], "count": [5, 2, 1]}
    two = {"word": ["run", "run", "be"], "pos": ["n", "v", "v"], "count": [4, 2, 1]}
    assert shared(study_of(tmp_path, one=one, two=two)) == 2


def test_the_samples_of_one_repertoire_file_share_clonotypes():
    a, b, c = sequences(3)
    table = pd.DataFrame({"sample_id": list("xxxyy"), "junction": [a, b, b, b, c]})
    study = dpl.read_study(table.assign(duplicate_count=[5, 2, 1, 3, 1]))
    assert (shared(study), study.samples["x"].k) == (1, 3)
