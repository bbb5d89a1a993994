"""A fit's evidence, and the ranks and weights of fits that follow from it."""

from collections.abc import Mapping
from typing import Protocol, runtime_checkable

import numpy as np

from ..base.errors import InputError
from ..base.numerics import Array
from ..data.spectrum import Spectrum
from ..models.draws import Draws, in_blocks
from ..models.priors import Priors
from ..sampling.bridge import Evidence, bridge_sample
from ..sampling.posterior import Posterior

_MAX_R_HAT = 1.1  # looser than `ok` asks, since the evidence is forgiving


@runtime_checkable
class HasLogPosterior(Protocol):
    """A model that can work out its own log density, without Stan."""

    def to_coordinates(self, draws: Draws, data: Spectrum) -> Array: ...

    def log_posterior(self, q: Array, data: Spectrum, priors: Priors) -> Array: ...


def coordinates(fit: Posterior, spec: HasLogPosterior) -> Array:
    """Every draw in the model's coordinates, with shape (chain, draw, coordinate)."""
    q = in_blocks(lambda draws: spec.to_coordinates(draws, fit.data), fit.columns())
    return q.reshape(*next(iter(fit.draws.values())).shape, -1)


def evidence_of(fit: Posterior, rng: np.random.Generator) -> Evidence:
    spec = fit.spec
    if fit.results and not spec.why_no_evidence:
        return fit.results.evidence
    if not isinstance(spec, HasLogPosterior):
        raise InputError(spec.why_no_evidence)
    return bridge_sample(
        coordinates(fit, spec), lambda q: spec.log_posterior(q, fit.data, fit.priors), rng
    )


def chains_agree(fit: Posterior) -> bool:
    return all(stats["r_hat"] <= _MAX_R_HAT for stats in fit.watched.values())


def rank(log_evidence: Mapping[Posterior, float]) -> list[Posterior]:
    """The fits that may compete, best first. Chains that disagree count only if all do."""
    scored = [fit for fit, value in log_evidence.items() if np.isfinite(value)]
    competing = list(filter(chains_agree, scored)) or scored or list(log_evidence)[:1]
    return sorted(competing, key=lambda fit: -log_evidence[fit])


def model_weights(log_evidence: Mapping[Posterior, float]) -> dict[Posterior, float]:
    """Weights in proportion to the evidence, and 0 for the fits that may not compete."""
    best, *rest = rank(log_evidence)
    odds = {best: 1.0} | {fit: np.exp(log_evidence[fit] - log_evidence[best]) for fit in rest}
    return {fit: float(odds.get(fit, 0) / sum(odds.values())) for fit in log_evidence}
