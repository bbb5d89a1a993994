"""The mode of the shared curve, by Fisher scoring, and what Laplace's evidence there decides.

It chooses the prior's bend and spread, finds the samples that are better described alone, and
gives Stan coordinates in which the posterior is near a standard normal.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..base.numerics import Array
from ..data.spectrum import Spectrum
from .model import Bins, Grid, Prior, curve_basis, deviation_scale

LEAST_SAMPLES = 5
BETWEEN_SAMPLE_SDS = (0.02, 0.05, 0.125, 0.3)
_POWERS = range(-1, 9)  # the bend is 0.05 * 2^power, with a prior weight of exp(-|power|)
_PHI = 1e4
_LOOSE = (3.0, 100.0)  # the first search starts far away, so it trusts the data little by little
_LOG_ODDS = 3  # that a sample shares the curve, before its counts are seen: 20 to 1
_STEPS, _HALVINGS, _CLOSE = 60, 40, 0.05
_NUDGE = 0.02  # of a standard deviation, for a finite difference


def _bend(power: int) -> float:
    return 0.05 * 2.0**power


def _log_det(matrices: Array) -> Array:
    return np.linalg.slogdet(matrices)[1]


def _find_unpooled_modes(bins: Bins, theta: Array, prior: Prior, phi: float) -> tuple[Array, Array]:
    """The mode of each sample's own curve, from a row of `theta`; and its log evidence."""
    basis = curve_basis(bins.grid.x)

    def log_density(theta: Array) -> Array:
        return bins.log_likelihood(theta @ basis.T, phi) + prior.log_density(theta)

    for _ in range(_STEPS):
        residuals, slopes = bins.linearized(theta @ basis.T, phi)
        slopes, here = slopes @ basis, log_density(theta)
        information = slopes.mT @ slopes + prior.information(theta)
        score = (residuals[:, None] @ slopes)[:, 0] + prior.score(theta)
        move = np.linalg.solve(information, score[..., None])[..., 0]
        move[(move * score).sum(axis=1) < _CLOSE] = 0
        if not move.any():
            break
        for _ in range(_HALVINGS):
            if not (downhill := ~(log_density(theta + move) >= here)).any():
                break
            move[downhill] /= 2
        theta = theta + np.where(downhill[:, None], 0, move)
    return theta, here - _log_det(information) / 2


def unpooled_evidence(bins: Bins) -> Array:
    """Each sample's log evidence under the flexible model, at its best bend."""
    priors = {power: Prior(bins.grid.x, bins.items.sum(1), _bend(power)) for power in _POWERS}
    theta, best = priors[-1].centre, np.full(len(bins.items), -np.inf)
    for phi in _LOOSE:
        theta = _find_unpooled_modes(bins, theta, priors[-1], phi)[0]
    for power, prior in priors.items():
        theta, evidence = _find_unpooled_modes(bins, theta, prior, _PHI)
        best = np.fmax(best, evidence - abs(power))
    return best - np.log(np.exp(-np.abs(_POWERS)).sum())


@dataclass(frozen=True)
class Mode:
    """The information is an arrow: a block for theta, and a small one for each sample's d."""

    bend: float
    spread: float
    theta: Array
    d: Array
    theta_information: Array  # with d integrated out: the Schur complement
    d_information: Array  # given theta
    d_slopes: Array  # how each d's mode moves with theta
    evidence: Array  # of each sample, given theta
    curve_evidence: float  # the rest of the study's


def _linearized(bins: Bins, theta: Array, d: Array, phi: float) -> tuple[Array, Array, Array]:
    """The standardized residuals, and the slopes of what is expected in theta and in d."""
    shared, own = bins.grid.shared_basis, bins.grid.deviation_basis
    residuals, slopes = bins.linearized(shared @ theta + d @ own.T, phi)
    return residuals, slopes @ shared, slopes @ own


def _information(by_theta: Array, by_d: Array, scale: Array) -> tuple[Array, Array, Array]:
    """The data's information on theta, that on each d, and how d follows theta."""
    d_information, cross = by_d.mT @ by_d + np.diag(scale**-2), by_d.mT @ by_theta
    d_slopes: np.ndarray = -np.linalg.solve(d_information, cross)
    return (by_theta.mT @ by_theta + cross.mT @ d_slopes).sum(0), d_information, d_slopes


def _find_mode(
    bins: Bins, start: Mode | None, bend: float, spread: float, phi: float = _PHI
) -> Mode:
    shared, own = bins.grid.shared_basis, bins.grid.deviation_basis
    prior, scale = Prior(bins.grid.wide, bins.items.sum(1).mean(), bend), deviation_scale(spread)
    theta, d = (start.theta, start.d) if start else (prior.centre, np.zeros((len(shared), 4)))

    def log_densities(theta: Array, d: Array) -> tuple[Array, Array]:
        each = bins.log_likelihood(shared @ theta + d @ own.T, phi) - ((d / scale) ** 2).sum(1) / 2
        return each, each.sum() + prior.log_density(theta)

    for _ in range(_STEPS):
        residuals, by_theta, by_d = _linearized(bins, theta, d, phi)
        information, d_information, d_slopes = _information(by_theta, by_d, scale)
        information += prior.information(theta)
        each, here = log_densities(theta, d)
        score = np.tensordot(residuals, by_theta) + prior.score(theta)
        d_score = (residuals[:, None] @ by_d)[:, 0] - d / scale**2
        move = np.linalg.solve(information, score + np.tensordot(d_score, d_slopes))
        d_move = np.linalg.solve(d_information, d_score[..., None])[..., 0] + d_slopes @ move
        is_far = move @ score + np.vdot(d_move, d_score) > _CLOSE
        steps = 0.5 ** np.arange(_HALVINGS if is_far else 0)
        step = next(
            (t for t in steps if log_densities(theta + t * move, d + t * d_move)[1] > here), 0
        )
        if not step:
            break
        theta, d = theta + step * move, d + step * d_move
    evidence = each - np.log(scale).sum() - _log_det(d_information) / 2
    rest = float(prior.log_density(theta) - _log_det(information) / 2)
    return Mode(bend, spread, theta, d, information, d_information, d_slopes, evidence, rest)


def _best_mode(bins: Bins, alone: Array) -> Mode:
    """Walk to the bend and spread with the most evidence.

    Each sample may be one that does not share the curve, so a few outliers do not set the spread.
    """
    mode = None
    for phi in _LOOSE:
        mode = _find_mode(bins, mode, _bend(-1), BETWEEN_SAMPLE_SDS[2], phi)
    modes: dict[tuple[int, int], Mode] = {}

    def evidence(place: tuple[int, int]) -> float:
        if place not in modes:
            modes[place] = _find_mode(bins, mode, _bend(place[0]), BETWEEN_SAMPLE_SDS[place[1]])
        either = np.logaddexp(modes[place].evidence, alone - _LOG_ODDS)
        return float(either.sum() + modes[place].curve_evidence - abs(place[0]))

    last, (power, spread) = None, (0, 1)
    while (power, spread) != last:
        last = power, spread
        near = [last, (power - 1, spread), (power + 1, spread), (power, spread - 1)]
        near.append((power, spread + 1))
        allowed = [(p, s) for p, s in near if p in _POWERS and 0 <= s < len(BETWEEN_SAMPLE_SDS)]
        power, spread = max(allowed, key=evidence)
        mode = modes[power, spread]
    return modes[power, spread]


@np.errstate(all="ignore")
def mode_of(samples: Sequence[Spectrum]) -> tuple[Mode, np.ndarray]:
    """The mode with every sample in, and whether each is likelier to have a curve of its own."""
    bins = Bins(samples)
    return _mode_and_outliers(bins, unpooled_evidence(bins))


def _mode_and_outliers(bins: Bins, alone: Array) -> tuple[Mode, np.ndarray]:
    mode = _best_mode(bins, alone)
    return mode, ~(mode.evidence >= alone - _LOG_ODDS)


@np.errstate(all="ignore")  # a trial step may overflow, and is then halved
def screen_outliers(samples: Mapping[str, Spectrum]) -> tuple[list[str], Mode | None]:
    """The samples that one curve describes, and its mode; none if they are too few or unlike."""
    names, alone = list(samples), unpooled_evidence(Bins(list(samples.values())))
    while len(names) >= LEAST_SAMPLES:
        mode, outliers = _mode_and_outliers(Bins([samples[name] for name in names]), alone)
        if not outliers.any():
            gains = mode.evidence.sum() + mode.curve_evidence > alone.sum()
            # At the widest spread, little is shared, and the sampler tends to diverge.
            return (names, mode) if gains and mode.spread < BETWEEN_SAMPLE_SDS[-1] else ([], None)
        names, alone = (
            [name for name, out in zip(names, outliers, strict=True) if not out],
            alone[~outliers],
        )
    return [], None


@np.errstate(all="ignore")
def near_the_mean(samples: Sequence[Spectrum], mode: Mode) -> tuple[Mode, float]:
    """The approximation moved towards the posterior mean, and how far, in standard deviations.

    The posterior is skewed, and wider at its mean than at its mode. To second order the mean lies
    -H⁻¹ ∇ log det H / 2 from the mode, where H is the information. That is solved by iteration.
    """
    bins, scale = Bins(samples), deviation_scale(mode.spread)
    prior = Prior(bins.grid.wide, bins.items.sum(1).mean(), mode.bend)

    def moved(start: Mode, move: Array, d_slopes: Array) -> Mode:
        theta, d = start.theta + move, start.d + d_slopes @ move
        own, of_d, slopes = _information(*_linearized(bins, theta, d, _PHI)[1:], scale)
        # The bound's information is a step, so it is held as at the mode.
        whole = own + prior.information(mode.theta)
        return replace(
            start, theta=theta, d=d, theta_information=whole, d_information=of_d, d_slopes=slopes
        )

    def log_det(at: Mode) -> Array:
        return _log_det(at.theta_information) + _log_det(at.d_information).sum()

    here = mode
    for _ in range(3):
        axes = np.linalg.inv(np.linalg.cholesky(here.theta_information))
        ahead = np.array([log_det(moved(here, _NUDGE * axis, here.d_slopes)) for axis in axes])
        shift = (log_det(here) - ahead) / (2 * _NUDGE)
        here = moved(mode, shift @ axes, (mode.d_slopes + here.d_slopes) / 2)
    return here, float(np.linalg.norm(shift))


def data_block(samples: Sequence[Spectrum], mode: Mode, times: Sequence[float]) -> dict[str, Any]:
    """The data of study.stan. Counts are floats, because they pass the range of its integers."""
    grid = Grid.of(samples)
    theta_axes, d_axes = (
        np.linalg.inv(np.linalg.cholesky(information)).mT
        for information in (mode.theta_information, mode.d_information)
    )
    return {
        "S": len(samples),
        "J": [len(data.sizes) for data in samples],
        "sizes": np.concatenate([data.sizes for data in samples]).astype(float).tolist(),
        "clusters": np.concatenate([data.clusters for data in samples]).astype(float).tolist(),
        "min_count": float(samples[0].min_count),
        "R": len(times),
        "times": list(map(float, times)),
        "origin": grid.origin,
        "G": grid.cells,
        "depth": grid.depths,
        "bend": mode.bend,
        "spread": mode.spread,
        "P": mode.theta.size,
        "theta_mode": mode.theta.tolist(),
        "theta_axes": theta_axes.tolist(),
        "d_mode": mode.d.T.tolist(),
        "d_pull": (mode.d_slopes @ theta_axes).reshape(-1, mode.theta.size).tolist(),
        "d_axes": d_axes.T.tolist(),
    }
