"""Helpers that several test modules share."""

import warnings
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import stanli

import dplstan as dpl

ROOT = Path(__file__).parent.parent
SHARED = ROOT.parent / "shared"
PROGRAMS = sorted(
    path.stem
    for path in dpl.stan_path().glob("*.stan")
    if path.stem not in ("flexible", "study", "overlap") and not path.stem.endswith("_signed")
)  # the paper's, with σ > 0, and the alternatives to them
# Data for any program, as a person would type them.
TYPED = {"J": 4, "sizes": [1, 2, 3, 70], "clusters": [120, 31, 9, 1], "min_count": 1,
         "psi_on_grid": 0,
         "prior_logit_sigma": [0, 1], "prior_log_delta": [0, 1], "prior_log_eta": [0, 10],
         "prior_log_theta": [0, 10], "prior_log_tau": [0, 1], "prior_log_beta": [0, 10],
         "prior_log_scale": [0, 10],
         "prior_log_spread": [0.5, 0.75], "prior_log_shape": [0, 1.5]}  # fmt: skip

needs_shared = pytest.mark.skipif(
    not SHARED.is_dir(), reason="the real data and reference values in ../shared are absent"
)


def spectrum(name, min_count=1):
    return dpl.read(SHARED / "data" / "spectra" / f"{name}.csv", min_count=min_count)


def reference(name):
    """The rows of a table of reference values; none if the table is absent."""
    path = SHARED / "reference" / f"{name}.csv"
    return pd.read_csv(path) if path.is_file() else pd.DataFrame()


@cache
def _library():
    source = "functions {\n#include functions/library.stanfunctions\n}\nmodel {}"
    return stanli.stan_to_mir(source, include_paths=dpl.stan_path())


def stan_function(name):
    """One function of the Stan library, callable alone with keywords."""
    return stanli.Function(name, mir=_library())


def stan_program(blocks, data=None):
    """A model of one's own on the Stan library."""
    source = "functions {\n#include functions/library.stanfunctions\n}\n" + blocks
    return stanli.Model(stan_code=source, data=data, include_paths=dpl.stan_path())


def quiet_fit(*arguments, **options):
    with warnings.catch_warnings(action="ignore", category=dpl.DplstanWarning):
        return dpl.fit(*arguments, **options)


def assert_same_posterior(one, other, tolerance=4.5):
    """Three quantiles of each parameter agree within `tolerance` Monte Carlo errors."""
    for name, draws in one.draws.items():
        ess = [fit.summary().loc[name, ["ess_bulk", "ess_tail"]].min() for fit in (one, other)]
        for p in (0.1, 0.5, 0.9):
            share = np.mean(other.draws[name] < np.quantile(draws, p))
            error = np.sqrt(p * (1 - p) * (1 / ess[0] + 1 / ess[1]))
            assert abs(share - p) < tolerance * error, (name, p, share)
