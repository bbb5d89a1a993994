import json
import re
import warnings

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from support import SHARED, needs_shared, reference

import dplstan as dpl
from dplstan.studies.groups import effects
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
    assert "couple was taken as levels" in table.attrs["notes"][1]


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
    p = regression.effects(noise.T, [np.array([-1.0, 1, 0])])[0].p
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


def test_halves_of_pairs_are_left_out_and_named():
    study = study_of(RICHNESS, g=list("abababab"), subject=list("uuvvwwxy"))
    with pytest.warns(dpl.DplstanWarning, match="same subject.*'s6', 's7'"):
        table = study.contrast("g", adjust="subject")
    assert table.attrs["left_out"] == ["s6", "s7"]
    assert "a (3) and b (3)" in table.attrs["notes"][0]
    assert table["p"][0] == pytest.approx(stats.ttest_rel(LOGS[1:6:2], LOGS[:6:2]).pvalue)


def test_sweeping_blocks_out_is_the_same_as_giving_each_a_column():
    rng = np.random.default_rng(1)
    group, blocks = rng.integers(3, size=60), rng.integers(-1, 12, size=60)
    own = np.column_stack([np.eye(3)[group], rng.normal(size=60)])
    y, contrast = rng.normal(size=(60, 4)) * (1 + group[:, None]), np.array([1.0, 0, -1, 0])
    swept = Regression(own, group, blocks).effects(y, [contrast])[0]
    x = np.hstack([own, blocks[:, None] == np.arange(12)])
    weights, rest = contrast @ np.linalg.pinv(x)[:4], np.eye(60) - x @ np.linalg.pinv(x)
    free = np.diag(rest) > 1e-9
    inflation = free / np.maximum(np.diag(rest), 1e-9)
    for column, p in zip(y.T, swept.p, strict=True):
        squares = (rest @ column) ** 2 * inflation
        variances = (np.bincount(group, squares) / np.bincount(group, free))[group]
        c = np.diag(weights**2 * inflation) @ rest @ np.diag(variances) @ rest
        t = weights @ column / np.sqrt(weights**2 @ squares)
        assert p == pytest.approx(2 * stats.t.sf(abs(t), np.trace(c) ** 2 / np.trace(c @ c)))


def test_large_and_small_blocks_mix(monkeypatch):
    study = study_of(RICHNESS, g=list("abababab"), site=list("xxxxxyyy"))
    swept = study.contrast("g", adjust="site")
    monkeypatch.setattr(effects, "_SMALL_BLOCK", 3)
    pd.testing.assert_frame_equal(study.contrast("g", adjust="site"), swept)


LATER = [22, 23, 35, 25, 44, 52, 61, 37]
TRIAL = {"arm": TWO * 2, "time": ["t0"] * 8 + ["t1"] * 8, "subject": list("klmnopqr") * 2}


@pytest.mark.parametrize("role", ["adjust", "average"])
def test_groups_by_time_get_the_interaction_that_r_gives(role):
    table = study_of(RICHNESS + LATER, **TRIAL).contrast(["arm", "time"], **{role: "subject"})
    first = table.iloc[0]
    assert (first["level"], first["against"]) == ("b: t1 ÷ t0", "a: t1 ÷ t0")
    # nlme's lme(y ~ arm * time, random = ~ 1 | subject), and t.test on the subjects' changes.
    assert np.log(first["ratio"]) == pytest.approx(0.2611862, rel=1e-6)
    assert list(first[["p", "low", "high"]]) == pytest.approx([0.006191791, 1.1132802, 1.514464])
    assert "the change with time depends on arm (the interaction)" in table.attrs["summary"]


def test_a_subject_who_drops_out_still_counts_between_the_groups():
    columns = {name: values[:-1] for name, values in TRIAL.items()}
    table = study_of(RICHNESS + LATER[:-1], **columns).contrast(["time", "arm"], "subject")
    rows, later = (
        table.query("measure == 'richness'").set_index(["level", "against"]),
        np.log(LATER),
    )
    for pair, test in {
        ("t0 / b", "t0 / a"): stats.ttest_ind(LOGS[4:], LOGS[:4], equal_var=False),
        ("t1 / b", "t0 / b"): stats.ttest_rel(later[4:7], LOGS[4:7]),
    }.items():
        found = np.log(rows.loc[pair, ["low", "high"]].tolist())
        assert found == pytest.approx(test.confidence_interval())


def test_advice_about_repeated_subjects_leads_to_an_answer():
    study = study_of(RICHNESS + LATER, **TRIAL, age=list(range(30, 46)))
    for options, advice in [
        ({"group": "arm", "adjust": ["time", "subject"]}, "use average='subject'"),
        ({"group": "arm", "adjust": "time", "average": "subject"}, "use group=['arm', 'time']"),
        (
            {"group": ["arm", "time"], "adjust": ["subject", "age"]},
            "arm * time + age + (1 | subject)",
        ),
    ]:
        with pytest.raises(dpl.InputError, match=re.escape(advice)):
            study.contrast(**options)
    study.metadata["cell"] = study.metadata["arm"] + study.metadata["time"]
    with pytest.raises(dpl.InputError, match="as two columns"):
        study.contrast("cell", adjust="subject")
