"""What the rest of the package asks of a model, and the answers that suit most models."""

import inspect
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
import scipy

from ..base import display
from ..base.errors import InputError
from ..base.numerics import Array
from ..data.compression import compress, log_constant
from ..data.spectrum import Spectrum
from . import processes
from .curve import STEP, Curve
from .draws import Draws, in_blocks
from .processes import unchecked


def interval(values: Array) -> str:
    """The median of some draws and their 95% interval, as text."""
    low, median, high = np.quantile(values, [0.025, 0.5, 0.975]).tolist()
    return display.interval({"q2.5": low, "q50": median, "q97.5": high})


def _unconstrain(prior: str, draws: Draws) -> Array:
    """A prior's name gives its scale and its parameter."""
    scale, name = prior.split("_")
    values = draws["tau"] - draws["sigma"] if name == "delta" else draws[name]
    return np.log(values / (1 - values) if scale == "logit" else values)


@dataclass(frozen=True)
class Model:
    """A normalized completely random measure, fitted with the auxiliary variable u.

    Draws are dicts of columns, one row a draw, so that one process stands for all of them.
    """

    name: str  # also that of its Stan program
    label: str
    process: type
    priors: tuple[str, ...]  # the Stan program's prior fields, one for each parameter but u
    has_tilts: bool = False  # then y is integrated out on a grid, or kept by an augmented program
    panel_ratio: float | None = 4  # how its spectrum may be compressed
    max_depth: int = 5  # of the sampler's trees on the first attempt
    adapt_delta: float = 0.85
    is_parametric: ClassVar[bool] = True  # it has a process, and an evidence

    @property
    def process_parameters(self) -> tuple[str, ...]:
        return tuple(prior.split("_")[1].replace("delta", "tau") for prior in self.priors)

    @property
    def parameters(self) -> tuple[str, ...]:
        return (*self.process_parameters, "u")

    @property
    def exponents(self) -> tuple[str, ...]:
        """The parameters that are exponents of a power law: sigma and tau, sigma, or none."""
        return tuple(name for name in self.process_parameters if name in ("sigma", "tau"))

    def in_words(self, draws: Draws, data: Spectrum) -> str:
        """One sentence on its parameters, with their 95% intervals."""
        ends = {"sigma": "σ = {} for the rarest items", "tau": "τ = {} for the commonest"}
        parts = (ends[name].format(interval(draws[name])) for name in self.exponents)
        return f"Under {self.label}, {' and '.join(parts)}."

    def latent(self, data: Spectrum) -> tuple[str, ...]:
        """Further outputs of the Stan program that checks and predictions need."""
        return ()

    def stan_fields(self, data: Spectrum) -> dict[str, Any]:
        """What its Stan program takes beyond the spectrum and the priors."""
        if data.units:
            raise InputError(
                f"These are incidence data, and {self.label} is a model of abundances: it lets a "
                f"count be any size, but these stop at the {data.units:,} units, which would bend "
                "its estimates. Use the model flexible."
            )
        return {}

    def derive(self, columns: dict[str, Array], data: Spectrum) -> dict[str, Array]:
        """The `parameters` that are not among Stan's columns."""
        return {}

    def build(self, draws: Draws) -> processes.Process:
        return self.process(**{name: draws[name] for name in self.process_parameters})

    def process_from(self, values: dict[str, float]) -> processes.Process:
        """The process with a user's values, which must be the ones that it takes."""
        takes = inspect.signature(self.process).parameters
        needs = [name for name in self.process_parameters if name not in values and name != "scale"]
        if wrong := [*needs, *(values.keys() - takes.keys())]:
            problem = "needs" if needs else "has no"
            raise InputError(f"{self.name} {problem} --{wrong[0]}. It takes: {', '.join(takes)}.")
        return self.process(**values)

    def complete(self, draws: Draws, data: Spectrum, rng: np.random.Generator) -> Draws:
        """Add whatever `measure` needs and the Stan program integrated out."""
        return draws

    def measure(self, draws: Draws) -> processes.CRM:
        """The measure that made the data by the time `draws["u"]`, from completed draws."""
        process = self.build(draws)
        assert isinstance(process, processes.CRM)
        return process

    def items_from(self, draws: Draws, data: Spectrum, cuts: Array) -> Array:
        """The expected items at each cut or above, as (draw, cut), from completed draws."""

        def block(part: Draws) -> Array:
            return np.exp(unchecked.log_psi(self.measure(part), np.log(part["u"]), cuts))

        return in_blocks(block, draws, 25)

    def curve(self, draws: Draws, data: Spectrum) -> Curve:
        """The measure's density on a grid of expected counts, from completed draws."""
        step = self._curve_step(draws)
        x = step * np.arange(int((63 + np.log(data.largest)) / step)) - 60

        def block(part: Draws) -> Array:
            return unchecked.log_intensity(self.measure(part), x - np.log(part["u"]))

        return Curve(x, np.maximum(in_blocks(block, draws, 25), -1e4))

    def _curve_step(self, draws: Draws) -> float:
        return STEP

    def heaps_now(self, draws: Draws, data: Spectrum) -> Array:
        """d log K / d log n at the present n: the expected share of items that are singletons."""

        def block(part: Draws) -> Array:
            process, log_u = self.measure(part), np.log(part["u"])
            log_share = unchecked.log_mu(process, 1.0, log_u) - unchecked.log_psi(process, log_u)
            return np.exp(log_share[:, 0])

        return in_blocks(block, draws)

    def log_likelihood(self, draws: Draws, data: Spectrum) -> Array:
        """log p(spectrum, log u | parameters), with every constant."""
        process, log_u = self.measure(draws), np.log(draws["u"])
        short = compress(data, self.panel_ratio)
        psi = np.exp(unchecked.log_psi(process, log_u, data.min_count))[:, 0]
        log_mu = unchecked.log_mu(process, short.sizes, log_u)
        return log_mu @ short.weights - psi + log_constant(data)

    def unconstrained(self, draws: Draws) -> Draws:
        """The parameters on the scales of their priors."""
        return {prior: _unconstrain(prior, draws) for prior in self.priors}

    def _constrained(self, q: Array) -> Draws:
        draws = {}
        for i, prior in enumerate(self.priors):
            scale, name = prior.split("_")
            draws[name] = (scipy.special.expit if scale == "logit" else np.exp)(q[:, [i]])
        if "delta" in draws:
            draws["tau"] = draws["sigma"] + draws.pop("delta")
        return draws

    def _masses(self) -> list[int]:
        """The coordinates that scale the whole measure, eta first."""
        return [i for i, name in enumerate(self.process_parameters) if name in ("eta", "beta")]

    def to_coordinates(self, draws: Draws, data: Spectrum) -> Array:
        """Coordinates in which the posterior is near normal: log psi stands in for log eta."""
        log_u = np.log(draws["u"])
        q, masses = np.hstack([*self.unconstrained(draws).values(), log_u]), self._masses()
        q[:, masses] -= q[:, masses[:1]]
        q[:, masses[:1]] = unchecked.log_psi(self.measure(draws), log_u, data.min_count)
        return q

    def from_coordinates(self, q: Array, data: Spectrum) -> tuple[Draws, Array]:
        """Invert `to_coordinates`. Also returns the log Jacobian of the priors' scales."""
        unit, masses = q.copy(), self._masses()
        unit[:, masses[0]] = 0
        log_psi = unchecked.log_psi(
            self.measure(self._constrained(unit)), q[:, -1:], data.min_count
        )
        unit[:, masses] += q[:, masses[:1]] - log_psi
        unit[:, masses] = np.clip(unit[:, masses], -700, 700)
        return {**self._constrained(unit), "u": np.exp(q[:, -1:])}, np.zeros(len(q))
