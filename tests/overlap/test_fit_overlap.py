"""`fit_overlap` and `dplstan overlap`, as users meet them."""

import json

import numpy as np
import pandas as pd
import pytest
from compiled import needs_all

import dplstan as dpl
from dplstan.cli import run
from dplstan.overlap.counts import SIMILARITIES, JointCounts, similarities
from dplstan.overlap.selection import joint_counts

slow = pytest.mark.slow


def holds(row, truth, prefix=""):
    return row[f"{prefix}q2.5"] <= truth <= row[f"{prefix}q97.5"]


def codes(first, second):
    data = JointCounts.of(("a", "b"), np.array(first), np.array(second))
    return [found.code for found in data.diagnostics()]


@pytest.fixture
def files(pair, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, sample in zip(("wet", "dry"), pair, strict=True):
        pd.Series(sample, name="count").rename_axis("species").to_csv(f"{name}.csv")
    return ["wet.csv", "dry.csv"]


@pytest.fixture
def study():
    counts = {"species": ["oak", "elm", "ash"], "p1": [3, 1, 0], "p2": [0, 5, 1], "p3": [2, 0, 7]}
    return dpl.read_study(pd.DataFrame(counts), {"p1": "wet", "p2": "wet", "p3": "dry"})


@slow
def test_the_intervals_hold_the_populations(fit, populations, counts):
    assert (fit.ok, fit.warnings, fit.samples) == (True, (), ("wet", "dry"))
    table = fit.similarity()
    for name, truth in zip(SIMILARITIES, similarities(populations, np.ones(1500)), strict=True):
        assert holds(table.loc[name], truth)
    assert table.loc["horn", "observed"] < table.loc["horn", "q2.5"]
    for side, name in enumerate(fit.samples):
        assert holds(fit.unseen_in().loc[name], populations[1 - side] @ (counts[side] == 0))


@slow
def test_a_forecast_starts_at_the_data_and_holds_what_comes(fit, populations, counts):
    now, *ahead = fit.predict(times=[1, 10, (1, 20)]).to_dict("records")
    for name, value in fit.observed.items():
        assert [now[f"{name}_q2.5"], now[f"{name}_q97.5"]] == pytest.approx([value, value])
    assert [row["times"] for row in ahead] == [10, (1, 20)]
    for row in ahead:
        further = populations.T * [2000, 700] * (np.array(row["times"]) - 1)
        grown = counts + np.random.default_rng(3).poisson(further.T)
        for name, truth in JointCounts.of(("a", "b"), *grown).observed().items():
            assert holds(row, truth, f"{name}_"), name
    assert ahead[1]["shared_q97.5"] <= (counts[0] > 0).sum()
    for times in (0.5, 1e4, [], [(1, 2, 3)], "many", np.nan):
        with pytest.raises(dpl.InputError, match="multiples of the present effort"):
            fit.predict(times=times)


@slow
def test_two_halves_of_one_sample_are_alike(moby):
    whole = np.repeat(moby.sizes, moby.clusters)
    half = np.random.default_rng(1).binomial(whole, 0.5)
    table = dpl.fit_overlap([pd.Series(half), pd.Series(whole - half)], seed=1).similarity()
    assert table.loc["bray_curtis_similarity", "observed"] < 0.9
    assert (table["q50"] > [0.995, 0.999, 0.98]).all()


@slow
def test_samples_with_no_name_in_common_are_unlike_and_warned_of(pair):
    other = {name.upper(): count for name, count in pair[1].items()}
    with pytest.warns(dpl.DplstanWarning, match="keys may not agree"):
        fit = dpl.fit_overlap((pair[0], other), seed=1)
    assert fit.similarity()["q97.5"].max() < 0.03
    assert fit.unseen_in()["q2.5"].min() > 0.97


@slow
@pytest.mark.filterwarnings("ignore::dplstan.DplstanWarning")
def test_tiny_samples_and_a_short_run_say_that_they_are_doubtful():
    fit = dpl.fit_overlap(({"oak": 1}, {"oak": 1, "elm": 1}), seed=1, draws=50)
    assert not fit.ok
    assert "under 30 observations" in fit.warnings[0]
    assert fit.warnings[-1].startswith("Do not rely on the overlap")
    table = fit.similarity()
    assert (table["q97.5"] - table["q2.5"]).min() > 0.3
    assert fit.predict(times=[1, 1000]).notna().all(axis=None)


def test_doubtful_counts_are_recognised(counts):
    whole = counts[0]
    assert codes(*counts) == []
    assert codes(whole, np.random.default_rng(1).binomial(whole, 0.3)) == ["nested_samples"]
    assert codes(whole * (whole > 1), counts[1]) == ["filtered"]
    assert codes(whole, counts[1] > 0) == ["only_singletons"]


def test_samples_are_chosen_pooled_and_matched_by_name(study):
    def columns(data, between=None, group=None):
        found = joint_counts(data, between, group)
        return found.names, found.counts.T.tolist()

    assert columns(study, ("p3", "p1")) == (("p3", "p1"), [[0, 1], [2, 3], [7, 0]])
    assert columns(study, ("wet", "dry"), "group") == (("wet", "dry"), [[1, 7], [3, 2], [6, 0]])
    mappings = {1: {("a", 1): 2, "b": 1}, 2: pd.Series([4, 1, 2], ["b", "c", "c"]), 3: {"d": 1}}
    assert columns(mappings, (1, 2)) == (("1", "2"), [[0, 3], [1, 4], [2, 0]])


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        (None, {}, "have 3: 'p1', 'p2', 'p3'. Choose two"),
        (None, {"between": ("p1", "p9")}, "not 'p1', 'p9'"),
        (None, {"between": ("p1", "p1")}, "Choose two"),
        (None, {"between": ("p1", "p2"), "group": "group"}, "two groups"),
        (({"a": 2, "b": 1}, {"b": 1, "a": 2}), {}, "same count of every item"),
        (({"a": 2}, {"a": 0}), {}, "'second' has no count above 0"),
        (({"a": 2}, {"a": 0.5}), {}, "Sample 'second': The count 0.5"),
        (({"a": 2}, {"a": 1}), {"group": "diet"}, "needs metadata"),
        (([3, 1, 2], [1, 1, 5]), {}, "which item is which"),
        ({"a": [3, 1], "b": [1, 1, 5]}, {}, "which item is which"),
        (dpl.Study({"a": [3, 1], "b": [1, 5]}), {}, "which item is which"),
    ],
)
def test_what_has_no_answer_is_refused(study, data, options, message):
    with pytest.raises(dpl.InputError, match=message):
        dpl.fit_overlap(data or study, **options)


@slow
def test_a_saved_fit_gives_the_same_answers(fit, tmp_path):
    fit.save(tmp_path / "fit.json")
    again = dpl.load(tmp_path / "fit.json")
    assert again.predict(times=3).equals(fit.predict(times=[2, 3]).tail(1).reset_index(drop=True))
    assert (again.ok, repr(again)) == (True, repr(fit))
    posterior = again.to_arviz().posterior
    assert posterior["horn"].shape == (4, 400)
    median = float(posterior["unseen_in"].sel(sample="dry").median())
    assert median == pytest.approx(fit.unseen_in().loc["dry", "q50"], abs=0.01)


@slow
def test_the_figure_shows_the_answers(fit):
    left, right = dpl.plots.overlap(fit, times=(2, 5))
    medians = [*fit.similarity()["q50"], *fit.unseen_in()["q50"]]
    assert list(left.lines[0].get_xdata()) == medians
    assert right.lines[0].get_ydata()[-1] == fit.predict(times=[(2, 5)])["shared_q50"][0]


@slow
def test_the_command_gives_the_same_answers(fit, files, capsys, tmp_path):
    assert run(["overlap", *files, "--seed=1", "--times=2,5", "--plot=o.svg", "--json"]) == 0
    found = json.loads(capsys.readouterr().out)
    assert (found["samples"], found["ok"], found["observed"]) == (
        ["wet", "dry"],
        True,
        fit.observed,
    )
    assert found["population"]["horn"]["q50"] == fit.similarity().loc["horn", "q50"]
    assert found["unseen_in"] == fit.unseen_in().to_dict("index")
    assert found["predictions"][0].keys() == {"times", *fit.observed}
    assert found["predictions"][0]["times"] == [2, 5]
    assert "shared items" in (tmp_path / "o.svg").read_text()
    assert run(["overlap", *files, "--seed=1"]) == 0
    assert "at 10x" in capsys.readouterr().out
    with pytest.raises(dpl.InputError, match="also the input"):
        dpl.fit_overlap(files, seed=1).save("dry.csv")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--times 0.5", "--times takes multiples"),
        ("--times 2,x", "--times takes multiples"),
        ("--between wet damp", "Choose two with --between"),
        ("--min-count 2", "left-truncated"),
        ("--plot link.svg", "also the input"),
    ],
)
def test_the_command_refuses_before_it_fits(files, capsys, tmp_path, options, message):
    (tmp_path / "link.svg").symlink_to("dry.csv")
    assert run(["overlap", *files, *options.split()]) == 2
    assert message in capsys.readouterr().err


def test_export_writes_the_program_and_the_chosen_pair(study, tmp_path):
    study.counts.sparse.to_dense().T.rename_axis("species").to_csv(table := tmp_path / "t.csv")
    line = ["export", str(table), "--model=overlap", "--between", "p3", "p1", "-o", str(tmp_path)]
    assert run(line) == 0
    block = json.loads((tmp_path / "data.json").read_text())
    assert np.argwhere(block["items"]).tolist() == [[0, 1], [2, 3], [7, 0]]
    assert block["depth"] == [1, 4 / 9]
    assert "matrix pair_items(" in (tmp_path / "model.stan").read_text()
    with pytest.raises(dpl.InputError, match="chooses two samples"):
        dpl.stan_data(study, "study", group="group")


@needs_all
def test_the_engines_agree(fit, pair):
    other = dpl.fit_overlap(pair, engine="cmdstan", seed=2)
    ours, theirs = fit.similarity(), other.similarity()
    assert other.ok
    assert ((ours["q50"] - theirs["q50"]).abs() < (ours["q97.5"] - ours["q2.5"]) / 10).all()
