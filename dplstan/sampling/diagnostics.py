"""Summaries of draws, and the reasons to doubt them or the data."""

import numpy as np

from ..base.numerics import Array
from ..data.more import LEAST_UNITS, is_presence
from ..data.spectrum import Spectrum, truncation_warning
from ..models.model import Model
from ..models.priors import Normal, Priors
from .convergence import convergence

MAX_R_HAT = 1.01
MIN_ESS = 400
HELD_ABOVE_ZERO = "the prior holds σ above zero"
Stats = dict[str, float]

# For each parameter, the range in which the programs are accurate, and the words for leaving it.
_ACCURATE = {
    "tau": (1e-3, 40, "went outside 0.001 to 40"),
    "u": (np.exp(-590), np.exp(590), "reached the limit of floating point"),
    "sigma": (2e-11, 1 - 2e-11, "reached 0 or 1"),
    "spread": (1e-5, 30, "went outside 1e-5 to 30"),
    "shape": (2e-11, 1e10, "went outside 2e-11 to 1e10"),
}
# For each prior, the share of its variance that a posterior may keep without remark.
_DECIDES_TAU = 0.15, "the prior decides τ: the data say little about the common items' law"
_LOOSE = {
    "logit_sigma": (0.3, "the prior, as much as the data, decides σ"),
    "log_delta": _DECIDES_TAU,
    "log_tau": _DECIDES_TAU,
    "log_spread": (0.3, "the prior, as much as the data, decides the spread"),
    "log_shape": (0.3, "the prior, as much as the data, decides the shape"),
}


def band(values: Array) -> Stats:
    """The mean, and the median with a 95% interval."""
    low, median, high = np.quantile(values, [0.025, 0.5, 0.975]).tolist()
    return {"mean": float(np.mean(values)), "q2.5": low, "q50": median, "q97.5": high}


def summarize(draws: Array) -> Stats:
    """The summary of one parameter's draws, of shape (chain, draw)."""
    spread = band(draws)
    scale = np.abs(draws).max() or 1.0  # u can be too large to square
    sd = float(scale * np.std(draws / scale, ddof=1))
    return {"mean": spread.pop("mean"), "sd": sd, **spread, **convergence(draws)}


def least_ess(summary: dict[str, Stats]) -> tuple[float, str]:
    """The least bulk or tail ESS, and whose it is. A NaN counts as 0."""
    return min(
        (float(np.nan_to_num(stats[kind])), name)
        for name, stats in summary.items()
        for kind in ("ess_bulk", "ess_tail")
    )


def sampling_problems(summary: dict[str, Stats], divergences: int) -> list[str]:
    """Why the draws may not be the posterior, in plain words. A NaN counts as a failure."""
    problems = []
    if divergences:
        problems.append(f"{divergences} transitions diverged, so some values may be out of reach")
    unmixed = {name: s["r_hat"] for name, s in summary.items() if not s["r_hat"] <= MAX_R_HAT}
    if unmixed:
        name = max(unmixed, key=unmixed.__getitem__)
        problems.append(
            f"the chains disagree (R-hat of {name} is {unmixed[name]:.3f}, above {MAX_R_HAT})"
        )
    ess, name = least_ess(summary)
    if ess < MIN_ESS:
        problems.append(
            f"there are too few effective draws ({ess:.0f} for {name}, below {MIN_ESS})"
        )
    return problems


def range_problems(draws: dict[str, Array], grid_load: Array | None) -> list[str]:
    """Whether draws reached the edge of the range in which the quadrature is accurate."""
    edges, ranges = [], dict(_ACCURATE)
    if grid_load is not None:  # the program's own account, which covers tau too
        del ranges["tau"]
        if not grid_load.max() <= 1:
            edges.append("some draws are beyond its grid")
    for name, (low, high, edge) in ranges.items():
        if name in draws and not low < draws[name].min() <= draws[name].max() < high:
            edges.append(f"{name} {edge}")
    return [f"the quadrature is at the edge of its accurate range ({edge})" for edge in edges]


def _is_held_above_zero(sigma: Array, logit: Array, prior: Normal) -> bool:
    """The likelihood is about normal in sigma, so the prior moved it by variance times slope."""
    mean, sd = prior
    slope = (2 * sigma - 1 - (logit - mean) / sd**2) / (sigma * (1 - sigma))
    unpulled = sigma.mean() - sigma.var() * slope.mean()
    return bool(unpulled < 2 * sigma.std() and np.median(logit) < mean - sd)


def prior_notes(spec: Model, draws: dict[str, Array], priors: Priors) -> list[str]:
    """Where the prior, more than the data, sets an exponent or the width of the abundances."""
    notes = []
    for name, values in spec.unconstrained(draws).items():
        prior = getattr(priors, name)
        if name == "logit_sigma" and _is_held_above_zero(draws["sigma"], values, prior):
            notes.append(
                f"{HELD_ABOVE_ZERO}: the data would allow σ = 0, with no power law among the rare "
                "items"
            )
        # The ratio of variances is how far the estimate follows a shift in the prior's mean.
        elif name in _LOOSE and values.var() > _LOOSE[name][0] * prior[1] ** 2:
            notes.append(_LOOSE[name][1])
    return notes


def _hump(data: Spectrum) -> str | None:
    """With sigma >= 0, m mu_m never rises; so neither may the items in each octave of counts."""
    octave = np.floor(np.log2(data.sizes / data.min_count)).astype(int)
    items = np.bincount(octave, weights=data.clusters)
    fewest = np.minimum.accumulate(items)
    excess = (items - 2 * fewest) / np.sqrt(2 * (items + fewest) + 1)
    if excess.max() < 2.5:
        return None
    high = int(excess.argmax())
    low = int(items[:high].argmin())

    def counts(j: int) -> str:
        first = data.min_count * 2**j
        return "1" if first == 1 else f"{first:,} to {2 * first - 1:,}"

    return (
        f"These counts do not follow a power law throughout: {items[high]:,.0f} items have a "
        f"count of {counts(high)}, but only {items[low]:,.0f} a count of {counts(low)}. A power "
        "law has no such hump, so the exponents do not describe that range."
    )


def stray_singletons(data: Spectrum) -> str | None:
    """Whatever the weights are, random sampling gives K_1 >= 2 K_2^2 / (3 K_3) on average."""
    once, twice, thrice = (float(data.clusters[data.sizes == m].sum()) for m in (1, 2, 3))
    least = min(2 * twice**2 / (3 * (thrice + 2 * np.sqrt(thrice) + 1)), twice)
    if data.units or not once or once + 3 * np.sqrt(once) > least / 2:
        return None
    return (
        f"Only {once:,.0f} items were seen once, against {twice:,.0f} seen twice, which random "
        "sampling cannot give. If singletons were filtered out, as denoising does, the few that "
        "are left mislead the fit: use --min-count 2."
    )


def data_doubts(data: Spectrum, *, power_law: bool, abundances: bool = False) -> list[str]:
    """What is doubtful about a fit to these data, whatever the sampler does.

    The flags say whether the model has a power law, and whether it lets a count be any size.
    """
    doubts = [truncation_warning(data), stray_singletons(data), _hump(data) if power_law else None]
    if abundances and is_presence(data):
        doubts.append(
            "No sample holds an item twice, so these seem to be presences, not abundances. The "
            "counts then stop at the number of samples, which bends the estimates. The model "
            "flexible allows for that."
        )
    if data.units and data.units < LEAST_UNITS:
        doubts.append(f"The data say little: forecasts need {LEAST_UNITS} units or more.")
    if data.k < 10:
        items = "is one item" if data.k == 1 else f"are only {data.k} items"
        doubts.append(f"The data say little: there {items}, so the priors decide the estimates.")
    elif len(data.sizes) == 1:
        doubts.append(
            f"The data say little: every item has a count of {data.largest:,}, so the priors "
            "decide the estimates."
        )
    elif data.clusters[-1] == 1 and data.largest > max(data.n / 2, 20 * int(data.sizes[-2])):
        doubts.append(
            f"One item holds {data.largest / data.n:.1%} of all observations, over 20 times as "
            "many as the next, and may pull the estimates. If it is a total or a placeholder, "
            "remove it."
        )
    return list(dict.fromkeys([*data.source.warnings, *map(str, filter(None, doubts))]))
