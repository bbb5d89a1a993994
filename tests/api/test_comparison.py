import dataclasses

import numpy as np
import pytest
from support import needs_shared, spectrum

import dplstan as dpl
from dplstan.api import comparison as module
from dplstan.models.catalogue import get_model
from dplstan.sampling import running
from dplstan.sampling.running import draw_posterior


@pytest.mark.slow
def test_moby_dick_is_a_tie_between_the_two_new_models(moby_comparison):
    table = moby_comparison.table
    assert set(table.index[:2]) == {"gbfry", "beta_prime"}
    expected = {"gbfry": -845.90, "beta_prime": -845.98, "ggp": -1312.53, "pitman_yor": -1312.53}
    assert table["log_evidence"].to_dict() == pytest.approx(expected, abs=0.2)
    assert table["ks"][:2].max() < table["ks"][2:].min()
    assert table["weight"].tolist() == pytest.approx([0.5, 0.5, 0, 0], abs=0.06)
    assert "Two power laws beat one" in moby_comparison.verdict
    assert " tie" in moby_comparison.verdict
    assert "<table" in moby_comparison._repr_html_()


def test_the_rivals_stand_beside_the_four_models(moby_comparison):
    four, found = {"gbfry", "beta_prime", "ggp", "pitman_yor"}, moby_comparison.to_dict()
    for part in ("fits", "weights", "evidence", "checks", "predictive"):
        assert getattr(moby_comparison, part).keys() == four
    assert found["models"].keys() == four
    assert found["winner"] == moby_comparison.winner == moby_comparison.best.model
    assert found["rivals"]["lognormal"].keys() == found["models"]["ggp"].keys()
    rivals = moby_comparison.rivals
    expected = {"lognormal": -862.48, "negative_binomial": -6412.21}
    assert rivals["log_evidence"].to_dict() == pytest.approx(expected, abs=0.2)
    assert rivals.loc["lognormal", "spread"] == pytest.approx(2.876, abs=0.02)
    assert not moby_comparison.warnings


@pytest.mark.parametrize(
    ("models", "rivals", "beside"),
    [
        (None, None, ["lognormal", "negative_binomial"]),
        (None, False, []),
        (["ggp"], None, []),
        (["ggp", "lognormal"], True, ["negative_binomial"]),
    ],
)
def test_naming_models_leaves_the_rivals_out(models, rivals, beside):
    assert [model.name for model in module.resolve_models(models, rivals)[1]] == beside


@pytest.mark.slow
def test_a_rival_wins_in_either_place_but_is_best_only_as_a_member(moby_comparison):
    ggp, lognormal = moby_comparison.fits["ggp"], moby_comparison.rival_fits["lognormal"]
    beside = dpl.Comparison([ggp], rivals=[lognormal], replicates=0)
    member = dpl.Comparison([ggp, lognormal], replicates=0)
    assert (beside.winner, beside.best, beside.weights) == ("lognormal", ggp, {"ggp": 1})
    assert (member.winner, member.best) == ("lognormal", lognormal)
    assert member.verdict == beside.verdict
    assert member.rivals.empty
    assert list(member.rivals) == list(beside.rivals)


def test_a_rival_that_cannot_be_fitted_is_told_and_loses_nothing_else(small_fit, monkeypatch):
    def fit(data, model, **options):
        if model.name != "ggp":
            raise dpl.EngineError("out of luck")
        return small_fit

    monkeypatch.setattr(module, "fit", fit)
    with pytest.warns(dpl.DplstanWarning, match="out of luck"):
        result = dpl.compare(small_fit.data, "ggp", rivals=True, replicates=0)
    assert (result.winner, result.errors) == ("ggp", {})
    assert "out of luck" in result.to_dict()["rivals"]["lognormal"]["error"]


@pytest.mark.slow
def test_many_data_sets_get_their_winner_in_columns_and_no_more_rows():
    data = dpl.simulate(dpl.Lognormal(spread=1, eta=300), 10_000, seed=1)
    with pytest.warns(dpl.DplstanWarning, match="hump"):
        table = dpl.compare_many([data], ["ggp"], rivals=True, seed=1, replicates=0)
    assert table[["model", "winner", "rival"]].to_numpy().tolist() == [["ggp", *["lognormal"] * 2]]
    assert table["rival_lead"][0] > 10


def test_the_forecast_is_the_weighted_average(moby, moby_comparison):
    means = {
        name: fit.predict(100 * moby.n)["k_mean"][0] for name, fit in moby_comparison.fits.items()
    }
    expected = sum(means[name] * weight for name, weight in moby_comparison.weights.items())
    assert moby_comparison.predict(100 * moby.n)["k_mean"][0] == pytest.approx(expected, rel=0.01)


@needs_shared
@pytest.mark.slow
def test_the_best_model_can_still_be_wrong():
    with pytest.warns(dpl.DplstanWarning, match="hump"):
        result = dpl.compare(spectrum("kmers"), ["gbfry", "ggp"], seed=1, replicates=2)
    assert not any(check.passed for check in result.checks.values())
    assert result.verdict.startswith("None of these models describes the data")


@pytest.mark.slow
def test_one_model_failing_loses_only_its_row(small, monkeypatch, tmp_path):
    def fit(data, model, **options):
        if get_model(model).name == "stable":
            raise dpl.EngineError("out of luck")
        return dpl.fit(data, model, **options)

    monkeypatch.setattr(module, "fit", fit)
    with pytest.warns(dpl.DplstanWarning, match="out of luck"):
        result = dpl.report(
            small, tmp_path / "r.html", models=["stable", "ggp"], seed=1, replicates=5
        )
    assert result.table["ok"].to_dict() == {"ggp": True, "stable": False}
    assert result.to_dict()["models"]["stable"]["error"]
    assert "out of luck" in (tmp_path / "r.html").read_text()


@pytest.mark.slow
def test_chains_that_disagree_cannot_win(moby_comparison):
    fit = moby_comparison.fits["gbfry"]
    broken = dataclasses.replace(
        fit, draws=fit.draws | {"tau": np.sort(fit.draws["tau"], axis=None).reshape(4, -1)}
    )
    result = dpl.Comparison([broken, moby_comparison.fits["ggp"]], replicates=0)
    assert result.weights == {"gbfry": 0, "ggp": 1}
    assert "GBFRY takes no part" in result.warnings[-1]


@pytest.mark.slow
def test_a_backtest_says_when_a_model_could_not_be_refitted(small, monkeypatch):
    def fit(data, model, **options):
        if get_model(model).name == "stable":
            raise dpl.EngineError("out of luck")
        return draw_posterior(data, model, **options)

    result = dpl.compare(small, ["stable", "ggp"], seed=1, replicates=0)
    assert result.backtest(2)["converged"].all()
    monkeypatch.setattr(running, "draw_posterior", fit)
    with pytest.warns(dpl.DplstanWarning, match="failed or did not converge"):
        assert not result.backtest(2)["converged"].any()


@pytest.mark.slow
def test_fits_of_different_data_are_not_compared(moby_fit, small_fit):
    with pytest.raises(dpl.InputError, match="same data"):
        dpl.Comparison([moby_fit, small_fit])
