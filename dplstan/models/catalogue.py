"""The models that can be fitted. Each is described here once: a Stan program and a process."""

from typing import Any

import numpy as np
import scipy

from ..base.errors import InputError, check_choice
from ..base.numerics import Array, log1p_exp, log_gamma_ratio, log_size_factor
from ..data.compression import compress, log_constant
from ..data.spectrum import Spectrum
from . import processes
from .curve import Curve
from .draws import Draws
from .model import Model
from .processes import unchecked
from .rivals import LognormalModel, NegativeBinomialModel


class _Integrated(Model):
    """A model whose own parameters hold neither eta nor u."""

    @property
    def parameters(self) -> tuple[str, ...]:
        return self.process_parameters

    def to_coordinates(self, draws: Draws, data: Spectrum) -> Array:
        return np.hstack(list(self.unconstrained(draws).values()))

    def from_coordinates(self, q: Array, data: Spectrum) -> tuple[Draws, Array]:
        return self._constrained(q), np.zeros(len(q))


class _Stable(_Integrated):
    def complete(self, draws: Draws, data: Spectrum, rng: np.random.Generator) -> Draws:
        sigma = draws["sigma"]
        psi = processes.Stable(sigma).psi(1, min_count=data.min_count)
        return {**draws, "eta": rng.gamma(data.k, 1 / psi), "u": np.ones_like(sigma)}

    def measure(self, draws: Draws) -> processes.CRM:
        return processes.Stable(draws["sigma"], draws["eta"])

    def log_likelihood(self, draws: Draws, data: Spectrum) -> Array:
        sigma, short = draws["sigma"], compress(data, self.panel_ratio)
        log_psi = unchecked.log_psi(processes.Stable(sigma), 0, data.min_count)
        shares = (log_size_factor(short.sizes, sigma) - log_psi) @ short.weights
        return shares + scipy.special.gammaln(data.k) - np.log(sigma[:, 0]) + log_constant(data)


class _PitmanYor(_Integrated):
    """The GGP with eta ~ Gamma(theta / sigma, scale sigma). A cut list keeps log u."""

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
        short, unit = compress(data, self.panel_ratio), processes.GGP(sigma)
        total = k * np.log(sigma) + log_gamma_ratio(theta / sigma, k)
        if self.latent(data):
            log_u = np.minimum(draws["log_u"], 1e4)  # beyond, only u^(-theta) changes
            log_rate = log1p_exp(np.log(sigma) + unchecked.log_psi(unit, log_u, data.min_count))
            total -= (theta / sigma + k) * log_rate + theta * (draws["log_u"] - log_u)
            log_mu = unchecked.log_mu(unit, short.sizes, log_u)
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


class _Flexible(Model):
    """Any smooth Lévy density. Stan gives the curve, and the parameters are answers read off it."""

    is_parametric = False
    _TIMES = (2, 10, 100)

    @property
    def parameters(self) -> tuple[str, ...]:
        return ("heaps_now", "unseen_share", *(f"new_at_{times}x" for times in self._TIMES))

    def latent(self, data: Spectrum) -> tuple[str, ...]:
        return "lightest", "log_density"

    def stan_fields(self, data: Spectrum) -> dict[str, Any]:
        kind = {"units": float(data.units or 0), "open_ended": int(data.source.open_ended)}
        return kind | {"R": len(self._TIMES), "times": list(map(float, self._TIMES))}

    def derive(self, columns: dict[str, Array], data: Spectrum) -> dict[str, Array]:
        shape = columns["lightest"].shape
        draws = {name: columns[name].reshape(np.prod(shape), -1) for name in self.latent(data)}
        curve = self.curve(draws, data)
        total = data.n + (curve.unlisted_observations(data.min_count) if data.min_count > 1 else 0)
        values = [self.heaps_now(draws, data), curve.unseen() / total]
        values += [curve.new_items(times, data.min_count) for times in self._TIMES]
        return {name: v.reshape(shape) for name, v in zip(self.parameters, values, strict=True)}

    def process_from(self, values: dict[str, float]) -> processes.Process:
        raise InputError("flexible has no parameters to simulate from. Choose another model.")

    def items_from(self, draws: Draws, data: Spectrum, cuts: Array) -> Array:
        return self.curve(draws, data).items_from(cuts)

    def curve(self, draws: Draws, data: Spectrum) -> Curve:
        return Curve.continued(draws["lightest"][0, 0], draws["log_density"], data.units)

    def heaps_now(self, draws: Draws, data: Spectrum) -> Array:
        curve = self.curve(draws, data)
        return curve.items @ (curve.w * np.exp(-curve.w)) / curve.distinct()


_DOUBLE = ("logit_sigma", "log_delta", "log_eta")
_MIXTURE = ("logit_sigma", "log_tau", "log_eta", "log_beta", "log_scale")

MODELS = {  # those with an evidence: the paper's, and their rivals
    model.name: model
    for model in (
        Model("gbfry", "GBFRY", processes.GBFRY, _DOUBLE, has_tilts=True),
        Model("beta_prime", "beta prime", processes.BetaPrime, _DOUBLE, has_tilts=True),
        Model("ggp", "GGP", processes.GGP, ("logit_sigma", "log_eta")),
        _PitmanYor("pitman_yor", "Pitman-Yor", processes.PitmanYor, ("logit_sigma", "log_theta")),
        _Stable("stable", "stable", processes.Stable, ("logit_sigma",)),
        Model(
            "ggp_pareto",
            "GGP + Pareto",
            processes.GGPPareto,
            _MIXTURE,
            panel_ratio=None,
            max_depth=6,
        ),
        Model(
            "ggp_generalized_pareto",
            "GGP + generalized Pareto",
            processes.GGPGeneralizedPareto,
            _MIXTURE,
            panel_ratio=1.4,
            max_depth=6,
        ),
        Model(
            "ggp_inverse_gamma",
            "GGP + inverse gamma",
            processes.GGPInverseGamma,
            _MIXTURE,
            panel_ratio=1.4,
            max_depth=6,
        ),
        LognormalModel("lognormal", "lognormal", processes.Lognormal, ("log_spread", "log_eta")),
        NegativeBinomialModel(
            "negative_binomial",
            "negative binomial",
            processes.NegativeBinomial,
            ("log_shape", "log_eta"),
        ),
    )
}
MAIN_MODELS = ("gbfry", "beta_prime", "ggp", "pitman_yor")
RIVALS = ("lognormal", "negative_binomial")
FLEXIBLE = _Flexible("flexible", "flexible", Curve, (), max_depth=8, adapt_delta=0.97)
ALL_MODELS = MODELS | {FLEXIBLE.name: FLEXIBLE}


def get_model(name: str) -> Model:
    check_choice("model", name, ALL_MODELS)
    return ALL_MODELS[name]
