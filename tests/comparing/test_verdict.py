"""What a comparison says first, and the doubts that it adds."""

import re
from dataclasses import replace

import numpy as np
import pytest
from support import needs_shared, spectrum

import dplstan as dpl
from dplstan.comparing import verdict
from dplstan.comparing.evidence import Evidence
from dplstan.comparing.exponents import worth_printing

pytestmark = pytest.mark.filterwarnings("ignore::dplstan.DplstanWarning")


def compare(data):
    return dpl.compare(data, ["gbfry", "ggp"], seed=1, psi="grid", replicates=0)


def test_one_power_law_is_enough_where_there_is_one():
    data = dpl.simulate(dpl.GGP(sigma=0.4, eta=100), 5000, seed=1)
    assert compare(data).verdict.startswith("One power law is enough")


def test_a_random_graphs_degrees_are_called_a_hump_before_anything_else():
    result = compare(np.random.default_rng(1).poisson(12, 3000))
    assert result.verdict.startswith("None of these models describes the data")
    peak = float(re.search(r"hump about ([\d.]+) ", result.verdict)[1])
    assert abs(np.log(peak / 12)) < 0.25  # one cell of the grid
    assert "One power law" not in result.verdict


@needs_shared
def test_trees_fit_no_model_and_the_priors_part_is_told():
    result = compare(spectrum("bci_trees"))
    assert result.verdict.startswith("None of these models describes the data")
    assert "prior holds σ above zero" in result.verdict
    assert "zipf_rare" not in worth_printing(result.best._posterior)


def test_a_books_verdict_leads_with_its_present_growth(moby, moby_comparison):
    slope = moby.clusters[0] / moby.k
    text = moby_comparison.verdict
    assert text.index(f"Heaps' exponent of {slope:.3f}") < text.index("σ =")
    assert "σ is an extrapolation" in text


def test_a_high_crossover_is_no_extrapolation():
    result = compare(dpl.simulate(dpl.GBFRY(sigma=0.3, tau=2, eta=300), 300_000, seed=1))
    assert result.best.exponents().loc["crossover", "q50"] > 100
    assert "extrapolation" not in result.verdict


@pytest.mark.parametrize(("shift", "gap", "told"), [(0.3, 1, True), (0, 1, False), (0.3, 9, False)])
def test_models_that_tie_and_differ_in_sigma_are_named(moby_fit, shift, gap, told):
    best = moby_fit._posterior
    other = replace(
        best, model="beta_prime", draws=best.draws | {"sigma": best.draws["sigma"] + shift}
    )
    evidence = {"gbfry": Evidence(0, 0.01), "beta_prime": Evidence(-gap, 0.01)}
    notes = verdict.caveats([best, other], evidence)
    assert any("disagree about σ" in note for note in notes) is told


def test_a_finite_library_is_no_power_law_though_most_items_are_singletons():
    verdict = compare(np.random.default_rng(1).poisson(0.3, 500_000)).verdict
    assert verdict.startswith("None of these models describes the data")
