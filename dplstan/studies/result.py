"""A study whose samples are all fitted, and the answers for each of them."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import pandas as pd

from ..base import seeds
from ..base.display import count
from ..base.errors import InputError, warn
from ..base.messages import Diagnostic
from ..base.progress import Progress
from ..data.checks import RARE_ITEMS_MISSING, check_data
from ..data.spectrum import Spectrum
from ..diversity.samples import DiversityTable, common_effort, counts_for_diversity, diversity_row
from ..forecasting.query import ForecastQuery
from ..forecasting.summary import answer, batch_rows
from ..sampling.batches import FAILED, Outcome, Rows, attempt, gather, grouped, tabulate
from ..sampling.diagnostics import unreliable
from ..sampling.posterior import Posterior
from . import filtering
from .joint import JointFit

_WORTH_WORKERS = 100  # samples; fewer are answered before the workers have started
_SHOWS_A_FILTER = 15  # items; fewer may lack singletons by chance


def fitted_counts(samples: Mapping[str, Spectrum]) -> dict[str, Spectrum]:
    """What is fitted of each sample: its abundances, or its incidences if it has no others."""
    return {name: counts_for_diversity(data, None) for name, data in samples.items()}


def _diversity_rows(posterior: Posterior, seed: int, **common: Any) -> Rows:
    return [diversity_row(posterior, **common)]


def _forecast_rows(posterior: Posterior, seed: int, query: ForecastQuery) -> Rows:
    query.check(posterior.data)
    return batch_rows(answer([(posterior, 1.0)], query.or_ahead(), posterior.seed))


def _without_truncation_advice(found: Iterable[Diagnostic]) -> tuple[Diagnostic, ...]:
    """Truncating the lists does not mend a study, as it does one sample. See `filtering`."""
    return tuple(one for one in found if one.code not in RARE_ITEMS_MISSING)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class FittedStudy:
    """The package's own view of a `StudyFit`. Each sample is in a `joint` fit, or is `unpooled`."""

    samples: Mapping[str, Spectrum]
    seed: int
    engine: str
    versions: Mapping[str, str]
    joint: list[JointFit]
    unpooled: dict[str, Posterior | str]  # a string says why the fit failed
    alone: dict[str, str]  # why each of those is in no joint fit
    jobs: int | None = None

    @property
    def ok(self) -> bool:
        each = (isinstance(fit, Posterior) and fit.ok for fit in self.unpooled.values())
        return all(each) and not any(batch.sampling_problems for batch in self.joint)

    @property
    def warnings(self) -> list[Diagnostic]:
        said = []
        if shared := [data for batch in self.joint for data in batch.samples.values()]:
            found = check_data(filtering.together(shared), power_law=False)
            subject = "Over the samples that share a curve"
            said = [one.about(subject) for one in _without_truncation_advice(found)]
        return [*self._filtering(), *said, *grouped(self.warnings_by_sample())]

    def _filtering(self) -> list[Diagnostic]:
        """The warning that the rarest items were removed: from the study, or from a few samples."""
        samples = self.samples
        if filtering.seems_filtered(samples.values()):
            return [filtering.WARNING]
        large = (name for name in self.alone if samples[name].k >= _SHOWS_A_FILTER)
        return grouped(
            (n, filtering.WARNING) for n in large if filtering.seems_filtered([samples[n]])
        )

    def warnings_by_sample(self) -> Iterator[tuple[str, Diagnostic]]:
        for batch in self.joint:
            if batch.sampling_problems:
                found = unreliable("shared curve", batch.sampling_problems)
                yield from ((name, found) for name in batch.samples)
        for name, fit in self.unpooled.items():
            if isinstance(fit, str):
                yield name, Diagnostic.of_text(FAILED, fit)
            else:
                yield from ((name, found) for found in _without_truncation_advice(fit.warnings))

    @property
    def method(self) -> str:
        """How the samples were fitted, in sentences for a paper."""
        fits: list[JointFit | Posterior] = [*self.joint]
        fits += [fit for fit in self.unpooled.values() if not isinstance(fit, str)]
        text = ""
        if self.joint:
            shared = count(len(self.samples) - len(self.alone), "sample")
            batches = f", in {len(self.joint)} batches of similar depth" * (len(self.joint) > 1)
            text += (
                f"The {shared} were fitted together{batches}, with a hierarchical model. In it, "
                "each sample's abundances follow one shared curve, shifted by the sample's depth, "
                "and may differ from it in level, slope and curvature. "
            )
        if self.alone:
            which = count(len(self.alone), "other sample") if self.joint else "each sample"
            text += f"A smooth curve of abundances was fitted separately to {which}. "
        if fits:
            chains, draws = (min(fit.settings[key] for fit in fits) for key in ("chains", "draws"))
            text += f"Stan's NUTS ran {count(chains, 'chain')} of at least {draws} draws each."
        return text.strip()

    def _posteriors(self) -> Iterator[tuple[str, Posterior | Exception]]:
        """One at a time, since a big study's curves would not fit in memory together."""
        batches = {name: batch for batch in self.joint for name in batch.samples}
        for name in self.samples:
            if name in batches:
                seed = seeds.derive(self.seed, name)
                yield name, batches[name].posterior(name, seed, self.engine)
            else:
                fit = self.unpooled[name]
                yield name, InputError(fit) if isinstance(fit, str) else fit

    def each(self, task: Callable[..., Rows], title: str, progress: Progress) -> list[Outcome]:
        """Put a question to every sample's posterior. The outcomes hold the warnings back."""
        total = len(self.samples)
        jobs = self.jobs if total >= _WORTH_WORKERS else 1
        how: dict[str, Any] = {"total": total, "jobs": jobs, "progress": progress}
        arguments = ((task, name, fit, self.seed) for name, fit in self._posteriors())
        return [
            one._replace(warnings=_without_truncation_advice(one.warnings))
            for one in gather(attempt, arguments, f"{title} of {total:,} samples", **how)
        ]

    def _table(self, task: Callable[..., Rows], title: str, progress: Progress) -> pd.DataFrame:
        outcomes = self.each(task, title, progress)
        warn(*self._filtering(), *grouped((x.label, d) for x in outcomes for d in x.diagnostics))
        return tabulate(outcomes)

    def diversity(
        self, n: int | None, units: int | None, coverage: float | None, progress: Progress
    ) -> DiversityTable:
        common, left_out = common_effort(fitted_counts(self.samples), n, units, coverage)
        rows = self._table(partial(_diversity_rows, **common), "Diversity", progress)
        return DiversityTable.of(rows, left_out)

    def predict(self, query: ForecastQuery, progress: Progress) -> pd.DataFrame:
        return self._table(partial(_forecast_rows, query=query), "Forecasts", progress)

    def estimates(
        self, times: float | Iterable[float], curves: bool, progress: Progress
    ) -> list[Outcome]:
        """What a report needs of each sample: a row of diversity, and then its forecasts."""
        task = partial(_estimate_rows, query=ForecastQuery(times=times), curves=curves)
        return self.each(task, "Diversity and forecasts", progress)


def _estimate_rows(posterior: Posterior, seed: int, query: ForecastQuery, curves: bool) -> Rows:
    return [diversity_row(posterior, curves=curves), *_forecast_rows(posterior, seed, query)]
