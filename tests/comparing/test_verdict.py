"""What a comparison says, in what order, and the doubts that it adds."""

import re
from dataclasses import replace

import numpy as np
import pytest
from support import SHARED, needs_shared, spectrum

import dplstan as dpl
from dplstan.api.comparison import ranking_of
from dplstan.api.result import posterior_of
from dplstan.base.messages import has_code
from dplstan.comparing.exponents import worth_printing
from dplstan.comparing.ranking import Ranking
from dplstan.comparing.verdict import caveats, judge
from dplstan.sampling.bridge import Evidence

pytestmark = pytest.mark.filterwarnings("ignore::dplstan.DplstanWarning")
ALTERNATIVES = ("lognormal", "negative_binomial")


def compare(data, models=("ggp",), **options):
    return dpl.compare(data, models, seed=1, replicates=0, **options)


@pytest.fixture
def scored(moby_comparison):
    """Moby Dick's fits with evidence of our choosing, and checks that all pass."""
    evaluated = ranking_of(moby_comparison).evaluated

    def ranking(**log_evidence):
        chosen = {
            name: replace(
                evaluated[name], evidence=Evidence(value, 0), check=evaluated["gbfry"].check
            )
            for name, value in log_evidence.items()
        }
        return Ranking(chosen, {}, ALTERNATIVES)

    return ranking


def said(ranking):
    return " ".join(judge(ranking).sentences)


def test_a_books_verdict_answers_in_order_with_the_margin_over_the_best_rival(
    moby, moby_comparison
):
    text = moby_comparison.verdict
    parts = [
        "passes the posterior predictive checks",
        "beats the best alternative model, the lognormal, with a log Bayes factor of 17.",
        "Two power laws beat one",
        f"Heaps' exponent of {moby.clusters[0] / moby.k:.3f}",
        "σ =",
        "σ is an extrapolation",
    ]
    assert sorted(parts, key=text.index) == parts
    assert "467" not in text


def test_the_margin_over_one_power_law_is_given_where_it_is_the_narrower(scored):
    text = said(scored(gbfry=0, ggp=-12, lognormal=-40))
    assert "A power law beats the lognormal, with a log Bayes factor of 40." in text
    assert "Two power laws beat one, with a log Bayes factor of 12." in text
    assert "beat one, with a log Bayes factor of 467." in said(scored(gbfry=0, ggp=-467))


def test_one_power_law_is_enough_if_it_ties(scored):
    text = said(scored(gbfry=0, ggp=-2, lognormal=-40))
    assert "One power law is enough" in text
    assert "Under GGP, σ =" in text
    assert "τ" not in text


def test_a_few_items_get_one_sentence_and_no_exponent(scored):
    ranking = scored(gbfry=0, ggp=-1, lognormal=-1)
    for one in ranking.evaluated.values():
        one.fit = replace(one.fit, data=dpl.Spectrum([1, 5], [2, 1]))
    assert said(ranking) == "The data are too few to test these models, or to tell them apart."


def test_a_winning_rival_is_described_and_no_exponent_is_quoted(scored):
    verdict = judge(scored(gbfry=-8, ggp=-400, lognormal=0, negative_binomial=-900))
    text = " ".join(verdict.sentences)
    assert "The lognormal beats the best power law, GBFRY, with a log Bayes factor of 8.0" in text
    assert "do not quote σ or τ" in text
    assert "Under the lognormal" in text
    assert not re.search("σ =|laws beat one", text)
    assert not verdict.caveats


@pytest.mark.parametrize("lead", [-2.2, 2.2])
def test_a_tie_with_a_rival_is_called_one_whichever_is_ahead(scored, lead):
    text = said(scored(gbfry=0, ggp=-400, lognormal=lead, negative_binomial=-900))
    assert "The data cannot tell a power law from the lognormal:" in text
    assert "Only if one assumes GBFRY, σ =" in text


@pytest.mark.slow
@pytest.mark.parametrize(("behind", "told"), [(5, True), (5000, False)])
def test_a_rival_that_is_not_ok_is_warned_of_only_if_it_matters(scored, behind, told):
    ranking = scored(gbfry=0, negative_binomial=-behind)
    rival = ranking.evaluated["negative_binomial"]
    rival.fit = replace(rival.fit, divergences=3)
    assert any("Do not rely" in str(doubt) for doubt in ranking.warnings) is told


def test_a_rival_that_is_left_out_is_warned_of_if_it_might_have_been_the_best(scored):
    ranking = scored(gbfry=0, lognormal=-500, negative_binomial=-5000)
    rival = ranking.evaluated["lognormal"]
    stuck = np.sort(rival.fit.draws["spread"], axis=None).reshape(4, -1)
    rival.fit = replace(rival.fit, draws=rival.fit.draws | {"spread": stuck})
    assert "lognormal takes no part" in str(ranking.warnings[-1])


def test_an_alarm_about_the_largest_count_alone_does_not_sink_a_model(scored):
    ranking = scored(gbfry=0, lognormal=-40)
    best = ranking.evaluated["gbfry"]
    table, bins = best.check.table, best.check.bins
    noisy = bins.assign(expected=1.2 * bins["expected"])
    best.check = replace(
        best.check, table=table.assign(alarm=table.index == "largest count"), bins=noisy
    )
    assert "not exactly: the data have a largest count of 14,086" in said(ranking)


@pytest.mark.parametrize(("shift", "gap", "told"), [(0.3, 1, True), (0, 1, False), (0.3, 9, False)])
def test_models_that_tie_and_differ_in_sigma_are_named(scored, shift, gap, told):
    best, other = scored(gbfry=0, beta_prime=-gap).ranked
    shifted = best.fit.draws | {"sigma": best.fit.draws["sigma"] + shift}
    other.fit = replace(other.fit, draws=shifted)
    assert has_code(caveats([best, other]), "models_disagree") is told


def test_a_high_crossover_is_no_extrapolation(scored):
    (best,) = scored(gbfry=0).ranked
    best.fit = replace(best.fit, draws=best.fit.draws | {"u": 100 * best.fit.draws["u"]})
    assert not has_code(caveats([best]), "low_crossover")


@pytest.mark.slow
def test_a_random_graphs_degrees_are_called_a_hump_before_anything_else():
    result = compare(np.random.default_rng(1).poisson(12, 3000), ["ggp", "stable"])
    assert result.verdict.startswith("None of these models describes the data")
    peak = float(re.search(r"hump about ([\d.]+) ", result.verdict)[1])
    assert abs(np.log(peak / 12)) < 0.25  # one cell of the grid
    assert "σ =" not in result.verdict


@pytest.mark.slow
def test_a_finite_library_is_no_power_law_though_most_items_are_singletons():
    verdict = compare(np.random.default_rng(1).poisson(0.3, 500_000)).verdict
    assert verdict.startswith("The GGP model does not describe the data")


@needs_shared
@pytest.mark.slow
def test_the_rivals_tie_for_trees_and_the_priors_part_stays_in_the_notes():
    result = compare(spectrum("bci_trees"), rivals=True)
    assert "tie, and beat GGP" in result.verdict
    assert result.verdict.count("Under the") == 2
    assert result.verdict.count(". ") == 3
    assert "prior holds σ above zero" in result.notes[0]
    assert "zipf_rare" not in worth_printing(posterior_of(result.best))


@needs_shared
@pytest.mark.slow
def test_the_negative_binomial_wins_on_messages_and_stays_beside_the_table():
    data = dpl.read(SHARED / "data" / "fields" / "net_collegemsg_multidegree.csv")
    result = compare(data, rivals=True)
    assert (result.winner, result.best.model) == ("negative_binomial", "ggp")
    assert result.weights == {"ggp": 1}
    assert "The negative binomial beats GGP" in result.verdict
