"""`StudyFit`: the posterior of every sample, its answers as tables, and its saved form."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import asdict, dataclass
from functools import partial
from typing import Any

import pandas as pd

from ..base import seeds
from ..base.display import count
from ..base.errors import InputError, warn
from ..base.files import PathLike, check_outputs
from ..base.messages import Diagnostic, in_words
from ..base.progress import Progress
from ..data.checks import RARE_ITEMS_MISSING, check_data
from ..data.spectrum import Spectrum
from ..diversity.samples import DiversityTable, common_effort, counts_for_diversity, diversity_row
from ..forecasting.query import ForecastQuery
from ..forecasting.summary import answer, batch_rows
from ..sampling import storage
from ..sampling.batches import FAILED, Rows, attempt, gather, grouped, tabulate
from ..sampling.diagnostics import unreliable
from ..sampling.posterior import Posterior
from ..sampling.programs import STUDY
from ..studies import filtering
from ..studies.joint import JointFit
from ..studies.model import Grid
from .diversity import diversity_frame
from .study import Study, study_from_plain, study_to_plain

_WORTH_WORKERS = 100  # samples; fewer are answered before the workers have started
_SHOWS_A_FILTER = 15  # items; fewer may lack singletons by chance


def _diversity_rows(posterior: Posterior, seed: int, **common: Any) -> Rows:
    return [diversity_row(posterior, **common)]


def _forecast_rows(posterior: Posterior, seed: int, query: ForecastQuery) -> Rows:
    query.check(posterior.data)
    return batch_rows(answer([(posterior, 1.0)], query.or_ahead(), posterior.seed))


def _without_truncation_advice(found: Iterable[Diagnostic]) -> tuple[Diagnostic, ...]:
    """Truncating the lists does not mend a study, as it does one sample. See `filtering`."""
    return tuple(one for one in found if one.code not in RARE_ITEMS_MISSING)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class StudyFit:
    """Every sample of a study, fitted. Made by `fit_study` or `load`.

    Attributes
    ----------
    study, seed, engine, versions
        What was fitted, and with what.
    alone : dict
        For each sample that was fitted alone, the reason.
    """

    study: Study
    seed: int
    engine: str
    versions: Mapping[str, str]
    alone: dict[str, str]
    _parts: list[JointFit]
    _unpooled: dict[str, Posterior | str]  # a string says why the fit failed
    _jobs: int | None = None

    @property
    def ok(self) -> bool:
        """Whether every sample was fitted, and every run passed its diagnostics."""
        unpooled = (isinstance(fit, Posterior) and fit.ok for fit in self._unpooled.values())
        return all(unpooled) and not any(part.sampling_problems for part in self._parts)

    @property
    def warnings(self) -> tuple[str, ...]:
        """Every reason to doubt this fit, in plain words."""
        said = []
        if shared := [data for part in self._parts for data in part.samples.values()]:
            found = _without_truncation_advice(
                check_data(filtering.together(shared), power_law=False)
            )
            said = [one.about("Over the samples that share a curve") for one in found]
        return in_words([*self._filtering(), *said, *grouped(self._warnings_by_sample())])

    def _filtering(self) -> list[Diagnostic]:
        """The warning that the rarest items were removed: from the study, or from a few samples."""
        samples = self.study.samples
        if filtering.seems_filtered(samples.values()):
            return [filtering.WARNING]
        large = (name for name in self.alone if samples[name].k >= _SHOWS_A_FILTER)
        return grouped(
            (n, filtering.WARNING) for n in large if filtering.seems_filtered([samples[n]])
        )

    def _warnings_by_sample(self) -> Iterator[tuple[str, Diagnostic]]:
        for part in self._parts:
            if part.sampling_problems:
                found = unreliable("shared curve", part.sampling_problems)
                yield from ((name, found) for name in part.samples)
        for name, fit in self._unpooled.items():
            if isinstance(fit, str):
                yield name, Diagnostic.of_text(FAILED, fit)
            else:
                yield from ((name, found) for found in _without_truncation_advice(fit.warnings))

    @property
    def method(self) -> str:
        """How the samples were fitted, in sentences for a paper."""
        fits: list[JointFit | Posterior] = [*self._parts]
        fits += [fit for fit in self._unpooled.values() if not isinstance(fit, str)]
        text = ""
        if self._parts:
            shared = count(len(self.study.samples) - len(self.alone), "sample")
            parts = f", in {len(self._parts)} parts of like depths" * (len(self._parts) > 1)
            text += (
                f"The {shared} were fitted together{parts}, with a hierarchical model in which "
                "the abundances in each follow one smooth curve, shifted by its depth, from which "
                "it may differ in level, slope and curvature. "
            )
        if self.alone:
            which = count(len(self.alone), "other sample") if self._parts else "each sample"
            text += f"A smooth curve of abundances was fitted separately to {which}. "
        if fits:
            chains, draws = (min(fit.settings[key] for fit in fits) for key in ("chains", "draws"))
            text += f"Stan's NUTS ran {count(chains, 'chain')} of at least {draws} draws each."
        return text.strip()

    def _posteriors(self) -> Iterator[tuple[str, Posterior | Exception]]:
        """One at a time, since a big study's curves would not fit in memory together."""
        parts = {name: part for part in self._parts for name in part.samples}
        for name in self.study.samples:
            if name in parts:
                yield name, parts[name].posterior(name, seeds.derive(self.seed, name), self.engine)
            else:
                fit = self._unpooled[name]
                yield name, InputError(fit) if isinstance(fit, str) else fit

    def _table(self, task: Callable[..., Rows], title: str, progress: Progress) -> pd.DataFrame:
        total = len(self.study.samples)
        jobs = self._jobs if total >= _WORTH_WORKERS else 1
        how: dict[str, Any] = {"total": total, "jobs": jobs, "progress": progress}
        arguments = ((task, name, fit, self.seed) for name, fit in self._posteriors())
        outcomes = [
            one._replace(warnings=_without_truncation_advice(one.warnings))
            for one in gather(attempt, arguments, f"{title} of {total:,} samples", **how)
        ]
        warn(*self._filtering(), *grouped((x.label, d) for x in outcomes for d in x.diagnostics))
        return tabulate(outcomes)

    def diversity(
        self,
        *,
        n: int | None = None,
        units: int | None = None,
        coverage: float | None = None,
        progress: Progress = None,
    ) -> pd.DataFrame:
        """Entropy, Hill numbers, coverage and richness, with a row a sample.

        The arguments and the columns are those of `diversity_many`. The samples' estimates are
        pulled together and not independent, so do not test them: use `Study.contrast`.
        """
        common, left_out = common_effort(counts_of(self.study), n, units, coverage)
        rows = self._table(partial(_diversity_rows, **common), "Diversity", progress)
        return diversity_frame(DiversityTable.of(rows, left_out))

    def predict(
        self,
        n: float | Iterable[float] | None = None,
        *,
        times: float | Iterable[float] | None = None,
        units: int | Iterable[int] | None = None,
        at_least: int = 1,
        progress: Progress = None,
    ) -> pd.DataFrame:
        """The distinct items and the coverage, with a row for each sample and effort.

        The arguments and the columns are those of `predict_many`. Further data are taken to come
        from each sample's own pool; for incidence data, from new units.
        """
        query = ForecastQuery(n=n, times=times, units=units, at_least=at_least)
        return self._table(partial(_forecast_rows, query=query), "Forecasts", progress)

    def to_arviz(self) -> Any:
        """The draws as ArviZ's own type: `InferenceData` before ArviZ 1, `DataTree` since.

        The posterior has ``new_items`` for every sample, at 2, 10 and 100 times its effort, and
        each one's ``deviation`` from the shared curve, which is NaN for a sample fitted alone.
        """
        from .study_to_arviz import convert

        unpooled = {name: fit for name, fit in self._unpooled.items() if not isinstance(fit, str)}
        return convert(list(self.study.samples), self._parts, unpooled, self.versions)

    def save(self, path: PathLike) -> None:
        """Write the fit, with its study, seed and versions, for `load` to open."""
        check_outputs([path], self.study.source.paths)
        samples = self.study.samples.items()
        plain = {key: getattr(self, key) for key in ("seed", "engine", "versions", "alone")}
        plain |= {
            "model": STUDY,
            "samples": [[name, storage.spectrum_to_plain(data)] for name, data in samples],
            "study": study_to_plain(self.study),
            "parts": list(map(_part_to_plain, self._parts)),
            "singles": {
                name: fit
                if isinstance(fit, str)
                else storage.posterior_to_plain(fit, storage.packed)
                for name, fit in self._unpooled.items()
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
        return "\n".join(lines + [f"Fitted alone: {why}" for why in grouped(reasons)])


def counts_of(study: Study) -> dict[str, Spectrum]:
    """What is fitted of each sample: its abundances, or its incidences if it has no others."""
    return {name: counts_for_diversity(data, None) for name, data in study.samples.items()}


def _part_to_plain(part: JointFit) -> dict[str, Any]:
    return {
        "samples": list(part.samples),
        "layout": asdict(part.grid),
        "theta": storage.packed(part.theta),
        "d": storage.packed(part.d),
        "sample_stats": {name: storage.packed(v) for name, v in part.sample_stats.items()},
        "divergences": part.divergences,
        "settings": part.settings,
    }


def _part_from_plain(plain: dict[str, Any], counts: Mapping[str, Spectrum]) -> JointFit:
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
    counts = counts_of(study)
    return StudyFit(
        study=study,
        **{key: plain[key] for key in ("seed", "engine", "versions", "alone")},
        _parts=[_part_from_plain(part, counts) for part in plain["parts"]],
        _unpooled={
            name: fit if isinstance(fit, str) else storage.posterior_from_plain(fit)
            for name, fit in plain["singles"].items()
        },
    )
