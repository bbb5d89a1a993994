"""Further fits that an answer needs: of part of the data, or under another assumption."""

from dataclasses import replace
from typing import Any

from ..base import seeds
from ..base.errors import muted
from ..data import more
from ..data.spectrum import Spectrum
from ..models.catalogue import FLEXIBLE
from ..sampling import engines
from ..sampling.posterior import Posterior
from ..sampling.running import draw_posterior


def refit(old: Posterior, data: Spectrum, seed: seeds.Seed, **options: Any) -> Posterior:
    """The same model and priors, by the quickest way."""
    quick: dict[str, Any] = {"engine": engines.quickest(), "psi": "grid", "progress": False}
    with muted():
        return draw_posterior(data, old.model, priors=old.priors, seed=seed, **quick | options)


def assuming(fit: Posterior, kind: str) -> Posterior:
    """A flexible fit for another source of further data. Its draws serve if they can."""
    assumed = more.choose(fit.data, kind)
    if assumed.counts(fit.data) is fit.fitted:
        return replace(fit, settings={**fit.settings, **assumed.settings()})
    return refit(fit, fit.data, seeds.derive(fit.seed, kind), more=kind)


def of_abundances(fit: Posterior) -> Posterior:
    """The fit to ask about an item's share. Counts of units do not hold it, if others exist."""
    if fit.fitted is fit.data or more.is_presence(fit.data):
        return fit
    return assuming(fit, "pool")


def flexible_twin(fit: Posterior) -> Posterior:
    """The flexible model on the counts that one of the paper's was fitted to."""
    return refit(replace(fit, model=FLEXIBLE.name), fit.data, fit.seed, more="pool")
