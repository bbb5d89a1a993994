"""Whether draws that were made elsewhere are of the model and the data that the user names."""

import numpy as np

from ..base.errors import InputError
from ..sampling.posterior import Posterior
from .evidence import coordinates, log_posterior
from .replicates import items_from


def _density_is_level(fit: Posterior) -> bool:
    """Among a posterior's own draws, the log density varies by about root(dimension / 2)."""
    try:
        with np.errstate(all="ignore"):
            q = coordinates(fit)
        heights = log_posterior(fit, q.reshape(fit.size, -1)[:: max(fit.size // 500, 1)])
    except InputError:
        return False
    low, high = np.quantile(np.maximum(heights, -1e300), [0.1, 0.9])
    return low > -1e300 and high - low < 12


def _curve_follows_data(fit: Posterior) -> bool:
    """A flexible fit gives about the right number of items from each of the first counts on."""
    data = fit.fitted
    cuts = data.min_count * 2.0 ** np.arange(min(np.log2(data.largest / data.min_count), 2) + 0.5)
    draws = fit.pick(50, np.random.default_rng(0))
    expected = fit.spec.items_from(draws, data, cuts).mean(axis=0)
    slack = np.where(cuts == data.min_count, 0.03, 0.2) * expected + 4 * np.sqrt(expected + 1)
    return bool(np.all(np.abs(items_from(data, cuts) - expected) < slack))


def check_draws_belong(fit: Posterior) -> None:
    belongs = _density_is_level(fit) if fit.spec.is_parametric else _curve_follows_data(fit)
    if not belongs:
        raise InputError(
            f"These draws are not from the posterior of {fit.model} on these data. Check the "
            "model's name, the data, min_count and the priors, and that the chains converged."
        )
