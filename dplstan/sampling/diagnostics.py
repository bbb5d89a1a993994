"""Summaries of draws, and the reasons to doubt them."""

from collections.abc import Iterable, Sequence

import numpy as np

from ..base.messages import Diagnostic, Option, in_words
from ..base.numerics import Array
from ..models.parameters import Parameter
from .convergence import convergence

MAX_R_HAT = 1.01
MIN_ESS = 400
Stats = dict[str, float]
_LOG_U_LIMIT = 590


def quantile_summary(values: Array) -> Stats:
    """The mean, and the median with a 95% interval."""
    low, median, high = np.quantile(values, [0.025, 0.5, 0.975]).tolist()
    return {"mean": float(np.mean(values)), "q2.5": low, "q50": median, "q97.5": high}


def summarize(draws: Array) -> Stats:
    """The summary of one parameter's draws, of shape (chain, draw)."""
    spread = quantile_summary(draws)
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


def sampling_problems(summary: dict[str, Stats], divergences: int) -> list[Diagnostic]:
    """Why the draws may not be the posterior, each as a clause. A NaN counts as a failure."""
    problems = []
    if divergences:
        clause = "{count} transitions diverged, so some values may be out of reach"
        problems.append(Diagnostic("divergences", clause, count=divergences))
    unmixed = {name: s["r_hat"] for name, s in summary.items() if not s["r_hat"] <= MAX_R_HAT}
    if unmixed:
        name = max(unmixed, key=unmixed.__getitem__)
        clause = "the chains disagree (R-hat of {name} is {r_hat:.3f}, above {limit})"
        problems.append(
            Diagnostic("r_hat", clause, name=name, r_hat=unmixed[name], limit=MAX_R_HAT)
        )
    ess, name = least_ess(summary)
    if ess < MIN_ESS:
        clause = "there are too few effective draws ({ess:.0f} for {name}, below {limit})"
        problems.append(Diagnostic("ess", clause, name=name, ess=ess, limit=MIN_ESS))
    return problems


def range_problems(
    parameters: Iterable[Parameter], draws: dict[str, Array], grid_load: Array | None
) -> list[Diagnostic]:
    """Whether draws reached the edge of the range in which the quadrature is accurate."""
    edges, ranges = [], {one.name: one.accurate for one in parameters if one.accurate}
    if grid_load is not None:  # the program's own account, which covers tau too
        del ranges["tau"]
        if not grid_load.max() <= 1:
            edges.append("some draws are beyond its grid")
    for name, (low, high) in ranges.items():
        if not low < draws[name].min() <= draws[name].max() < high:
            edges.append(f"{name} went outside {low:g} to {high:g}")
    if "u" in draws and not np.abs(np.log(draws["u"] + 1e-300)).max() < _LOG_U_LIMIT:
        edges.append("u reached the limit of floating point")
    clause = "the quadrature is at the edge of its accurate range ({edge})"
    return [Diagnostic("quadrature", clause, edge=edge) for edge in edges]


def unreliable(what: str, problems: Sequence[Diagnostic], *, longer: bool = True) -> Diagnostic:
    """The warning about a run with these problems. `longer` says that more sampling may help."""
    remedy = "more {draws} and {warmup}, or a higher {adapt_delta}" if longer else "another model"
    return Diagnostic(
        "unreliable",
        "Do not rely on the {what}: {problems}. Try " + remedy + ".",
        what=what,
        problems="; ".join(in_words(problems)),
        **{name: Option(name) for name in ("draws", "warmup", "adapt_delta")},
    )
