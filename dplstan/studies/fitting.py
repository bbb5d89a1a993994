"""Which samples share a curve, and which are fitted alone."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np

from ..base import seeds
from ..base.display import count, some
from ..base.errors import EngineError, InputError, capture_warnings, explain, warn, whole_number
from ..base.messages import Diagnostic, Option
from ..base.progress import Progress
from ..data.spectrum import Spectrum, as_spectrum
from ..diversity.samples import counts_for_diversity
from ..models.catalogue import FLEXIBLE
from ..sampling import engines
from ..sampling.batches import gather, workers
from ..sampling.diagnostics import MIN_ESS
from ..sampling.engines import Run, SamplingError
from ..sampling.posterior import Posterior
from ..sampling.programs import STUDY, program_source
from ..sampling.running import draw_posterior, own_versions
from .joint import TIMES, JointFit, sample_jointly
from .laplace import LEAST_SAMPLES, Mode, data_block, mode_of, near_the_mean, screen_outliers
from .result import FittedStudy, fitted_counts
from .samples import SampleSet

BATCH_SIZE = 30  # a curve gains little from more samples, and grows harder to sample
_WORTH_WORKERS = 12  # fits alone; fewer are done before the workers have started
_NEARLY_NORMAL = 1.25  # standard deviations from the mode to the mean
_SHORT: dict[str, Any] = {"warmup": 40, "draws": 500, "adapt_delta": 0.7, "max_depth": 3}
_CAREFUL: dict[str, Any] = {"adapt_delta": 0.99, "max_depth": 5}
_UNLIKE = "the shared curve does not describe it"
_FAR_DEEPER = 200  # times the median size. Such a sample pins the curve where no other sees it.
_TOO_DEEP = f"it is over {_FAR_DEEPER} times as deep as the median sample"
_TOO_FEW = f"fewer than {LEAST_SAMPLES} samples could share a curve"


def _cannot_share(samples: Mapping[str, Spectrum]) -> dict[str, str]:
    """The samples whose counts need other bins than the rest, and why."""
    cut = Counter(data.min_count for data in samples.values()).most_common(1)[0][0]

    def why(data: Spectrum) -> str:
        if data.units:
            return "it holds incidences, and the shared curve is for abundances"
        if data.source.open_ended:
            return "its last row pools the higher counts"
        return "" if data.min_count == cut else "its list is cut at another count than the rest"

    return {name: reason for name, data in samples.items() if (reason := why(data))}


def divide(samples: Mapping[str, Spectrum]) -> list[dict[str, Spectrum]]:
    """Equal batches of similar depth. Over a wide range of depths, the sampler tends to diverge.

    Two batches are not worth starting the workers for, so up to twice `BATCH_SIZE` stay together.
    """
    ranked = sorted(samples, key=lambda name: (samples[name].n, name))
    batches = -(-len(ranked) // BATCH_SIZE)
    ends = np.linspace(0, len(ranked), (1 if batches == 2 else batches) + 1).astype(int)
    return [{name: samples[name] for name in ranked[a:b]} for a, b in pairwise(ends)]


def _sample_quickly(
    samples: dict[str, Spectrum], mode: Mode, first: Run, **options: Any
) -> JointFit:
    """For the batches of a large study: the cheapest run that is likely to pass its diagnostics."""
    centre, shift = near_the_mean(list(samples.values()), mode)
    once: dict[str, Any] = options | {"retries": 0}
    if not np.isfinite(shift):
        return sample_jointly(samples, mode, first, **options)
    if shift > _NEARLY_NORMAL:  # the usual run would diverge, and a repeat costs more than it saves
        return sample_jointly(samples, centre, replace(first, **_CAREFUL), **once)
    batch = sample_jointly(samples, centre, replace(first, **_SHORT), **once)
    return sample_jointly(samples, centre, first, **options) if batch.sampling_problems else batch


def _share(
    samples: dict[str, Spectrum], first: Run, quickly: bool, **options: Any
) -> tuple[JointFit | None, dict[str, str]]:
    """A batch's run, and the samples that it leaves to be fitted alone."""
    deep = _FAR_DEEPER * np.median([float(data.n) for data in samples.values()])
    alone = {name: _TOO_DEEP for name, data in samples.items() if data.n > deep}
    try:
        names, mode = screen_outliers(
            {name: data for name, data in samples.items() if name not in alone}
        )
        if mode is None:
            return None, dict.fromkeys(samples, "the samples are too unlike to share a curve")
        sample = _sample_quickly if quickly else sample_jointly
        batch = sample({name: samples[name] for name in names}, mode, first, **options)
    except (np.linalg.LinAlgError, SamplingError) as error:
        return None, dict.fromkeys(samples, f"the shared curve could not be fitted ({error})")
    if batch.sampling_problems and options["retries"] and batch.size > MIN_ESS:  # it had its chance
        return None, dict.fromkeys(samples, "the shared curve's fit failed its diagnostics")
    return batch, {name: _UNLIKE for name in samples if name not in batch.samples} | alone


def _fit_alone(data: Spectrum, seed: int, **options: Any) -> Posterior | str:
    """The flexible fit, or what stopped it: one bad sample must not lose the rest."""
    with capture_warnings():
        try:
            more = "units" if data.units else "pool"
            return draw_posterior(data, FLEXIBLE.name, seed=seed, more=more, **options)
        except (InputError, EngineError) as error:
            return explain(error)


def fit_samples(
    study: SampleSet,
    first: Run,
    given: Mapping[str, Any],
    *,
    engine: str,
    cores: int | None,
    retries: int,
    jobs: int | None,
    progress: Progress,
) -> FittedStudy:
    """`first` is the run of a joint fit, and `given` the user's settings, for a sample alone."""
    samples, many = fitted_counts(study.samples), workers(jobs) > 1
    sources = [program_source(name) for name in (STUDY, FLEXIBLE.name)]
    options: dict[str, Any] = {"engine": engines.settle(engine, sources), "progress": False}
    options["retries"] = whole_number("retries", retries, least=0)
    in_worker = 1 if many and cores is None else first.cores

    alone = _cannot_share(samples)
    if len(samples) - len(alone) < LEAST_SAMPLES:
        alone = dict.fromkeys(samples, _TOO_FEW) | alone
    groups = divide({name: data for name, data in samples.items() if name not in alone})
    if len(groups) == 1:
        outcomes = [_share(groups[0], first, False, **options | {"progress": progress})]
    else:
        runs = [
            (group, replace(first, seed=seeds.derive(first.seed, place), cores=in_worker))
            for place, group in enumerate(groups)
        ]
        title = f"Fitting {len(samples):,} samples in {len(runs)} batches"
        outcomes = gather(
            partial(_share, quickly=not given, **options),
            runs,
            title,
            jobs=jobs,
            progress=progress,
        )
    batches = [batch for batch, _ in outcomes if batch]
    alone |= {name: why for _, left in outcomes for name, why in left.items()}
    alone = {name: alone[name] for name in samples if name in alone}

    few = len(alone) < _WORTH_WORKERS
    unpooled = gather(
        partial(
            _fit_alone, chains=first.chains, cores=cores if few else in_worker, **given, **options
        ),
        [(samples[name], seeds.derive(first.seed, name)) for name in alone],
        f"Fitting {count(len(alone), 'sample')} alone",
        jobs=1 if few else jobs,
        progress=progress,
    )
    runner = engines.choose(options["engine"], sources[0 if batches else 1])
    return FittedStudy(
        samples=study.samples,
        seed=first.seed,
        engine=runner.NAME,
        versions=own_versions() | runner.versions(),
        joint=batches,
        unpooled=dict(zip(alone, unpooled, strict=True)),
        alone=alone,
        jobs=jobs,
    )


def study_data(study: SampleSet, min_count: int | None) -> dict[str, Any]:
    """The data of study.stan, with every sample in one batch and in the study's order."""
    samples = {
        name: counts_for_diversity(as_spectrum(data, min_count=min_count), None)
        for name, data in study.samples.items()
    }
    for name, why in _cannot_share(samples).items():
        raise InputError(
            f"Sample {name!r} cannot share a curve: {why}. Leave it out, or use "
            f"{Option('model', FLEXIBLE.name)} on each sample."
        )
    mode, outliers = mode_of(list(samples.values()))
    if outliers.any():
        names = [name for name, out in zip(samples, outliers, strict=True) if out]
        text = (
            "The shared curve does not describe {samples}. They are in the data all the "
            "same, and may pull the others; fit_study would fit them alone."
        )
        warn(Diagnostic("outlying_samples", text, samples=some(names)))
    return data_block(list(samples.values()), mode, TIMES)
