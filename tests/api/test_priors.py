"""Priors that are not used, and priors that the data contradict."""

import pytest

import dplstan as dpl
from dplstan.cli import run


@pytest.mark.parametrize(
    "command",
    [
        "fit moby_dick --prior log_tau=0.7,0.01",
        "compare moby_dick --prior log_beta=0,1",
        "compare moby_dick --no-rivals --prior log_shape=0,1",
        "predict moby_dick --model ggp --prior log_delta=0,1",
        "fit moby_dick --model ggp_signed --prior logit_sigma=0,2",
    ],
)
def test_a_prior_that_no_chosen_model_has_is_refused(command, capsys):
    assert run(command.split()) == 2
    assert "would not be used. The priors of" in capsys.readouterr().err


def test_python_warns_of_it_since_one_set_of_priors_may_serve_several_models(small):
    with pytest.warns(dpl.DplstanWarning, match="for log_tau is not used"):
        dpl.fit(small, "ggp", priors=dpl.Priors(log_tau=(0.7, 0.01)), seed=1)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("prior", "note"),
    [
        ((0.9, 0.01), "conflicts with the data, which pull σ lower"),
        ((0.04, 0.003), "the narrow prior that you gave decides σ"),
    ],
)
def test_a_narrow_prior_is_not_taken_for_weak_data(moby, prior, note):
    (said,) = dpl.fit(moby, "ggp", priors=dpl.Priors(logit_sigma=prior), seed=1).notes
    assert note in said


def test_a_fit_says_that_it_has_not_checked_the_model(capsys):
    assert run(["fit", "moby_dick", "--model", "stable", "--seed", "1"]) == 0
    assert "dplstan compare" in " ".join(capsys.readouterr().err.split())


def test_a_comparison_takes_only_fits(small_fit):
    with pytest.raises(dpl.InputError, match="not a str"):
        dpl.Comparison([small_fit, "gbfry"])
