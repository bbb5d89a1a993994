"""`StudyFit`: the public face of a fitted study, and its saved form."""

from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass
from typing import Any

import pandas as pd

from ..base.display import count
from ..base.files import PathLike, check_outputs
from ..base.messages import Diagnostic, in_words, printable
from ..base.progress import Progress
from ..data.spectrum import Spectrum
from ..forecasting.query import ForecastQuery
from ..sampling import storage
from ..sampling.batches import grouped
from ..sampling.programs import STUDY
from ..studies.joint import JointFit
from ..studies.model import Grid
from ..studies.result import FittedStudy, fitted_counts
from .diversity import diversity_frame
from .study import Study, study_from_plain, study_to_plain

_RECORD = ("seed", "engine", "versions", "alone")


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class StudyFit:
    """Every sample of a study, fitted. Made by `fit_study` or `load`.

    Attributes
    ----------
    study : Study
        What was fitted.
    seed, engine, versions
        What it was fitted with.
    alone : dict
        For each sample that was fitted on its own, and not with the others, the reason.
    """

    study: Study
    seed: int
    engine: str
    versions: Mapping[str, str]
    alone: dict[str, str]
    _fitted: FittedStudy

    @property
    def ok(self) -> bool:
        """Whether every sample was fitted, and every run passed its diagnostics."""
        return self._fitted.ok

    @property
    def warnings(self) -> tuple[str, ...]:
        """Every reason to doubt this fit, in plain words."""
        return in_words(self._fitted.warnings)

    @property
    def method(self) -> str:
        """How the samples were fitted, in sentences for a paper."""
        return self._fitted.method

    def diversity(
        self,
        *,
        n: int | None = None,
        units: int | None = None,
        coverage: float | None = None,
        progress: Progress = None,
    ) -> pd.DataFrame:
        """Estimate each sample's entropy, Hill numbers, coverage and richness.

        The model pulls the samples' estimates together, so they are not independent. Do not test
        them between groups: use `Study.contrast`.

        Parameters
        ----------
        n, units, coverage
            Also measure each sample at this size or coverage, as in `diversity_many`.
        progress : bool, optional
            Whether to show a progress bar.

        Returns
        -------
        pandas.DataFrame
            A row for each sample, with the columns of `diversity_many`.
        """
        return diversity_frame(self._fitted.diversity(n, units, coverage, progress))

    def predict(
        self,
        n: float | Iterable[float] | None = None,
        *,
        times: float | Iterable[float] | None = None,
        units: int | Iterable[int] | None = None,
        at_least: int = 1,
        progress: Progress = None,
    ) -> pd.DataFrame:
        """Forecast each sample's distinct items and coverage at a greater effort.

        Further data are taken to come from each sample's own population. For incidence data, they
        come from new units.

        Parameters
        ----------
        n, times, units : number or list of numbers
            The effort: a sample size, a multiple of each sample's own size, or a number of units.
        at_least : int
            Count only the items that are seen this many times or more.
        progress : bool, optional
            Whether to show a progress bar.

        Returns
        -------
        pandas.DataFrame
            A row for each sample and effort, with the columns of `predict_many`.
        """
        query = ForecastQuery(n=n, times=times, units=units, at_least=at_least)
        return self._fitted.predict(query, progress)

    def to_arviz(self) -> Any:
        """Give the draws to ArviZ.

        Returns
        -------
        InferenceData or DataTree
            ArviZ's own type, which is `DataTree` from version 1. The posterior has each sample's
            ``new_items`` at 2, 10 and 100 times its effort, and its ``deviation`` from the shared
            curve, which is NaN for a sample that was fitted alone. The samples lie along the
            dimension ``sample_name``.
        """
        from .study_to_arviz import convert

        return convert(self._fitted)

    def save(self, path: PathLike) -> None:
        """Write the fit, with its study, seed and versions, for `load` to open.

        Parameters
        ----------
        path : str or Path
            The file to write. It may not be one that the study was read from.
        """
        check_outputs([path], self.study.source.paths)
        samples = self.study.samples.items()
        plain = {key: getattr(self, key) for key in _RECORD}
        plain |= {
            "model": STUDY,
            "samples": [[name, storage.spectrum_to_plain(data)] for name, data in samples],
            "study": study_to_plain(self.study),
            "parts": list(map(_joint_to_plain, self._fitted.joint)),
            "singles": {
                name: fit
                if isinstance(fit, str)
                else storage.posterior_to_plain(fit, storage.packed)
                for name, fit in self._fitted.unpooled.items()
            },
        }
        storage.write_plain(plain, path)

    def __repr__(self) -> str:
        total, state = len(self.study.samples), "ok" if self.ok else "NOT OK"
        lines = [
            f"Study fit, {state} ({self.engine} engine, seed {self.seed}): "
            f"{total - len(self.alone):,} of {count(total, 'sample')} share a curve"
        ]
        reasons = ((name, Diagnostic.of_text("alone", why)) for name, why in self.alone.items())
        return printable("\n".join(lines + [f"Fitted alone: {why}" for why in grouped(reasons)]))


def as_study_fit(study: Study, fitted: FittedStudy) -> StudyFit:
    return StudyFit(study=study, _fitted=fitted, **{key: getattr(fitted, key) for key in _RECORD})


def fitted_study_of(fit: StudyFit) -> FittedStudy:
    """What a `StudyFit` wraps, for the package's own use."""
    return fit._fitted  # noqa: SLF001


def _joint_to_plain(batch: JointFit) -> dict[str, Any]:
    return {
        "samples": list(batch.samples),
        "layout": asdict(batch.grid),
        "theta": storage.packed(batch.theta),
        "d": storage.packed(batch.d),
        "sample_stats": {name: storage.packed(v) for name, v in batch.sample_stats.items()},
        "divergences": batch.divergences,
        "settings": batch.settings,
    }


def _joint_from_plain(plain: dict[str, Any], counts: Mapping[str, Spectrum]) -> JointFit:
    return JointFit(
        samples={name: counts[name] for name in plain["samples"]},
        grid=Grid(**plain["layout"]),
        theta=storage.as_array(plain["theta"]),
        d=storage.as_array(plain["d"]),
        sample_stats={name: storage.as_array(v) for name, v in plain["sample_stats"].items()},
        divergences=plain["divergences"],
        settings=plain["settings"],
    )


def from_plain(plain: dict[str, Any]) -> StudyFit:
    """The fit that `StudyFit.save` wrote."""
    samples = {name: storage.spectrum_from_plain(data) for name, data in plain["samples"]}
    study = study_from_plain(samples, plain["study"])
    counts = fitted_counts(study.samples)
    fitted = FittedStudy(
        samples=study.samples,
        **{key: plain[key] for key in _RECORD},
        joint=[_joint_from_plain(batch, counts) for batch in plain["parts"]],
        unpooled={
            name: fit if isinstance(fit, str) else storage.posterior_from_plain(fit)
            for name, fit in plain["singles"].items()
        },
    )
    return as_study_fit(study, fitted)
