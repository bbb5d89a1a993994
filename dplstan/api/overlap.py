"""`fit_overlap` and `OverlapFit`: which items two samples share."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from os import PathLike
from typing import Any

import numpy as np
import pandas as pd

from ..base import display, files, seeds
from ..base.errors import InputError, capture_warnings, warn
from ..base.messages import Diagnostic, Option, in_words
from ..base.numerics import Array
from ..base.progress import Progress
from ..overlap.model import SPLIT, OverlapModel
from ..overlap.posterior import OverlapPosterior, sample_overlap
from ..overlap.prediction import MOST_TIMES, Predictor
from ..overlap.selection import joint_counts
from ..sampling import storage
from ..sampling.diagnostics import MIN_ESS, quantile_summary, unreliable
from ..sampling.running import first_run
from ..studies.variables import Columns
from .study import Study
from .study_reading import read_study


@dataclass(frozen=True, eq=False, repr=False)
class OverlapFit:
    """Two samples, fitted as sharing their items. Made by `fit_overlap` or `load`."""

    _posterior: OverlapPosterior
    _diagnostics: tuple[Diagnostic, ...]  # from reading and pooling
    _paths: tuple[str, ...]

    @property
    def samples(self) -> tuple[str, str]:
        """The names of the two samples or groups."""
        return self._posterior.model.data.names

    @property
    def seed(self) -> int:
        """The seed, from which every answer follows too."""
        return int(self._posterior.settings["seed"])

    @property
    def observed(self) -> dict[str, float]:
        """The samples' own ``shared`` items, ``sorensen`` index and similarities."""
        return self._posterior.model.data.observed()

    @property
    def ok(self) -> bool:
        """Whether the run passed its diagnostics."""
        return not self._posterior.sampling_problems

    @property
    def warnings(self) -> tuple[str, ...]:
        """Every reason to doubt this fit, in plain words."""
        return in_words(self._all_diagnostics())

    def _all_diagnostics(self) -> list[Diagnostic]:
        found = [*self._diagnostics, *self._posterior.model.data.diagnostics()]
        return found + [unreliable("overlap", self._posterior.sampling_problems)] * (not self.ok)

    @cached_property
    def _predictor(self) -> Predictor:
        """An answer's cost grows with the draws, so it gets every fourth, if that leaves enough."""
        draws, stride = self._posterior.parameters, np.clip(self._posterior.size // MIN_ESS, 1, 4)
        return Predictor(self._posterior.model, np.concatenate(draws[:, ::stride]), self.seed)

    def similarity(self) -> pd.DataFrame:
        """How alike the two populations are, from 0 to 1.

        Returns
        -------
        DataFrame
            A row each for ``horn``, ``morisita_horn`` and ``bray_curtis_similarity``. It has the
            ``observed`` value, and the populations' ``mean``, ``q2.5``, ``q50`` and ``q97.5``.
        """
        draws = self._predictor.similarity()
        rows = {k: {"observed": self.observed[k]} | quantile_summary(v) for k, v in draws.items()}
        return display.frame(rows, "measure")

    def unseen_in(self) -> pd.DataFrame:
        """The share of the other population's observations whose item a sample lacks.

        Returns
        -------
        DataFrame
            A row per sample, with the ``mean``, ``q2.5``, ``q50`` and ``q97.5``.
        """
        rows = map(quantile_summary, self._predictor.population[3:])
        return display.frame(dict(zip(self.samples, rows, strict=True)), "sample")

    def predict(self, *, times: float | Iterable[float | Sequence[float]] = 10) -> pd.DataFrame:
        """Forecast what the two samples will share, once they have grown.

        Parameters
        ----------
        times : float or list
            Multiples of the present effort, from 1 to 1,000. A pair in the list, as in
            ``[(1, 10)]``, gives each sample its own multiple.

        Returns
        -------
        DataFrame
            A row for each of `times`, and four columns for each measure in `observed`, such as
            ``shared_mean``, ``shared_q2.5``, ``shared_q50`` and ``shared_q97.5``.
        """
        rows = []
        for pair in efforts(times):
            found = {k: quantile_summary(v) for k, v in self._predictor.forecast(pair).items()}
            asked = pair[0] if pair[0] == pair[1] else tuple(pair.tolist())
            rows.append({"times": asked} | display.flatten(found))
        return pd.DataFrame(rows)

    def to_arviz(self) -> Any:
        """The draws, for ArviZ.

        Returns
        -------
        InferenceData, or DataTree since ArviZ 1
            Its posterior has the populations' similarities, ``unseen_in``, and the model's
            ``theta`` and ``split``.
        """
        from xarray import Dataset

        from .to_arviz import assemble, sampler_columns

        run, draws, dims = self._posterior, self._posterior.parameters, ("chain", "draw")
        answers, shape = Predictor(run.model, np.concatenate(draws), self.seed), draws.shape[:2]
        places = dict(zip(dims, map(range, shape), strict=True))
        found = Dataset(
            {k: (dims, v.reshape(shape)) for k, v in answers.similarity().items()},
            places,
            run.settings["versions"],
        )
        found["unseen_in"] = (*dims, "sample"), answers.population[3:].T.reshape(*shape, 2)
        found["theta"] = (*dims, "term"), draws[..., : -len(SPLIT)]
        found["split"] = (*dims, "coefficient"), draws[..., -len(SPLIT) :]
        found = found.assign_coords(sample=list(self.samples), coefficient=list(SPLIT))
        stats = {k: (dims, v) for k, v in sampler_columns(run.sample_stats).items()}
        return assemble({"posterior": found, "sample_stats": Dataset(stats, places)})

    def save(self, path: files.PathLike) -> None:
        """Write the fit, for `load` to open.

        Parameters
        ----------
        path : path
            The JSON file to write. It may not be one that the data were read from.
        """
        files.check_outputs([path], self._paths)
        said = [[found.code, str(found)] for found in self._diagnostics]
        storage.write_plain(
            self._posterior.to_plain() | {"warnings": said, "paths": self._paths}, path
        )

    def __repr__(self) -> str:
        names, state = " and ".join(map(repr, self.samples)), "ok" if self.ok else "NOT OK"
        table = display.text_table(self.similarity().to_dict("index"))
        return f"Overlap of {names}, {state} (seed {self.seed})\n{table}"


def from_plain(plain: dict[str, Any]) -> OverlapFit:
    """The fit that `OverlapFit.save` wrote."""
    said = tuple(Diagnostic.of_text(*warning) for warning in plain["warnings"])
    return OverlapFit(OverlapPosterior.from_plain(plain), said, tuple(plain["paths"]))


def predictor_of(fit: OverlapFit) -> Predictor:
    return fit._predictor  # noqa: SLF001


def efforts(times: Any) -> Array:
    """`times`, checked, as rows with a multiple for each sample."""
    try:
        each = times if isinstance(times, Iterable) and not isinstance(times, str) else [times]
        rows = np.array([np.broadcast_to(np.asarray(one, float), 2) for one in each])
        if rows.size and ((rows >= 1) & (rows <= MOST_TIMES)).all():
            return rows
    except (TypeError, ValueError):
        pass
    raise InputError(
        f"{Option('times')} takes multiples of the present effort from 1 to {MOST_TIMES:,}, each "
        f"for both samples or as a pair, not {times!r}."
    )


def as_samples(data: Any) -> Study | Mapping[Any, Any] | Sequence[Any]:
    """Files and tables are read. A study, and samples in a dict or a list, stay as they are."""
    listed = isinstance(data, list | tuple) and not any(isinstance(x, str | PathLike) for x in data)
    return data if listed or isinstance(data, Study | Mapping) else read_study(data)


def overlap_data(
    data: Any, between: Any, group: Columns | None, min_count: int | None
) -> dict[str, Any]:
    """The data of overlap.stan, with forecasts at 2, 10 and 100 times the effort."""
    if min_count not in (None, 1):
        raise InputError(f"An overlap needs complete lists. Leave out {Option('min_count')}.")
    counts = joint_counts(as_samples(data), between, group)
    warn(*counts.diagnostics())
    return OverlapModel(counts).stan_data(efforts([2, 10, 100]))


def fit_overlap(
    study: Any,
    *,
    between: Sequence[Any] | None = None,
    group: Columns | None = None,
    seed: seeds.Seed = None,
    engine: str = "auto",
    chains: int = 4,
    draws: int = 400,
    warmup: int = 60,
    adapt_delta: float = 0.95,
    cores: int | None = None,
    retries: int = 3,
    progress: Progress = None,
) -> OverlapFit:
    """Estimate how alike two populations are, and forecast the items that their samples will share.

    Two samples of one population look unlike, since each misses items that the other has. The
    model gives each item a weight in each population, and so removes that bias.

    Parameters
    ----------
    study
        A `Study`; what `read_study` takes; or a pair of mappings from item to count.
    between : pair of str, optional
        The two samples to compare, or the two levels of `group`. It names a pair of mappings.
    group : str or list of str, optional
        A column of the metadata. The samples of each level are pooled.
    seed, engine, chains, draws, warmup, adapt_delta, cores, retries, progress
        As for `fit`.

    Returns
    -------
    OverlapFit

    See Also
    --------
    plots.overlap : The answers in one figure.

    References
    ----------
    Horn (1966), American Naturalist 100, 419-424. Ayed, Lee and Caron (2019), ICML.

    Examples
    --------
    >>> wet = {"alder": 30, "willow": 12, "birch": 5, "oak": 2, "ash": 1, "elm": 1}
    >>> dry = {"oak": 25, "birch": 14, "pine": 6, "ash": 2, "rowan": 1, "alder": 1}
    >>> fit = fit_overlap((wet, dry), between=("wet", "dry"), seed=1)
    >>> fit.observed["shared"], fit.similarity().loc["horn", "q50"].round(1).item()
    (4, 0.4)
    """
    first = first_run(seed, chains, cores, warmup, draws, adapt_delta, max_depth=4)
    with capture_warnings() as held:
        study = as_samples(study)
        data = joint_counts(study, between, group)
    paths = study.source.paths if isinstance(study, Study) else ()
    fit = OverlapFit(sample_overlap(data, first, engine, retries, progress), tuple(held), paths)
    warn(*fit._all_diagnostics())  # noqa: SLF001
    return fit
