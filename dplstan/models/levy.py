"""Models that are given by log rho(w) in a Stan program: a user's own, and the signed ones.

Stan leaves the density on a grid in each draw, so nothing about it is written again in Python.
"""

import os
import re
from dataclasses import dataclass, fields, replace
from typing import Any, Self

import numpy as np

from ..base import display, files
from ..base.errors import InputError
from ..base.numerics import Array
from ..data import graphs
from ..data.compression import compress
from ..data.spectrum import Spectrum
from ..data.thinning import Counts
from .curve import Curve
from .draws import Draws
from .model import Model, interval
from .parameters import ETA
from .priors import Priors
from .processes import CRM, log_scale
from .processes.sampling import sample_at_time
from .simulation import simulate_simple_graph
from .stan_files import resolve_includes, stan_path

_LIGHTEST, _STEP = -20, 0.2  # of the even grid, as in stan/levy/functions.stanfunctions
_COMMENTS_AND_STRINGS = re.compile(r'//[^\n]*|/\*.*?\*/|"[^"\n]*"', re.DOTALL)
_DROPS_CONSTANTS = (
    "The program uses ~ or an _lupdf function, which drop the constants that the evidence needs. "
    "Write each prior in full, as in target += normal_lpdf(x | 0, 1)."
)


def even_grid(sizes: np.ndarray, refinement: int) -> Array:
    """The values of log(u w) with which log_uw begins."""
    steps = refinement * int(np.ceil((12 - _LIGHTEST + np.log(float(sizes[-1]))) / _STEP))
    return _LIGHTEST + _STEP / refinement * np.arange(steps + 1)


def code_of(source: str) -> str:
    return _COMMENTS_AND_STRINGS.sub(" ", source)


@dataclass(frozen=True, kw_only=True)
class LevyModel(Model):
    """A normalized completely random measure, whose program includes stan/levy/."""

    max_depth: int = 7
    adapt_delta: float = 0.95
    scalars: tuple[str, ...] = ()  # those of a user's program, which are known once it has run
    defines_log_rho = True

    @property
    def priors(self) -> tuple[str, ...]:
        declared = re.findall(r"\bprior_(\w+)", code_of(self.source))
        return super().priors + tuple(
            one.name for one in fields(Priors) if one.name in declared and one.name != ETA.prior
        )

    @property
    def outputs(self) -> tuple[str, ...]:
        return self.scalars or super().outputs

    def for_simple_graph(self) -> Self:
        return replace(self, simple_graph=True)

    def in_words(self, draws: Draws, data: Spectrum) -> str:
        if self.exponents:
            return super().in_words(draws, data)
        shown = [name for name in self.outputs if not name.startswith(("log_", "logit_"))]
        parts = (f"{name} = {interval(draws[name])}" for name in shown[:6])
        return f"Under {self.label}, {display.listing(parts)}."

    def latent(self, data: Spectrum) -> tuple[str, ...]:
        return "log_density", "grid_step", "log_u"

    def stan_fields(self, data: Spectrum, refinement: int = 1) -> dict[str, Any]:
        block = super().stan_fields(data) | {"refinement": refinement, "prior_only": 0}
        if not self.simple_graph:
            return block | {"graph_points": 0, "degree_chances": []}
        lows, highs, nodes = graphs.degree_bins(data)
        x = even_grid(lows, refinement)
        low, high, any_edge = (graphs.chances_from(data, b, x) for b in (lows, highs, np.ones(1)))
        chances = np.vstack([np.maximum(low - high, 0), any_edge])
        block |= {"J": lows.size, "sizes": lows.tolist(), "clusters": nodes.tolist()}
        return block | {"graph_points": x.size, "degree_chances": chances.tolist()}

    def gradient_cost(self, draws: Draws, data: Spectrum) -> float:
        return 30 + len(compress(data, 4).sizes)

    def density(self, draws: Draws, data: Spectrum) -> Curve:
        log_f = draws["log_density"]
        return Curve(_LIGHTEST + draws["grid_step"][0, 0] * np.arange(log_f.shape[1]), log_f)

    def _continued(self, draws: Draws, data: Spectrum) -> Curve:
        """The density goes on to the left with its last slope, as in the likelihood."""
        curve = self.density(draws, data)
        below = np.arange(-round(40 / curve.step), 0)
        rise = curve.log_f[:, 1:2] - curve.log_f[:, :1]
        log_f = np.hstack([curve.log_f[:, :1] + rise * below, curve.log_f])
        # The first cell also takes the weight of all the items that are lighter still.
        log_f[:, :1] -= np.log(-np.expm1(np.minimum(-rise - curve.step, -1e-12)))
        return Curve(np.append(curve.x[0] + curve.step * below, curve.x), log_f)

    def curve(self, draws: Draws, data: Spectrum) -> Curve:
        if self.simple_graph:
            raise InputError(
                "A fit to a simple graph gives its exponents and checks, but no forecasts or "
                "diversity. To forecast a graph from some of its nodes, give the edges to "
                "dplstan predict, with the share of the nodes."
            )
        return self._continued(draws, data)

    def items_from(self, draws: Draws, data: Spectrum, counts: Array) -> Array:
        curve = self._continued(draws, data)
        if self.simple_graph:
            return curve.items @ graphs.chances_from(data, counts, curve.x).T
        if counts.tolist() == [1]:  # this spares a plain fit the import of splines
            return curve.distinct()[:, None]
        return curve.items_from(counts)

    def replicate(self, draw: Draws, data: Spectrum, rng: np.random.Generator) -> Counts:
        process = self.process_at(draw, data)
        if self.simple_graph:
            return simulate_simple_graph(process, graphs.multigraph_edges(data), rng)
        if data.min_count == 1:
            return log_scale.sample(process, data.n, rng)
        assert isinstance(process, CRM)
        return sample_at_time(process, draw["log_u"][0, 0], data.min_count, rng)


def own_model(name: str, source: str, **settings: Any) -> LevyModel:
    """The model of a user's program, whose includes are resolved."""
    if re.search(r"~|_lup[dm]f\b", code_of(source)):
        settings["why_no_evidence"] = _DROPS_CONSTANTS
    return LevyModel(name, name, None, (ETA,), source=source, **settings)


def read_model(given: files.PathLike) -> LevyModel:
    """The model in a user's file, if it has all the parts that one needs."""
    path = files.expand(given)
    try:
        text = path.read_text(encoding="utf-8-sig", errors="replace")
    except OSError as error:
        raise InputError(f"Cannot read the program {path}: {error.strerror}.") from None
    source = resolve_includes(text, [stan_path(), path.absolute().parent])
    code = code_of(source)
    needs = {
        r"\bvector\[N\] log_uw\b": "begin with the line #include levy/setup.stan",
        r"\blevy_log_f\b": "have the line #include levy/likelihood.stan in its model block",
        r"\bparameters\b.*\blog_u\b.*\bmodel\b": "declare the parameter log_u, with no prior",
        r"\bparameters\b.*\blog_rho\b.*\bmodel\b": "define vector[N] log_rho among its transformed "
        "parameters: the log of the Lévy density at each weight exp(log_uw - log_u)",
    }
    for pattern, remedy in needs.items():
        if not re.search(pattern, code, re.DOTALL):
            raise InputError(f"{path} is not a complete model. It must {remedy}.")
    if path.stem in ("flexible", "study", "overlap"):
        raise InputError(f"The name {path.stem} is that of a built-in program. Rename {path}.")
    return own_model(path.stem, source, path=os.path.abspath(path))
