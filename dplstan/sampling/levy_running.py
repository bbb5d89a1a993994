"""Sampling a program of a Lévy density, and making a `Posterior` of its draws."""

import re
from dataclasses import replace
from typing import Any

import numpy as np

from ..base import seeds
from ..base.errors import InputError
from ..base.messages import Diagnostic
from ..base.numerics import Array
from ..base.progress import Progress
from ..data.spectrum import Spectrum
from ..models.levy import LevyModel, code_of
from ..models.priors import Normal
from .bridge import Evidence, bridge_sample
from .convergence import convergence
from .engines import ENGINES, Columns, Run, SamplingError, Start, embedded
from .levy_setup import ACCURATE, Setup, prepare, symmetric, unit_log_density
from .posterior import Posterior, ProgramResults
from .retrying import Attempt, until_ok

_LONGEST_WARMUP = 149  # from 150 iterations on, the embedded engine would adapt the metric
_BUDGET = 4e7  # for all the repeats, in microseconds of one core
_IMPROPER = (
    "The priors do not seem to integrate to a finite number, so there is no evidence. Give every "
    "parameter but log_u a proper prior."
)


def _scalars(spec: LevyModel, columns: Columns) -> Columns:
    """The outputs of a built-in model; or all of a user's parameters, but for those on the grid."""
    if not spec.source:
        return {name: columns[name] for name in spec.outputs if name != "eta"}
    blocks = re.split(
        r"\bmodel\s*{", re.split(r"\bparameters\s*{", code_of(spec.source), maxsplit=1)[1]
    )
    declared, found = set(re.findall(r"\w+", blocks[0])), {}
    if "eta" in declared & columns.keys():
        raise InputError(f"dplstan adds the total mass eta by itself. Leave it out of {spec.name}.")
    for name, values in columns.items():
        if name in declared and values.ndim == 2:
            found[name] = values
        elif name in declared and values.shape[2] % columns["log_rho"].shape[2]:
            found |= {f"{name}[{i + 1}]": values[..., i] for i in range(values.shape[2])}
    return {name: values.copy() for name, values in found.items()}


def _draw_log_eta(log_psi: Array, items: int, prior: Normal, rng: np.random.Generator) -> Array:
    """As levy_eta_rng does in Stan, which a user's program need not call."""
    sample = np.log(rng.gamma(items, size=100_000))  # quicker than importing the digamma function
    centre, variance = sample.mean(), sample.var()
    kept = prior[1] ** 2 / (prior[1] ** 2 + variance)
    noise = np.log(rng.gamma(items, size=log_psi.shape)) - centre
    return prior[0] + kept * (centre - log_psi - prior[0]) + np.sqrt(kept) * noise


def _latent(columns: Columns, block: dict[str, Any]) -> Columns:
    """The density at eta = 1, as the model's `latent` columns."""
    log_f = unit_log_density(columns, block["sizes"], block["refinement"])
    step = np.full(log_f.shape[:2], 0.2 / block["refinement"])
    return {"log_density": np.maximum(log_f, -1e4), "grid_step": step, "log_u": columns["log_u"]}


def posterior_of_columns(
    columns: Columns, setup: Setup, record: dict[str, Any], thin: int = 1
) -> Posterior:
    """`record` has the posterior's fields that do not come from the draws."""
    spec: LevyModel = record["spec"]
    data: Spectrum = record["data"]
    kept = {name: values[:, thin - 1 :: thin] for name, values in columns.items()}
    latent = _latent(kept, setup.block)
    shape = kept["log_u"].shape
    rows = {name: values.reshape(shape[0] * shape[1], -1) for name, values in latent.items()}
    psi = spec.items_from(rows, data, np.array([float(data.min_count)])).reshape(shape)
    rng = seeds.for_answer(record["seed"], None, "eta")
    log_eta = _draw_log_eta(np.log(psi), data.k, record["priors"].log_eta, rng)
    if not np.isfinite(log_eta).all():
        raise SamplingError("Some draws of the density are not finite numbers.")
    latent["log_density"] += log_eta[..., None]
    draws = _scalars(spec, kept) | {"eta": np.exp(log_eta)}
    spec = replace(spec, scalars=tuple(draws)) if spec.source else spec
    stats = {name.rstrip("_"): values for name, values in kept.items() if name.endswith("__")}
    return Posterior(
        **dict[str, Any](record, spec=spec),
        draws={name: draws[name] for name in spec.outputs},
        sample_stats=stats | latent,
        divergences=int(columns["divergent__"].sum()),
    )


def _log_prior_mass(setup: Setup, rng: np.random.Generator) -> Evidence | None:
    """The log of the integral of the priors as they are written; None if it cannot be found."""
    points = setup.prior_density.unconstrain(setup.prior_draws)
    each = (convergence(points[..., i])["r_hat"] for i in range(points.shape[2]))
    # Along a flat direction the chains drift off, until an exponential overflows.
    if not (np.abs(points).max() < 300 and all(r_hat < 1.1 for r_hat in each)):
        return None
    mass = bridge_sample(points, setup.prior_density.at, rng)
    return mass if mass.se < 0.1 else None


def _problems(setup: Setup, points: Array) -> list[Diagnostic]:
    """Whether the quadrature holds over the posterior, and the chains reached every mode."""
    problems = []
    errors = setup.quadrature_errors(points[:: max(len(points) // 100, 1)])
    if not (errors.mean() < ACCURATE and errors.max() < 10 * ACCURATE):
        clause = (
            "its density is too rough for the quadrature (finer rules change the log likelihood by "
            "up to {error:.2g})"
        )
        problems.append(Diagnostic("rough_density", clause, error=errors.max()))
    best, *others = setup.modes
    for mode in (mode for mode in others if mode.log_mass > best.log_mass - 4):
        if mode.distance(points).min() > 3 + np.sqrt(mode.point.size):
            clause = "the posterior has a second mode of similar mass, which the chains missed"
            return [*problems, Diagnostic("second_mode", clause)]
    return problems


def with_results(fit: Posterior, setup: Setup, points: Array) -> Posterior:
    """Add all that needs the program, so that a saved fit never has to run it."""
    spec, rng, notes = fit.spec, seeds.for_answer(fit.seed, None, "evidence"), []
    assert isinstance(spec, LevyModel)
    evidence = Evidence(np.nan, np.nan)
    mass = _log_prior_mass(setup, rng) if spec.source else Evidence(0, 0)
    if mass is None and not spec.why_no_evidence:
        spec = replace(spec, why_no_evidence=_IMPROPER)
    if spec.why_no_evidence:
        notes.append(Diagnostic.of_text("no_evidence", spec.why_no_evidence).about(spec.name))
    elif mass and np.isfinite(points).all():
        evidence = bridge_sample(points, setup.density.at, rng)
        if abs(mass.log_evidence) > 0.03 + 3 * mass.se:
            error = float(np.hypot(evidence.se, mass.se))
            evidence = Evidence(evidence.log_evidence - mass.log_evidence, error)
            template = (
                "The priors of {model} integrate to {mass:.3g} and not to 1, as happens when a "
                "bound truncates a prior. The evidence is that of the normalized priors."
            )
            figures = {"model": spec.name, "mass": np.exp(min(mass.log_evidence, 700))}
            notes.append(Diagnostic("prior_mass", template, **figures))
    prior = {
        name: values[:, :: values.shape[1] // 200] for name, values in setup.prior_draws.items()
    }
    latent = _latent(prior, {"sizes": fit.data.sizes, "refinement": 1})
    log_eta = rng.normal(*fit.priors.log_eta, prior["log_u"].shape)
    latent["log_density"] += log_eta[..., None]
    prior = _scalars(spec, prior) | {"eta": np.exp(log_eta)} | latent
    problems = _problems(setup, points.reshape(-1, points.shape[2]))
    results = ProgramResults(evidence, prior, tuple(problems), tuple(notes))
    return replace(fit, spec=spec, results=results)


def _start_from(points: Array, before: Start) -> Start:
    """The last draws of an earlier run, and their covariance, if they have one."""
    rows = points.reshape(-1, points.shape[2])
    covariance = np.atleast_2d(np.cov(rows.T))
    if not (np.isfinite(covariance).all() and np.linalg.eigvalsh(covariance).min() > 0):
        return before
    return Start(points[:, -1].tolist(), symmetric(covariance))


@embedded.uses_density
def sample_levy(record: dict[str, Any], first: Run, retries: int, progress: Progress) -> Posterior:
    """Sample until a run is ok. Each run takes its metric from the one before."""
    spec, data, engine = record["spec"], record["data"], ENGINES[record["engine"]]
    setup = prepare(spec, data, record["priors"], first.seed)
    start = setup.start(first.chains, seeds.for_answer(first.seed, None, "start"))
    points = np.empty(0)

    def make(attempt: Attempt) -> Posterior:
        nonlocal start, points
        warmup = min(attempt.run.warmup, _LONGEST_WARMUP)
        run = replace(attempt.run, metric="dense_e", warmup=warmup, start=start)
        if engine is not embedded:
            pilot = embedded.sample(setup.source, setup.block, replace(run, draws=1), None)
            values = [setup.density.values(np.array(point)) for point in start.points]
            step_size = float(np.median(pilot["stepsize__"]))
            run = replace(run, start=start._replace(values=values, step_size=step_size))
        attempt = attempt._replace(run=run)
        columns = attempt.sample(engine, setup.source, setup.block, spec.label, progress)
        settings = {"likelihood": "marginal", "psi": "grid", **attempt.settings}
        settings |= {"refinement": setup.block["refinement"], "simple_graph": spec.simple_graph}
        fit = posterior_of_columns(columns, setup, record | {"settings": settings}, attempt.thin)
        points = setup.density.unconstrain({k: v[:, :: attempt.thin] for k, v in columns.items()})
        start = _start_from(points, start)
        return fit

    # A skewed or curved posterior mixes more slowly, so its first run is longer.
    thin = 2 if setup.departure_from_normal(seeds.for_answer(first.seed, None, "shape")) > 1 else 1
    cost = setup.block["refinement"] * spec.gradient_cost({}, data)
    fit = until_ok(make, first, retries, lambda _: cost, _BUDGET, thin)
    return with_results(fit, setup, points)


@embedded.uses_density
def import_draws(columns: Columns, record: dict[str, Any]) -> Posterior:
    """Draws that were made elsewhere, if Stan's own log density of them is this program's."""
    setup = prepare(record["spec"], record["data"], record["priors"], record["seed"])
    if {"log_u", "log_rho", *setup.density.shapes} <= columns.keys():
        points = setup.density.unconstrain(columns)
        gaps = setup.density.at(points[0, :100]) - columns["lp__"][0, :100]
        # CmdStan rounds what it writes, and may drop constants.
        if np.ptp(gaps) < 0.1 + 2e-5 * np.abs(columns["lp__"]).max():
            return with_results(posterior_of_columns(columns, setup, record), setup, points)
    raise InputError(
        f"These draws are not from the posterior of {record['model']} on these data. Check the "
        "model, the data, min_count and the priors."
    )
