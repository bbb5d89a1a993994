"""What the rest of the package asks of a model.

A model must give its Lévy density as a `Curve` for each draw. Every answer can be had from that,
and a model with closed forms replaces some by quicker ones.
"""

import inspect
from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field
from typing import Any, ClassVar, Self

import numpy as np

from ..base import display
from ..base.errors import InputError
from ..base.messages import Option
from ..base.numerics import Array, Real
from ..data.spectrum import Spectrum
from ..data.thinning import Counts
from .curve import Curve
from .draws import Draws
from .parameters import SIGNED_SIGMA, Parameter
from .processes import Process, Tabulated


def interval(values: Array) -> str:
    """The median of some draws and their 95% interval, as text."""
    low, median, high = np.quantile(values, [0.025, 0.5, 0.975]).tolist()
    return display.interval({"q2.5": low, "q50": median, "q97.5": high})


@dataclass(frozen=True)
class Model(ABC):
    """Draws are dicts of columns, with a row for each draw."""

    name: str  # also that of its Stan program
    label: str
    process: type | None = None  # the class that takes its `parameters`
    parameters: tuple[Parameter, ...] = ()  # those whose priors are set by `Priors`
    _: KW_ONLY
    max_depth: int = 5  # of the sampler's trees on the first attempt
    adapt_delta: float = 0.85
    why_no_evidence: str = ""  # empty if it can be compared with others by its evidence
    why_no_refit: str = ""  # empty if it may be fitted again, as a backtest needs
    has_latent_y: bool = False  # the paper's y, which an augmented program keeps
    source: str = field(default="", repr=False)  # the text of a program that is not built in
    path: str = ""  # the file that it came from
    simple_graph: bool = False  # the counts are degrees in a graph with no repeated edges

    # Its forecasts allow for the error of the model itself, so that it may also give a total.
    allows_for_discrepancy: ClassVar[bool] = False
    # It can fit incidence data, and forecast for new units or for the rest of a stream.
    takes_units: ClassVar[bool] = False
    # Its program defines log_rho for stan/levy/, and leaves it to Python to start the sampler.
    defines_log_rho: ClassVar[bool] = False

    @property
    def parameter_names(self) -> tuple[str, ...]:
        return tuple(parameter.name for parameter in self.parameters)

    @property
    def priors(self) -> tuple[str, ...]:
        """The fields of `Priors` that its program takes."""
        return tuple(parameter.prior for parameter in self.parameters)

    @property
    def outputs(self) -> tuple[str, ...]:
        """The rows of a fit's summary."""
        return (*self.parameter_names, "u")

    @property
    def exponents(self) -> tuple[str, ...]:
        """The parameters that are exponents of a power law: sigma and tau, sigma, or none."""
        return tuple(name for name in self.parameter_names if name in ("sigma", "tau"))

    @property
    def is_signed(self) -> bool:
        """Whether it has a sigma that may be of either sign."""
        return SIGNED_SIGMA in self.parameters

    def for_simple_graph(self) -> Self:
        """The same model, for the degrees of a graph with no repeated edges."""
        raise InputError(
            f"{self.name} has no likelihood for a simple graph. Use gbfry_signed, "
            "beta_prime_signed, ggp_signed or a Stan program of your own; or leave out "
            f"{Option('simple_graph', True)}."
        )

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
        if data.units and not self.takes_units:
            raise InputError(
                f"These are incidence data, and {self.label} is a model of abundances: it lets a "
                f"count be any size, but these stop at the {data.units:,} units, which would bend "
                "its estimates. Use the model flexible."
            )
        return {}

    def derive(self, columns: dict[str, Array], data: Spectrum) -> dict[str, Array]:
        """The `outputs` that are not among Stan's columns."""
        return {}

    def gradient_cost(self, draws: Draws, data: Spectrum) -> float:
        """The rough cost of one gradient of its program, in microseconds of one core."""
        return 10

    def build(self, draws: Mapping[str, Real]) -> Process:
        assert self.process is not None
        return self.process(**{name: draws[name] for name in self.parameter_names})

    def process_at(self, draws: Draws, data: Spectrum) -> Process:
        """The process at the median of some draws."""
        if self.process:
            return self.build(
                {name: float(np.median(draws[name])) for name in self.parameter_names}
            )
        curve, log_u = self.density(draws, data), float(np.median(draws.get("log_u", 0)))
        return Tabulated(curve.x - log_u, np.median(curve.log_f, axis=0))

    def density(self, draws: Draws, data: Spectrum) -> Curve:
        """The curve as its program gave it."""
        return self.curve(draws, data)

    def process_from(self, values: dict[str, float]) -> Process:
        """The process with a user's values, which must be the ones that it takes."""
        if self.process is None:
            raise InputError(
                f"{self.name} has no parameters to simulate from. Choose another model."
            )
        takes = inspect.signature(self.process).parameters
        needs = [name for name in self.parameter_names if name not in values and name != "scale"]
        if wrong := [*needs, *(values.keys() - takes.keys())]:
            problem = "needs" if needs else "has no"
            raise InputError(
                f"{self.name} {problem} {Option(wrong[0])}. It takes: {', '.join(takes)}."
            )
        return self.process(**values)

    def complete(self, draws: Draws, data: Spectrum, rng: np.random.Generator) -> Draws:
        """Add what the Stan program integrated out. The methods below take such draws."""
        return draws

    @abstractmethod
    def curve(self, draws: Draws, data: Spectrum) -> Curve:
        """The density of items on a grid of expected counts."""

    def items_from(self, draws: Draws, data: Spectrum, counts: Array) -> Array:
        """The expected items with each count or more, as (draw, count)."""
        return self.curve(draws, data).items_from(counts)

    def heaps_now(self, draws: Draws, data: Spectrum) -> Array:
        """d log K / d log n at the present n: the expected share of items that are singletons."""
        curve = self.curve(draws, data)
        return curve.items @ (curve.w * np.exp(-curve.w)) / curve.distinct()

    def replicate(self, draw: Draws, data: Spectrum, rng: np.random.Generator) -> Counts:
        """New data like these, from a single draw."""
        return self.curve(draw, data).sample(data.min_count, rng)
