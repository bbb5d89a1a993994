"""The report: one HTML file that works offline."""

import base64
from pathlib import Path
from typing import Any

import jinja2
import pandas as pd

from .._version import __version__
from ..answers.forecasts import RICHNESS, chao1, true_total
from ..api.comparison import Comparison, compare
from ..api.result import Fit
from ..base import display, files
from ..base.errors import InputError, check_choice, explain, muted, warn
from ..base.progress import Progress, stage
from ..data.spectrum import as_spectrum
from ..models.catalogue import MODELS
from . import figures as drawing

FIGURE_FORMATS = ("pdf", "svg", "png")
_AHEAD = (2, 10, 100)


def report(
    source: Any,
    path: files.PathLike = "report.html",
    *,
    replicates: int = 100,
    total: int | None = None,
    backtest: bool = True,
    figures: files.PathLike | None = None,
    figure_format: str = "pdf",
    tables: files.PathLike | None = None,
    command: str | None = None,
    progress: Progress = None,
    **options: Any,
) -> Comparison:
    """Write the page that you would send to a colleague, and return the comparison behind it.

    Parameters
    ----------
    source
        Data, to which the four main models are fitted; or a `Comparison` or a `Fit`.
    total
        For a cut list, the true number of observations. Without it there is no forecast.
    backtest
        Whether to test the forecast on thinned data.
    figures, figure_format
        A folder in which to save each figure too, as "pdf", "svg" or "png".
    tables
        A folder in which to save each table as CSV.
    command
        What the page gives as the way to reproduce it; by default, a Python call.
    replicates, progress, **options
        As for `compare`.
    """
    check_choice("figure format", figure_format, FIGURE_FORMATS)
    figure_folder, table_folder = (f and files.make_folder(f) for f in (figures, tables))
    for target in (path, *(Path(f, "probe") for f in (figure_folder, table_folder) if f)):
        files.check_writable(target)
    comparison = _comparison(source, total, replicates, progress, options)
    found, missing = _tables(comparison, total, backtest, progress)

    outputs: dict[files.PathLike, str | bytes] = {}
    images = {}
    recipes = drawing.recipes(comparison, total, found)
    with stage("Drawing", len(recipes), progress) as advance, muted():
        for name, recipe in recipes.items():
            figure = recipe()
            images[name] = base64.b64encode(drawing.render(figure, "svg")).decode()
            if figure_folder:
                saved = Path(figure_folder, f"{name}.{figure_format}")
                outputs[saved] = drawing.render(figure, figure_format)
            if advance:
                advance(1)
    if table_folder:
        outputs |= {Path(table_folder, f"{k}.csv"): display.to_csv(t) for k, t in found.items()}

    data = comparison.data
    outputs[path] = _template().render(
        comparison=comparison,
        best=comparison.best,
        data=data,
        labels={name: model.label for name, model in MODELS.items()},
        priors={
            p: getattr(f.priors, p)
            for f in comparison.fits.values()
            for p in MODELS[f.model].priors
        },
        meanings=display.EXPONENTS,
        tables=found,
        missing=missing,
        images=images,
        richness=RICHNESS,
        chao1=chao1(data) if data.min_count == 1 else None,
        command=command or _python_call(comparison, path, replicates, total, options),
        version=__version__,
    )
    files.write_together(outputs)
    return comparison


def _comparison(
    source: Any, total: int | None, replicates: int, progress: Progress, options: dict[str, Any]
) -> Comparison:
    if not isinstance(source, Fit | Comparison):
        data = as_spectrum(source, min_count=options.get("min_count"))
        if total is not None:
            true_total(data, total)
        return compare(data, replicates=replicates, progress=progress, **options)
    if unused := options.keys() - ({"seed"} if isinstance(source, Fit) else set()):
        raise InputError(f"The models are fitted already, so {', '.join(unused)} cannot be set.")
    if isinstance(source, Fit):
        source = Comparison([source], replicates=replicates, progress=progress, **options)
    for message in source.warnings:
        warn(message)
    return source


def _tables(
    comparison: Comparison, total: int | None, backtest: bool, progress: Progress
) -> tuple[dict[str, pd.DataFrame], dict[str, str]]:
    """The page's tables by name, and the reason for each that cannot be made."""
    data, fits = comparison.data, comparison.fits
    found = {
        "spectrum": data.to_frame(),
        "comparison": comparison.table,
        "estimates": pd.concat({k: f.summary() for k, f in fits.items()}, names=["model"]),
        "exponents": pd.concat({k: f.exponents() for k, f in fits.items()}, names=["model"]),
    }
    if checks := comparison.checks:
        found["checks"] = pd.concat({k: c.table for k, c in checks.items()}, names=["model"])
        found["bins"] = pd.concat({k: c.bins for k, c in checks.items()}, names=["model", "bin"])

    def forecast() -> pd.DataFrame:
        n = true_total(data, total)
        return comparison.predict([n, *(factor * n for factor in _AHEAD)], total=total)

    missing = {}
    wanted = {"forecast": forecast}
    if backtest:
        wanted["backtest"] = lambda: comparison.backtest(progress=progress)
    for name, make in wanted.items():
        try:
            found[name] = make()
        except Exception as error:  # the page says so, and keeps everything else
            missing[name] = explain(error)
            if data.min_count == 1:
                warn(f"The report has no {name}: {missing[name]}")
    return found, missing


def _python_call(
    comparison: Comparison, path: Any, replicates: int, total: int | None, options: dict[str, Any]
) -> str:
    given = {"models": list(comparison._order), "priors": comparison.best.priors} | options
    given |= {"seed": comparison.seed, "engine": comparison.best.engine}
    given |= {"replicates": replicates, "total": total}
    arguments = ", ".join(f"{key}={value!r}" for key, value in given.items() if value is not None)
    return f"dplstan.report(data, {Path(path).name!r}, {arguments})"


def _template() -> jinja2.Template:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {
        "number": display.number,
        "whole": display.whole,
        "interval": display.interval,
        "percent": display.percent,
        "band": display.band_in,
    }
    return environment.get_template("page.html")
