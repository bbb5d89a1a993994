"""The report: one HTML file that works offline.

`findings` works out what it says, `figures` how each figure is drawn, and `page` fills the
templates and writes the files.
"""

from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..api.comparison import Comparison, ranking_of
from ..api.forecaster import weighted
from ..api.result import Fit, posterior_of
from ..base import display, files
from ..base.progress import Progress
from ..comparing.evaluation import REPLICATES
from ..comparing.exponents import worth_printing
from ..comparing.verdict import judge
from ..data.spectrum import Source
from ..models.catalogue import FLEXIBLE, each_model
from .findings import TABLES, Findings, Request, gather, pooling_note
from .page import Page

if TYPE_CHECKING:
    from ..api.study_fit import StudyFit


def report(
    source: Any,
    path: files.PathLike = "report.html",
    *,
    rivals: bool | None = None,
    replicates: int | None = None,
    total: int | None = None,
    backtest: bool = True,
    figures: files.PathLike | None = None,
    figure_format: str = "pdf",
    tables: files.PathLike | None = None,
    command: str | None = None,
    progress: Progress = None,
    **options: Any,
) -> "Comparison | Fit | StudyFit":
    """Write one HTML page with the verdict, the checks, a forecast and the diversity.

    Parameters
    ----------
    source : Spectrum, counts, Fit, Comparison, Study or StudyFit
        Data are fitted as by `compare`, and with the flexible model. That model gives the forecast,
        unless `models` is given without it. For a study, `group`, `adjust`, `n`, `against` and
        `average` are as for `Study.contrast`, and `times` is as for `predict`.
    path : path, default "report.html"
    total : int, optional
        For a left-truncated list, the true number of observations. By default it is estimated.
    backtest : bool, default True
        Whether to test the forecast on a part of the data.
    figures, figure_format : optional
        A folder in which to save each figure too, as "pdf", "svg" or "png". It also gets the
        plots of every model's replicates, where the page has only the winner's.
    tables : path, optional
        A folder in which to save each table as CSV.
    command : str, optional
        What the page gives as the way to reproduce it; by default, a Python call.
    rivals, replicates, progress, **options
        As for `compare`, and `more` as for `fit`.

    Returns
    -------
    Comparison, Fit or StudyFit
        What the page describes. For incidence data, or a flexible fit, that is the flexible fit.
    """
    page = Page(path, figures, figure_format, tables, _input_paths(source, options.get("models")))
    if hasattr(type(source), "contrast") or hasattr(type(source), "method"):  # a study, or its fit
        from .study_page import report_study

        return report_study(source, page, command=command, progress=progress, **options)
    page.check(TABLES)
    if figures and replicates is None:
        replicates = REPLICATES  # every model's intervals are drawn
    options |= {} if rivals is None else {"rivals": rivals}
    request = Request(total, replicates, backtest, progress, options)
    found = gather(source, request)

    from .figures import recipes  # only now, since matplotlib loads while the models sample

    drawings = recipes(found, total, every=bool(figures))
    command = command or _python_call(found, path, request)
    page.write("report.html", drawings, found.tables, progress, command=command, **_facts(found))
    return found.result


def _input_paths(source: Any, models: Any) -> tuple[str, ...]:
    """The files behind some data, a study, or a fit of either; and those of a user's models."""
    specs, data = each_model(models or ()), getattr(source, "study", source)
    if isinstance(source, Fit | Comparison):
        specs, data = [posterior.spec for posterior, _ in weighted(source)], source.data
    found = getattr(data, "source", None)
    return (*(found.paths if isinstance(found, Source) else ()), *(spec.path for spec in specs))


def _facts(found: Findings) -> dict[str, Any]:
    """What the page's templates can refer to."""
    comparison, fits = found.comparison, found.fits
    ranking = ranking_of(comparison) if comparison else None
    verdict = judge(ranking) if ranking else None
    law = posterior_of(found.winner)  # the fit whose exponents are listed
    if verdict and ranking and ranking.power_laws:
        law = verdict.quoted or ranking.power_laws[0].fit
    return {
        "found": found,
        "data": found.data,
        "pooling_note": pooling_note(found.data),
        "comparison": comparison,
        "ranking": ranking,
        "verdict": verdict,
        "winner": found.winner,
        "law": law,
        "exponents": {display.EXPONENTS[k]: v for k, v in worth_printing(law).items()},
        "labels": ranking.labels if ranking else {FLEXIBLE.name: FLEXIBLE.label},
        "priors": {
            p: getattr(f.priors, p) for f in map(posterior_of, fits.values()) for p in f.spec.priors
        },
        "programs": {
            f.model: f.spec.path for f in map(posterior_of, fits.values()) if f.spec.source
        },
    }


def _python_call(found: Findings, path: Any, request: Request) -> str:
    comparison, winner = found.comparison, found.winner
    engines = {one.engine for one in found.fits.values()}
    paths = {name: posterior_of(one).spec.path for name, one in found.fits.items()}
    names = [*comparison.fits, *comparison.errors] if comparison else []
    models = [Path(paths.get(name) or name).name for name in names]
    given: dict[str, Any] = {
        "models": list(dict.fromkeys([*models, FLEXIBLE.name])),
        "priors": winner.priors,
    }
    given |= {"rivals": True} if comparison and ranking_of(comparison).alternatives else {}
    given |= request.options
    given |= {"seed": found.result.seed, "engine": winner.engine if len(engines) == 1 else None}
    given |= {"replicates": request.replicates, "total": request.total}
    arguments = ", ".join(f"{key}={value!r}" for key, value in given.items() if value is not None)
    return f"dplstan.report(data, {Path(path).name!r}, {arguments})"
