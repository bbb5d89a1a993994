"""Models whose likelihood is also written in numpy, through their process.

One process stands for many draws at once, since its methods broadcast.
"""

from dataclasses import dataclass

import numpy as np

from ..base.numerics import Array
from ..data.compression import compress, log_constant
from ..data.spectrum import Spectrum
from ..data.thinning import Counts
from . import processes
from .curve import STEP, Curve
from .draws import Draws, in_blocks
from .model import Model
from .priors import Priors
from .processes import log_scale
from .processes.sampling import sample_at_time
from .transforms import constrain, unconstrain


@dataclass(frozen=True, kw_only=True)
class ClosedFormModel(Model):
    """A normalized completely random measure, fitted with the auxiliary variable u."""

    bin_ratio: float | None = 4  # of the bins in which its spectrum may be compressed

    def gradient_cost(self, draws: Draws, data: Spectrum) -> float:
        rows, is_truncated = len(compress(data, self.bin_ratio).sizes), data.min_count > 1
        if not self.has_latent_y:  # this understates the mixtures' cost, to allow them more work
            return 20 + rows / 2 + 50 * is_truncated
        is_wide = np.log(draws["u"]).std() > 0.4  # then it has two modes and a long grid
        return 150 + 250 * is_truncated + rows * (9 if is_wide else 2)

    def measure(self, draws: Draws) -> processes.CRM:
        """The measure that made the data by the time `draws["u"]`, from completed draws."""
        process = self.build(draws)
        assert isinstance(process, processes.CRM)
        return process

    def items_from(self, draws: Draws, data: Spectrum, counts: Array) -> Array:
        def block(part: Draws) -> Array:
            return np.exp(log_scale.log_psi(self.measure(part), np.log(part["u"]), counts))

        return in_blocks(block, draws, 25)

    def curve(self, draws: Draws, data: Spectrum) -> Curve:
        step = self._curve_step(draws)
        x = step * np.arange(int((63 + np.log(data.largest)) / step)) - 60

        def block(part: Draws) -> Array:
            return log_scale.log_intensity(self.measure(part), x - np.log(part["u"]))

        return Curve(x, np.maximum(in_blocks(block, draws, 25), -1e4))

    def _curve_step(self, draws: Draws) -> float:
        return STEP

    def heaps_now(self, draws: Draws, data: Spectrum) -> Array:
        def block(part: Draws) -> Array:
            process, log_u = self.measure(part), np.log(part["u"])
            log_share = log_scale.log_mu(process, 1.0, log_u) - log_scale.log_psi(process, log_u)
            return np.exp(log_share[:, 0])

        return in_blocks(block, draws)

    def replicate(self, draw: Draws, data: Spectrum, rng: np.random.Generator) -> Counts:
        values = {name: column[0, 0] for name, column in draw.items()}
        if data.min_count == 1:
            return log_scale.sample(self.build(values), data.n, rng)
        return sample_at_time(self.measure(values), np.log(values["u"]), data.min_count, rng)

    def log_likelihood(self, draws: Draws, data: Spectrum) -> Array:
        """log p(spectrum, log u | parameters), with every constant."""
        process, log_u = self.measure(draws), np.log(draws["u"])
        short = compress(data, self.bin_ratio)
        psi = np.exp(log_scale.log_psi(process, log_u, data.min_count))[:, 0]
        log_mu = log_scale.log_mu(process, short.sizes, log_u)
        return log_mu @ short.weights - psi + log_constant(data)

    def log_posterior(self, q: Array, data: Spectrum, priors: Priors) -> Array:
        """The joint log density of the spectrum and of each row of coordinates."""

        def block(columns: Draws) -> Array:
            draws, log_jacobian = self.from_coordinates(columns["q"], data)
            total = self.log_likelihood(draws, data) + log_jacobian
            for name, values in self.unconstrained(draws).items():
                mean, sd = getattr(priors, name)
                total -= ((values[:, 0] - mean) / sd) ** 2 / 2 + np.log(sd * np.sqrt(2 * np.pi))
            return total

        # A proposal can stray to where floating point fails. The posterior has no mass there.
        sane = (np.abs(q) < 650).all(axis=1) & (np.abs(q[:, 0]) < 30)
        if "tau" in self.exponents:
            sane &= (q[:, 1] > -25) & (q[:, 1] < 5)
        result = np.full(len(q), -np.inf)
        if sane.any():
            with np.errstate(all="ignore"):
                result[sane] = in_blocks(block, {"q": q[sane]})
        return np.where(np.isfinite(result), result, -np.inf)

    def unconstrained(self, draws: Draws) -> Draws:
        """The parameters on the scales of their priors."""
        return {parameter.prior: unconstrain(parameter, draws) for parameter in self.parameters}

    def _constrained(self, q: Array) -> Draws:
        return constrain(self.parameters, q.T[..., None])

    def _masses(self) -> list[int]:
        """The coordinates that scale the whole measure, eta first."""
        return [i for i, name in enumerate(self.parameter_names) if name in ("eta", "beta")]

    def to_coordinates(self, draws: Draws, data: Spectrum) -> Array:
        """Coordinates in which the posterior is near normal: log psi stands in for log eta."""
        log_u = np.log(draws["u"])
        q, masses = np.hstack([*self.unconstrained(draws).values(), log_u]), self._masses()
        q[:, masses] -= q[:, masses[:1]]
        q[:, masses[:1]] = log_scale.log_psi(self.measure(draws), log_u, data.min_count)
        return q

    def from_coordinates(self, q: Array, data: Spectrum) -> tuple[Draws, Array]:
        """Invert `to_coordinates`. Also returns the log Jacobian of the priors' scales."""
        unit, masses = q.copy(), self._masses()
        unit[:, masses[0]] = 0
        log_psi = log_scale.log_psi(
            self.measure(self._constrained(unit)), q[:, -1:], data.min_count
        )
        unit[:, masses] += q[:, masses[:1]] - log_psi
        unit[:, masses] = np.clip(unit[:, masses], -700, 700)
        return {**self._constrained(unit), "u": np.exp(q[:, -1:])}, np.zeros(len(q))
