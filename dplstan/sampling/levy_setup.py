"""Getting a program of a Lévy density ready to sample: its checks, its prior and its modes.

All this runs on the embedded engine, whichever engine then samples.
"""

import re
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from ..base import seeds
from ..base.errors import InputError
from ..base.numerics import Array
from ..data.graphs import require_simple
from ..data.spectrum import Spectrum
from ..models.levy import LevyModel, even_grid
from ..models.priors import Priors
from ..models.stan_files import stan_path
from .engines import Columns, Run, SamplingError, Start, embedded
from .engines.embedded import Density
from .laplace import Mode, distinct_modes
from .programs import data_block, source_of

ACCURATE = 0.1  # the change in the log density, under finer rules, that does no harm
_TOO_ROUGH = 0.5
_ROUGH = (
    "A step, a hard bound or a narrow spike in the density defeats the quadrature. Make log_rho "
    "smooth over about 0.2 in log w."
)


@dataclass(frozen=True)
class Setup:
    """A program with its data, at a refinement of the quadrature that suits its density."""

    source: str
    block: dict[str, Any]
    density: Density
    finer: Density  # the same, with rules twice as fine
    modes: list[Mode]
    prior_density: Density
    prior_draws: Columns  # at a refinement of 1

    def quadrature_errors(self, points: Array) -> Array:
        """Beyond the rounding error of a sum over so many items."""
        coarse, fine = self.density.at(points), self.finer.at(points)
        gaps = np.abs(coarse[np.isfinite(coarse)] - fine[np.isfinite(coarse)])
        return gaps - 1e-11 * sum(self.block["clusters"])

    def departure_from_normal(self, rng: np.random.Generator) -> float:
        """How far the log density is from Laplace's approximation, at nine in ten of its draws."""
        mode = self.modes[0]
        z = rng.standard_normal((200, mode.point.size))
        gaps = self.density.at(mode.point + z @ mode.axes.T) - mode.log_density + (z**2).sum(1) / 2
        return float(np.quantile(np.minimum(np.abs(gaps), 100), 0.9))

    def start(self, chains: int, rng: np.random.Generator) -> Start:
        """Points drawn about the best mode, and the metric of its curvature."""
        mode = self.modes[0]
        points = mode.point + rng.standard_normal((chains, mode.point.size)) @ mode.axes.T
        far_below = self.density.at(points) < mode.log_density - 10 - mode.point.size
        points[far_below] = mode.point + (points[far_below] - mode.point) / 100
        return Start(points.tolist(), symmetric(mode.axes @ mode.axes.T))


def symmetric(matrix: Array) -> list[list[float]]:
    return ((matrix + matrix.T) / 2).tolist()


def unit_log_density(columns: Columns, sizes: np.ndarray, refinement: int) -> Array:
    """Each draw's log density of items in log w, on the even grid and at eta = 1."""
    x = even_grid(sizes, refinement)
    return columns["log_rho"][..., : x.size] + x - columns["log_u"][..., None]


def _load(spec: LevyModel, source: str, block: dict[str, Any]) -> Density:
    """An error in a user's program is given at the line of their own file."""
    try:
        return Density(source, block)
    except SamplingError as error:
        path, message = Path(spec.path), str(error)
        if path.is_file():
            text = path.read_text(encoding="utf-8-sig", errors="replace")
            if found := embedded.syntax_error(text, [stan_path(), path.parent]):
                found = re.sub(r"'string'(?=, line)", lambda _: f"'{path.name}'", found)
                raise InputError(f"Stan cannot compile {path}:\n{found.strip()}") from None
        raise InputError(
            f"The embedded engine cannot run {spec.name}: {message}\nA program gets no data but "
            "those of levy/data.stan and the priors. Give any other values in transformed data, "
            "and write the density with common functions."
        ) from None


def _sample_prior(spec: LevyModel, source: str, block: dict[str, Any], seed: int) -> Columns:
    """Draws of the prior, once they show that the program defines a valid density."""
    draws = 600 if spec.source else 200  # a user's priors are also integrated
    run = Run(seeds.derive(seed, "prior"), 2, 1, 150, draws, 0.8, max_depth=6, metric="diag_e")
    try:
        columns = embedded.sample(source, block, run, None)
        if spec.source and columns["divergent__"].any():
            # Coordinates that straighten the posterior can make a funnel of the prior.
            careful = replace(run, warmup=300, draws=4 * draws, adapt_delta=0.98, max_depth=7)
            longer = embedded.sample(source, block, careful, None)
            columns = {name: values[:, ::4] for name, values in longer.items()}
    except SamplingError as error:
        raise InputError(f"The priors of {spec.name} cannot be sampled. {error}") from None
    if columns.get("log_u", np.empty(0)).ndim != 2 or columns.get("log_rho", np.empty(0)).ndim != 3:
        raise InputError(
            f"{spec.name} must have the real log_u and the vector log_rho among its parameters or "
            "transformed parameters."
        )
    return columns


def _why_invalid(log_f: Array, step: float) -> str:
    """What is wrong with a density that has no likelihood in any draw of the prior."""
    if np.isnan(log_f).any(axis=-1).all():
        return "log_rho is not a number at some weights. Check that all N entries are defined."
    if not np.isfinite(log_f).all(axis=-1).any():
        return f"log_rho is infinite at some weights. {_ROUGH}"
    left, right = (-np.nanmedian(np.diff(log_f)[..., end]) / step for end in (0, -1))
    if left >= 1 - 1e-6:
        return (
            f"Near w = 0 it grows like w^{-1 - left:.3g}, so the total weight is infinite. The "
            "exponent there must be above -2."
        )
    if right <= 1e-6:
        return (
            f"For large w it goes like w^{-1 - right:.3g}, so infinitely many items are heavy. The "
            "exponent there must be below -1."
        )
    return "Its likelihood is zero for these data in every draw of the prior. Widen the priors."


def _starts(density: Density, prior_points: Array, log_u: Array) -> list[Array]:
    """The likeliest draw of the prior in each of five ranges of log u, and the origin."""
    points = prior_points[np.argsort(log_u)][:: log_u.size // 200]
    starts = [part[density.at(part).argmax()] for part in np.array_split(points, 5)]
    return [x for x in [*starts, np.zeros(density.dimension)] if density.gradient(x)[0] > -np.inf]


def prepare(spec: LevyModel, data: Spectrum, priors: Priors, seed: int) -> Setup:
    """Check the program, and refine its quadrature until finer rules change nothing."""
    if spec.simple_graph:
        require_simple(data)
    source, plain = source_of(spec), data_block(data, replace(spec, simple_graph=False), priors)
    prior_density = _load(spec, source, plain | {"prior_only": 1})
    prior = _sample_prior(spec, source, plain | {"prior_only": 1}, seed)
    points = prior_density.unconstrain(prior).reshape(-1, prior_density.dimension)

    def at(refinement: int) -> tuple[dict[str, Any], Density]:
        block = plain | spec.stan_fields(data, refinement)
        return block, _load(spec, source, block)

    refinement = 2 if spec.simple_graph else 1
    block, density = at(refinement)
    if not (starts := _starts(density, points, prior["log_u"].ravel())):
        with np.errstate(invalid="ignore"):
            why = _why_invalid(unit_log_density(prior, data.sizes, 1), 0.2)
        raise InputError(f"{spec.name} does not define a valid Lévy density. {why}")
    while True:
        finer_block, finer = at(2 * refinement)
        modes = distinct_modes(density.gradient, starts)
        setup = Setup(source, block, density, finer, modes, prior_density, prior)
        about = modes[0].point + np.vstack([0 * starts[0], modes[0].axes.T, -modes[0].axes.T])
        about = about[density.at(about) > modes[0].log_density - 10]
        error = setup.quadrature_errors(about).max()
        if error < ACCURATE / 2 or (refinement == 4 and error < _TOO_ROUGH):
            return setup
        starts = [x for x in (mode.point for mode in modes) if finer.gradient(x)[0] > -np.inf]
        if refinement == 4 or not starts:
            raise InputError(
                f"The density of {spec.name} is too rough to integrate on these data: finer rules "
                f"change its log likelihood by {error:.2g}. {_ROUGH}"
            )
        refinement, block, density = 2 * refinement, finer_block, finer


@embedded.uses_density
def inputs_for_cmdstan(
    spec: LevyModel, data: Spectrum, priors: Priors
) -> dict[str, dict[str, Any]]:
    """The contents of the JSON files for a run elsewhere: the data, the mode and the metric."""
    setup = prepare(spec, data, priors, seed=0)
    mode = setup.modes[0]
    metric = {"inv_metric": symmetric(mode.axes @ mode.axes.T)}
    return {"data": setup.block, "init": setup.density.values(mode.point), "metric": metric}
