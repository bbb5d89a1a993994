import json
import re
import warnings

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from support import SHARED, needs_shared, reference

import dplstan as dpl
from dplstan.studies.groups.regression import Regression, holm


def even(items, each=40):
    """A sample whose every item shows at any fair size, so that its richness is `items`."""
    return dpl.Spectrum([each * 1000], [items])


def study_of(richness, **columns):
    names = [f"s{i}" for i in range(len(richness))]
    samples = dict(zip(names, map(even, richness), strict=True))
    return dpl.Study(samples, pd.DataFrame(columns, index=names))


RICHNESS = [20, 24, 31, 22, 30, 41, 39, 28]
LOGS = np.log(RICHNESS)
TWO = list("aaaabbbb")


@needs_shared
@pytest.mark.parametrize("name", ["eco_mites", "microbe_mothur_mouse_weaning"])
@pytest.mark.filterwarnings("ignore::dplstan.DplstanWarning")
def test_the_values_are_those_of_inext_and_welch(name):
    expected = reference("contrasts").query("data == @name")
    folder = SHARED / "data" / "studies"
    study = dpl.read_study(folder / f"{name}.counts.csv.gz", folder / f"{name}.samples.csv")
    table = study.contrast(expected["group"].iloc[0])
    assert table.iloc[:, :3].to_numpy().tolist() == expected[table.columns[:3]].to_numpy().tolist()
    np.testing.assert_allclose(table.iloc[:, 3:], expected[table.columns[3:]], rtol=5e-5)
    assert table.attrs["common_size"] == expected["common_size"].iloc[0]
    assert len(table.attrs["left_out"]) == expected["left_out"].iloc[0]


def test_each_pair_of_groups_gets_welchs_test_and_holms_adjustment():
    groups = np.array(list("aaabbbcc"))
    table = study_of(RICHNESS, g=groups).contrast("g").query("measure == 'richness'")
    assert list(table["level"] + table["against"]) == ["ba", "ca", "cb"]
    raw = []
    for row in table.itertuples():
        one, other = LOGS[groups == row.level], LOGS[groups == row.against]
        test = stats.ttest_ind(one, other, equal_var=False)
        assert np.log([row.low, row.high]) == pytest.approx(test.confidence_interval())
        raw.append(test.pvalue)
    assert table["p"].min() == pytest.approx(3 * min(raw))


def test_holms_steps():
    adjusted = holm(np.array([0.04, np.nan, 0.01, 0.03, 0.9]))
    np.testing.assert_allclose(adjusted, [0.09, np.nan, 0.04, 0.09, 0.9])


def test_adjusting_for_numbered_pairs_is_the_paired_test():
    table = study_of(RICHNESS, g=TWO, couple=[1, 2, 3, 4] * 2).contrast("g", adjust=["couple"])
    test = stats.ttest_rel(LOGS[4:], LOGS[:4])
    assert table["p"][0] == pytest.approx(test.pvalue)
    assert np.log(table.loc[0, ["low", "high"]].tolist()) == pytest.approx(
        test.confidence_interval()
    )
    assert "couple was taken as levels" in table.attrs["notes"][0]


def test_a_number_gets_a_slope_with_sandwich_errors():
    dose, age = np.array([0, 5, 20, 1, 10, 40, 30, 8.0]), np.array([3, 1.5, 4, 1, 5, 9, 2, 6])
    table = study_of(RICHNESS, dose=dose, age=age).contrast("dose", "age")
    x = np.column_stack([dose, age, np.ones(8)])
    weights, rest = np.linalg.pinv(x)[0], np.eye(8) - x @ np.linalg.pinv(x)
    a = np.diag(weights**2 / np.diag(rest))
    freedom = np.trace(a @ rest) ** 2 / np.trace(a @ rest @ a @ rest)
    reach = stats.t.ppf(0.975, freedom) * np.sqrt(LOGS @ rest @ a @ rest @ LOGS)
    found = np.log(table.loc[0, ["low", "ratio", "high"]].tolist())
    assert found == pytest.approx(weights @ LOGS + reach * np.array([-1, 0, 1]))
    assert "each rise of 10 in dose goes with" in table.attrs["summary"]


def test_false_alarms_stay_near_their_level_when_the_small_group_varies_most():
    rng = np.random.default_rng(1)
    group = np.repeat([0, 1], [15, 5])
    regression = Regression(np.column_stack([np.eye(2)[group], rng.normal(size=20)]), group)
    noise = rng.normal(size=(2000, 20)) * (1 + 3 * group)
    p = np.array([regression.effect(y, np.array([-1.0, 1, 0])).p for y in noise])
    assert 0.035 < np.mean(p < 0.05) < 0.07


def test_a_deeper_group_is_not_a_richer_one_and_a_richer_one_is_found(moby):
    def ratio(shallow):
        samples = {f"a{i}": dpl.thin(moby, 5000, seed=i) for i in range(5)}
        samples |= {f"b{i}": dpl.thin(shallow, 500, seed=9 + i) for i in range(5)}
        return dpl.Study(samples, {s: s[0] for s in samples}).contrast("group").iloc[0]

    assert ratio(moby)["low"] < 1 < ratio(moby)["high"]
    assert ratio(dpl.Spectrum(moby.sizes, 2 * moby.clusters))["low"] > 1


def test_samples_that_share_a_cage_can_be_averaged():
    study = study_of(RICHNESS, g=TWO, cage=list("wwxxyyzz"))
    means = LOGS.reshape(4, 2).mean(axis=1)
    test = stats.ttest_ind(means[2:], means[:2], equal_var=False)
    assert study.contrast("g", average="cage")["p"][0] == pytest.approx(test.pvalue)
    assert "add average='cage'" in study.contrast("g").attrs["notes"][-1]


def test_the_base_is_the_first_level_unless_another_is_named():
    def first(levels, **options):
        return tuple(study_of(RICHNESS, g=levels).contrast("g", **options).iloc[0, 1:3])

    assert first(["day14"] * 4 + ["Day7"] * 4) == ("day14", "Day7")
    assert first(pd.Categorical(TWO, ["unused", "b", "a"])) == ("a", "b")
    assert first([1] * 4 + [0] * 4, against=1) == ("0", "1")


def test_two_columns_give_a_group_for_each_combination():
    table = study_of(RICHNESS, g=TWO, h=[1, 2] * 4).contrast(["g", "h"], against="a / 1")
    assert list(table["level"][:3]) == ["a / 2", "b / 1", "b / 2"]


def test_the_answer_in_words():
    said = study_of([20, 21, 22, 24, 25, 26], g=list("aaabbb")).contrast("g", n=9000)
    assert said.attrs["summary"].startswith(
        "At 9,000 observations a sample, b has 19% more items than a (8 to 32%)."
    )
    unsure = study_of(RICHNESS, g=list("abababab")).contrast("g").attrs["summary"]
    assert re.search(r"do not settle .* from \d+% fewer to \d+% more items than a", unsure)
    assert "no difference" not in unsure


def test_what_is_left_out_is_named_with_its_reason():
    study = study_of([*RICHNESS, 9, 9, 9], g=[*TWO, None, "c", "a"])
    study.samples["s10"] = dpl.Spectrum([2], [2])
    with pytest.warns(dpl.DplstanWarning) as caught:
        table = study.contrast("g")
    assert [str(w.message).rpartition(": ")[2] for w in caught] == ["'s8'.", "'s9'.", "'s10'."]
    assert table.attrs["why_left_out"] == {
        "s8": "It has no value of g.",
        "s9": "Its group, c, has only one sample.",
        "s10": "It has only 4 observations.",
    }
    pd.testing.assert_frame_equal(table, study_of(RICHNESS, g=TWO).contrast("g"))


@pytest.mark.parametrize(
    ("columns", "options", "message"),
    [
        ({"g": list("abcdefgh")}, {}, "different level for every sample"),
        ({"g": [*"1234567", "<8"]}, {}, "'g:number', and mend or empty the cells with '<8'"),
        ({"g": list("aaaaaaab")}, {}, "Only one sample has the level 'b'"),
        ({"g": ["a", "", "", "", "b", "", "", ""]}, {}, "for want of a value: 's1', 's2'"),
        ({"g": ["a"] * 8}, {}, "only one group"),
        ({"G1": TWO}, {}, "no column 'g'. The columns are 'G1'"),
        ({"g": TWO, "run": list("xxxxyyyy")}, {"adjust": "run"}, "confounded with 'run'"),
        ({"g": TWO, "cage": list("wwxxyyzz")}, {"adjust": "cage"}, "use average='cage'"),
        ({"g": TWO, "tag": list("stuvwxyz")}, {"adjust": "tag"}, "level for every sample"),
        ({"g": TWO, "b": list("wwwxxyyy")}, {"adjust": "b"}, "Too few samples are left"),
        ({"g": TWO, "b": list("xyxyxyxy")}, {"average": "b"}, "cannot be averaged"),
        ({"g": TWO}, {"adjust": "g"}, "given twice"),
        ({"g": TWO}, {"against": "z"}, "Choose from 'a', 'b'"),
        ({"g": TWO}, {"n": 1_500_000}, "'a' has 800,000 to 1,240,000"),
    ],
)
def test_a_design_that_cannot_answer_says_why(columns, options, message):
    with pytest.raises(dpl.InputError, match=message):
        study_of(RICHNESS, **columns).contrast("g", **options)


@pytest.mark.parametrize(
    ("levels", "message"),
    [
        (["NA"] * 4 + ["EU"] * 4, "'NA' was taken as a level"),
        (["Sèche", "seche.", "b", "b"] * 2, "kept apart"),
        (["<1", "2", "3", "4", "5"] * 2, "mostly numbers, but holds '<1'"),
    ],
)
def test_doubtful_levels_are_warned_of(levels, message):
    with pytest.warns(dpl.DplstanWarning, match=message):
        study_of(range(20, 20 + len(levels)), g=levels).contrast("g")


def test_measures_at_their_ceiling_are_warned_of():
    samples = {i: dpl.Spectrum([1, 2], [30 + i, 1]) for i in range(8)}
    with pytest.warns(dpl.DplstanWarning, match="ceiling"):
        dpl.Study(samples, dict(enumerate(TWO))).contrast("group")


def test_presences_are_refused():
    study = dpl.Study({i: [1] * (9 + i) for i in range(8)}, dict(enumerate(TWO)))
    with pytest.raises(dpl.InputError, match="presences, not abundances"):
        study.contrast("group")


def test_a_measure_that_never_varies_gets_no_p_value():
    with warnings.catch_warnings(action="error"):
        table = study_of([25] * 8, g=TWO).contrast("g")
    assert (table["ratio"][0], np.isnan(table["p"][0])) == (1, True)
    assert "nothing to test" in table.attrs["summary"]
    json.dumps(table.attrs, allow_nan=False)


def test_incidence_data_compare_in_units_and_cut_lists_are_refused():
    samples = {i: dpl.Spectrum([1, 2, 6], [9 + i, 4, 3], units=6 + i) for i in range(8)}
    table = dpl.Study(samples, dict(enumerate(TWO))).contrast("group")
    assert table.attrs["summary"].startswith("At 6 units a sample")
    with pytest.raises(dpl.InputError, match="cut list"):
        dpl.Study({i: even(9).cut(2) for i in range(8)}, dict(enumerate(TWO))).contrast("group")
