"""The stable and Pitman-Yor models, whose programs integrate eta and u out."""

import numpy as np
import scipy

from ..base.numerics import Array, log1p_exp, log_gamma_ratio, log_size_factor
from ..data.compression import compress, log_constant
from ..data.spectrum import Spectrum
from . import processes
from .closed_form import ClosedFormModel
from .draws import Draws
from .processes import log_scale


class _Integrated(ClosedFormModel):
    """A model whose own parameters hold neither eta nor u."""

    @property
    def outputs(self) -> tuple[str, ...]:
        return self.parameter_names

    def to_coordinates(self, draws: Draws, data: Spectrum) -> Array:
        return np.hstack(list(self.unconstrained(draws).values()))

    def from_coordinates(self, q: Array, data: Spectrum) -> tuple[Draws, Array]:
        return self._constrained(q), np.zeros(len(q))


class StableModel(_Integrated):
    def complete(self, draws: Draws, data: Spectrum, rng: np.random.Generator) -> Draws:
        sigma = draws["sigma"]
        psi = processes.Stable(sigma).psi(1, min_count=data.min_count)
        return {**draws, "eta": rng.gamma(data.k, 1 / psi), "u": np.ones_like(sigma)}

    def measure(self, draws: Draws) -> processes.CRM:
        return processes.Stable(draws["sigma"], draws["eta"])

    def log_likelihood(self, draws: Draws, data: Spectrum) -> Array:
        sigma, short = draws["sigma"], compress(data, self.bin_ratio)
        log_psi = log_scale.log_psi(processes.Stable(sigma), 0, data.min_count)
        shares = (log_size_factor(short.sizes, sigma) - log_psi) @ short.weights
        return shares + scipy.special.gammaln(data.k) - np.log(sigma[:, 0]) + log_constant(data)


class PitmanYorModel(_Integrated):
    """The GGP with eta ~ Gamma(theta / sigma, scale sigma). A truncated list keeps log u."""

    def latent(self, data: Spectrum) -> tuple[str, ...]:
        return ("log_u",) if data.min_count > 1 else ()

    def complete(self, draws: Draws, data: Spectrum, rng: np.random.Generator) -> Draws:
        sigma, theta = draws["sigma"], draws["theta"]
        if self.latent(data):
            log_u = draws["log_u"]
        else:  # u is Gamma(n) / Gamma(theta), and Gamma(theta) is Gamma(theta + 1) U^(1 / theta)
            ratio = rng.gamma(data.n, size=theta.shape) / rng.gamma(theta + 1)
            log_u = np.log(ratio) + rng.exponential(1 / theta)
        u = np.exp(np.minimum(log_u, 500))  # by then the process is as good as stable
        rate = 1 / sigma + processes.GGP(sigma).psi(u, min_count=data.min_count)
        return {**draws, "eta": rng.gamma(theta / sigma + data.k) / rate, "u": u}

    def measure(self, draws: Draws) -> processes.CRM:
        return processes.GGP(draws["sigma"], draws["eta"])

    def log_likelihood(self, draws: Draws, data: Spectrum) -> Array:
        sigma, theta, k = draws["sigma"], draws["theta"], float(data.k)
        short, unit = compress(data, self.bin_ratio), processes.GGP(sigma)
        total = k * np.log(sigma) + log_gamma_ratio(theta / sigma, k)
        if self.latent(data):
            log_u = np.minimum(draws["log_u"], 1e4)  # beyond, only u^(-theta) changes
            log_rate = log1p_exp(np.log(sigma) + log_scale.log_psi(unit, log_u, data.min_count))
            total -= (theta / sigma + k) * log_rate + theta * (draws["log_u"] - log_u)
            log_mu = log_scale.log_mu(unit, short.sizes, log_u)
        else:
            total += scipy.special.gammaln(theta) - log_gamma_ratio(float(data.n), theta)
            log_mu = log_size_factor(short.sizes, sigma)
        return total[:, 0] + log_mu @ short.weights + log_constant(data)

    def to_coordinates(self, draws: Draws, data: Spectrum) -> Array:
        extra = [np.log(draws["theta"] * log1p_exp(draws[name])) for name in self.latent(data)]
        return np.hstack([super().to_coordinates(draws, data), *extra])

    def from_coordinates(self, q: Array, data: Spectrum) -> tuple[Draws, Array]:
        draws, log_jacobian = super().from_coordinates(q, data)
        if self.latent(data):
            log1p_u = np.exp(np.clip(q[:, 2:] - q[:, 1:2], -600, 600))
            draws["log_u"] = log1p_u + np.log(-np.expm1(-log1p_u))
            log_jacobian = np.log(log1p_u / -np.expm1(-log1p_u))[:, 0]
        return draws, log_jacobian
