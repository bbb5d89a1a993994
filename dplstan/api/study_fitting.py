"""From a `Study` to a `StudyFit`."""

from collections.abc import Mapping
from typing import Any

from ..base import seeds
from ..base.errors import warn
from ..base.progress import Progress
from ..sampling.running import first_run
from ..studies.fitting import fit_samples
from .study import Study
from .study_fit import StudyFit, as_study_fit


def as_study(study: Any) -> Study:
    return study if isinstance(study, Study) else Study(study)


def fit_study(
    study: Study | Mapping[Any, Any],
    *,
    seed: seeds.Seed = None,
    engine: str = "auto",
    chains: int = 4,
    draws: int | None = None,
    warmup: int | None = None,
    adapt_delta: float | None = None,
    cores: int | None = None,
    retries: int = 3,
    jobs: int | None = None,
    progress: Progress = None,
) -> StudyFit:
    """Fit a study's samples together, so that each borrows strength from the others.

    The samples share one curve, from which each may differ a little. Those that it does not
    describe are fitted alone with the flexible model, as are incidence data and the samples of a
    study with fewer than five. To compare groups, use `Study.contrast`, not these estimates.

    Parameters
    ----------
    study : Study or dict
        The samples, by name.
    seed, engine, chains, cores, retries, progress
        As for `fit`. The results depend on neither `cores` nor `jobs`.
    draws, warmup, adapt_delta : optional
        By default 400, 75 and 0.9 for the shared curve, and as in `fit` for a sample alone. If none
        is given, a study of over 60 samples gets settings that suit each of its batches.
    jobs : int, optional
        As for `fit_many`. The workers take the batches of a study of over 60 samples, and the
        samples that are fitted alone.

    Returns
    -------
    StudyFit

    See Also
    --------
    read_study : makes a study from a table of counts.
    diversity_many : fits each sample on its own.

    Examples
    --------
    >>> from dplstan import PitmanYor, simulate
    >>> plots = {f"plot {i}": simulate(PitmanYor(0.3, 5), 100, seed=i) for i in range(6)}
    >>> fit = fit_study(plots, seed=1)
    >>> fit.ok, fit.alone, len(fit.predict(times=[10]))
    (True, {}, 6)
    """
    study = as_study(study)
    given: dict[str, Any] = {"draws": draws, "warmup": warmup, "adapt_delta": adapt_delta}
    given = {name: value for name, value in given.items() if value is not None}
    shared: dict[str, Any] = {"draws": 400, "warmup": 75, "adapt_delta": 0.9} | given
    first = first_run(seed, chains, cores, max_depth=6, **shared)
    fitted = fit_samples(
        study,
        first,
        given,
        engine=engine,
        cores=cores,
        retries=retries,
        jobs=jobs,
        progress=progress,
    )
    warn(*fitted.warnings)
    return as_study_fit(study, fitted)
