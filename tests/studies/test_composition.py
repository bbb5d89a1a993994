import itertools
import json

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from support import SHARED, needs_shared, reference

import dplstan as dpl
from dplstan.cli import run
from dplstan.studies.groups import composition, distances
from dplstan.studies.groups.permanova import Permutations, principal_coordinates
from dplstan.studies.groups.regression import benjamini_hochberg

pytestmark = pytest.mark.filterwarnings("ignore::dplstan.DplstanWarning")
NAMES = [f"s{i}" for i in range(12)]
SHEET = pd.DataFrame(
    {
        "use": ["mown", "grazed"] * 6,
        "farm": np.repeat(list("abc"), 4),
        "field": [f"f{i // 4}{i % 2}" for i in range(12)],
        "pH": [4.1, 5.0, 6.3, 4.4, 7.2, 5.5, 6.1, 6.9, 4.8, 5.9, 7.5, 5.2],
    },
    NAMES,
)


def meadows():
    """Counts by a formula. The first species is commoner where mown, and each farm has its own."""
    sample, item = np.ogrid[:12, :15]
    counts = (7 * sample * item + sample**2 + 3 * item) % 11 + 30 // (item + 1)
    counts += 25 * (item == 0) * (sample % 2 == 0) + 12 * (item == 3 + sample // 4)
    return pd.DataFrame(counts, NAMES, [f"sp{i}" for i in range(15)])


def study_of(counts, sheet=None):
    rows = counts.rename_axis(index="sample", columns="item").stack().rename("count").reset_index()
    return dpl.read_study(rows, sheet, samples="sample", items="item", counts="count")


@pytest.fixture(scope="module")
def study():
    return study_of(meadows(), SHEET)


def test_distances_are_the_means_over_every_pair_of_subsamples():
    counts = pd.DataFrame([[3, 2, 1, 0], [0, 1, 1, 5], [2, 0, 2, 0]], list("abc"), list("wxyz"))
    every = {
        name: np.array(
            [
                np.bincount(x, minlength=4)
                for x in itertools.combinations(np.repeat(range(4), row), 4)
            ]
        )
        for name, row in counts.iterrows()
    }
    study = study_of(counts)
    bray, sorensen = study.distances(), study.distances(measure="sorensen")
    for a, b in itertools.permutations("abc", 2):
        least = np.minimum(every[a][:, None], every[b])
        assert bray.loc[a, b] == pytest.approx(1 - least.sum(2).mean() / 4)
        items = sum((every[x] > 0).sum(1).mean() for x in (a, b))
        assert sorensen.loc[a, b] == pytest.approx(1 - 2 * (least > 0).sum(2).mean() / items)
    assert bray.attrs == {"common_size": 4, "left_out": []}
    assert (bray.to_numpy() == bray.to_numpy().T).all()
    assert not np.diag(bray).any()


def test_deep_sparse_samples_in_chunks_match_scipys_tails(monkeypatch):
    monkeypatch.setattr(distances, "_CHUNK", 2000)
    rng = np.random.default_rng(1)
    present = rng.random((40, 30)) < np.linspace(1, 0.04, 30)
    counts = pd.DataFrame(
        (rng.lognormal(3, 2, (40, 30)).astype(int) + 30)
        * present
        * 10 ** rng.integers(0, 6, (40, 1))
    )
    counts = counts.rename(index="s{}".format, columns="i{}".format)
    found, size = study_of(counts).distances(300), 300
    rows = counts.loc[found.index[:12]].to_numpy()
    logs = stats.hypergeom.logpmf(
        np.arange(size, 0, -1), rows.sum(1)[:, None, None], rows[..., None], size
    )
    tails = np.exp(logs).cumsum(axis=2).reshape(12, -1)
    expected = (1 - tails @ tails.T / size) * (1 - np.eye(12))
    np.testing.assert_allclose(found.iloc[:12, :12], expected, atol=2e-6)


@needs_shared
@pytest.mark.parametrize("place", range(4))
def test_the_reference_values_of_vegan(place):
    row, folder = reference("composition").iloc[place], SHARED / "data" / "studies"
    study = dpl.read_study(folder / f"{row.data}.counts.csv.gz", folder / f"{row.data}.samples.csv")
    found, table = study.composition(row.group), study.distances(row.common_size)
    assert found.attrs["common_size"] == row.common_size
    assert table.loc[row["first"], row.second] == pytest.approx(row.distance, abs=1e-6)
    assert (found.r2, found.f) == pytest.approx((row.r2, row.f), rel=5e-5)
    for name in ("p", "dispersion_p"):
        assert found[name] == pytest.approx(row[name], abs=4 * np.sqrt(2 * row[name] / 9999))


# vegan 2.7: adonis2(d ~ ..., by = "terms") with the group last, and permutations within any farm.
@pytest.mark.parametrize(
    ("group", "adjust", "expected"),
    [
        ("use", None, (0.2356143, 3.0824005, 0.0029)),
        ("farm", None, (0.2960349, 1.8923621, 0.0162)),
        ("use", "farm", (0.2356143, 4.0245777, 0.0097)),
        ("pH", None, (0.127821, 1.465537, 0.1458)),
    ],
)
def test_permanova_is_that_of_adonis2(study, group, adjust, expected):
    found = study.composition(group, adjust)
    assert (found.r2, found.f) == pytest.approx(expected[:2], rel=1e-4)
    assert found.p == pytest.approx(expected[2], abs=4 * np.sqrt(2 * expected[2] / 9999))
    assert np.isnan(found.dispersion_p) == (group == "pH")


def test_covariates_are_removed_as_in_adonis2(study):
    """Its p differs a little, since it permutes the samples and not their residuals."""
    assert study.composition("farm", "pH").f == pytest.approx(1.6841521)
    found = study.composition("pH", ["use", "farm"])
    assert (found.r2, found.f) == pytest.approx((0.06457179, 1.11943039))


def test_the_dispersion_test_is_that_of_betadisper(study):
    assert study.composition("farm").dispersion_p == pytest.approx(0.8265, abs=0.02)


def test_the_correction_removes_the_bias_of_a_small_group():
    """The corners of a simplex are equally spread in any group, but for a little noise."""
    rng = np.random.default_rng(1)
    points = np.eye(24) * rng.normal(1, 0.03, 24)
    members = np.eye(2)[1 * (np.arange(24) < 4)]
    tests = Permutations(members, members[:, :0], np.zeros(24, int), rng)
    plain, corrected = (tests.dispersion(points @ points.T, members, x) for x in (False, True))
    assert plain < 0.001 < 0.05 < corrected


def test_whole_clusters_are_permuted_and_too_few_are_said_to_be(study):
    found = study.composition("use", average="field")
    assert found.p == pytest.approx(2 / 20, abs=0.012)  # the ways to split six fields in threes
    assert "could not be below about 0.1" in found.attrs["summary"]


def test_a_seed_fixes_the_permutations(study):
    first, again, other = (study.composition("pH", seed=seed).p for seed in (2, 2, 3))
    assert first == again != other


def test_items_get_welchs_test_of_their_expected_roots(study):
    table, counts = study.differing_items("use"), meadows().to_numpy()
    size, j = table.attrs["common_size"], np.arange(70)[:, None, None]
    roots = (np.sqrt(j) * stats.hypergeom.pmf(j, counts.sum(1)[:, None], counts, size)).sum(0)
    p = stats.ttest_ind(roots[::2], roots[1::2], equal_var=False).pvalue
    by_item = table.set_index("item").loc[meadows().columns]
    np.testing.assert_allclose(by_item["p"], p, rtol=1e-5)
    np.testing.assert_allclose(by_item["q"], stats.false_discovery_control(p), rtol=1e-5)
    first = table.iloc[0]
    assert (first["item"], first["level"], first["difference"] > 0) == ("sp0", "mown", True)
    assert first["share_in_level"] == pytest.approx((counts[::2, 0] / counts[::2].sum(1)).mean())
    assert table["q"].is_monotonic_increasing
    np.testing.assert_allclose(
        benjamini_hochberg(np.array([0.04, np.nan, 0.01])), [0.04, np.nan, 0.02]
    )


def test_depth_and_a_small_group_raise_no_false_alarms():
    rng, pool = np.random.default_rng(1), np.arange(1, 81) ** -0.7
    shares = rng.dirichlet(15 * pool / pool.sum(), 44)
    counts = pd.DataFrame(rng.multinomial([300] * 40 + [3000] * 4, shares))
    counts = counts.rename(index="s{}".format, columns="i{}".format)
    study = study_of(counts, dict(zip(counts.index, "a" * 40 + "b" * 4, strict=True)))
    assert study.composition("group").p > 0.05
    assert study.differing_items("group")["q"].min() > 0.05


def test_equal_diversity_is_not_the_whole_story():
    counts = meadows()
    counts.iloc[1::2] = counts.iloc[::2, ::-1].to_numpy()
    said = study_of(counts, SHEET).composition("use").attrs["summary"]
    assert said.startswith("Although diversity shows no clear difference, composition")


def test_samples_that_share_nothing_or_are_identical_get_a_true_answer():
    apart = pd.DataFrame(np.kron(np.eye(12, dtype=int), [9, 4, 2]), NAMES).rename(
        columns="i{}".format
    )
    with pytest.warns(dpl.DplstanWarning, match="almost no items in common"):
        assert study_of(apart, SHEET).composition("use").p == 1
    same = study_of(pd.DataFrame([[9, 4, 2]] * 12, NAMES, list("xyz")), SHEET)
    assert "nothing to test" in same.composition("use").attrs["summary"]
    assert same.differing_items("use")["q"].isna().all()


def test_what_cannot_be_compared_is_refused(study):
    with pytest.raises(dpl.InputError, match="which item is which"):
        dpl.Study(study.samples, SHEET).composition("use")
    with pytest.raises(dpl.InputError, match="bray_curtis, sorensen"):
        study.distances(measure="unifrac")
    with pytest.raises(dpl.InputError, match="No sample has 9,000"):
        study.distances(9000)


def test_a_huge_common_size_is_lowered_with_a_warning_unless_it_was_stated(study, monkeypatch):
    monkeypatch.setattr(composition, "_MOST_DRAWN", 600)
    with pytest.warns(dpl.DplstanWarning, match="at a size of 50"):
        pd.testing.assert_frame_equal(study.distances(), study.distances(50))
    assert study.distances(100).attrs["common_size"] == 100


@pytest.fixture
def command(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    numbered = dict(zip(NAMES, map(str, range(1, 13)), strict=True))
    meadows().rename(index=numbered).rename_axis("sample").to_csv("counts.csv")
    SHEET.rename(index=numbered).rename_axis("sample").to_csv("sheet.csv")

    def call(line, status=0):
        assert run(f"study counts.csv --metadata sheet.csv --no-fit {line}".split()) == status
        out, call.err = capsys.readouterr()
        return json.loads(out) if "--json" in line else " ".join(out.split())

    return call


@pytest.mark.slow
def test_the_command_reports_it_and_writes_distances_that_others_read(command, study, tmp_path):
    found = command("--group use --adjust farm --item-name beetles --json -o r.html --tables .")
    expected = study.composition("use", "farm")
    assert {key: found["composition"][key] for key in expected.index} == pytest.approx(
        dict(expected)
    )
    assert found["differing_items"][0]["item"] == "sp0"
    assert "Of the beetles" in found["findings"][1]
    lines = (tmp_path / "distances.tsv").read_text().splitlines()
    assert lines[0].split("\t") == ["", *map(str, range(1, 13))]
    table = pd.read_csv("distances.tsv", sep="\t", index_col=0)
    np.testing.assert_allclose(table, study.distances(), atol=1e-8)
    page = (tmp_path / "r.html").read_text()
    assert "Do the groups hold different beetles?" in page
    assert 'id="items"' in page


def test_the_ordination_finds_points_in_a_plane_again():
    points = np.array([[-3.0, 0], [3, 0], [0, 1], [0, -1]])
    places, shares = principal_coordinates(np.linalg.norm(points[:, None] - points, axis=2))
    np.testing.assert_allclose(np.abs(places), np.abs(points), atol=1e-7)
    assert shares == pytest.approx([0.9, 0.1])


def test_the_distances_may_not_overwrite_an_input(command, tmp_path):
    SHEET.set_axis(range(1, 13)).rename_axis("sample").to_csv("distances.tsv", sep="\t")
    command("--metadata distances.tsv --group use -o r.html --tables .", status=2)
    assert "is also the input" in command.err


def test_too_many_samples_skip_the_composition_and_keep_the_rest(command, monkeypatch):
    monkeypatch.setattr(composition, "MOST_SAMPLES", 11)
    found = command("--group use --json")
    assert (found["composition"], found["differing_items"]) == (None, None)
    assert len(found["contrasts"]) == 3
    assert "up to 11 samples" in found["findings"][1]


def test_the_output_says_how_the_group_was_understood(command):
    assert "use was taken as levels, with these samples: grazed (6) and mown (6)." in command(
        "--group use"
    )
    found = command("--group pH --json")
    assert (found["group_type"], found["group_range"]) == ("quantity", [4.1, 7.5])
    assert found["notes"][0].startswith("pH was taken as a quantity, from 4.1 to 7.5.")
