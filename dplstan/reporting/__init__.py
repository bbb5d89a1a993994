"""The report: one HTML file that works offline."""

import base64
from pathlib import Path
from typing import Any

import jinja2

from .._version import __version__
from ..api.comparison import Comparison
from ..api.result import Fit, posterior_of
from ..base import display, files
from ..base.errors import check_choice, muted
from ..base.phrasing import phrase
from ..base.progress import Progress, stage
from ..comparing.exponents import worth_printing
from ..models.catalogue import ALL_MODELS, FLEXIBLE
from . import figures as drawing
from .findings import Findings, gather

FIGURE_FORMATS = ("pdf", "svg", "png")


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
) -> Comparison | Fit:
    """Write the page that you would send to a colleague, and return the comparison behind it.

    For incidence data, or a flexible fit, there is no comparison, and it returns the flexible fit.

    Parameters
    ----------
    source
        Data, to which the four main models and the flexible one are fitted; or a `Comparison` or
        a `Fit`. The forecast is the flexible model's, unless `models` is given without it.
    total
        For a cut list, the true number of observations. Without it, the model's estimate is used.
    backtest
        Whether to test the forecast on a part of the data.
    figures, figure_format
        A folder in which to save each figure too, as "pdf", "svg" or "png".
    tables
        A folder in which to save each table as CSV.
    command
        What the page gives as the way to reproduce it; by default, a Python call.
    replicates, progress, **options
        As for `compare`, and `more` as for `fit`.
    """
    check_choice("figure format", figure_format, FIGURE_FORMATS)
    figure_folder, table_folder = (f and files.make_folder(f) for f in (figures, tables))
    for target in (path, *(Path(f, "probe") for f in (figure_folder, table_folder) if f)):
        files.check_writable(target)
    found = gather(
        source,
        total=total,
        replicates=replicates,
        backtest=backtest,
        progress=progress,
        options=options,
    )

    outputs: dict[files.PathLike, str | bytes] = {}
    images = {}
    recipes = drawing.recipes(found, total)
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
        outputs |= {
            Path(table_folder, f"{k}.csv"): display.to_csv(t) for k, t in found.tables.items()
        }

    fits = found.fits
    best = next(iter(fits.values()))
    outputs[path] = _template().render(
        found=found,
        comparison=found.comparison,
        best=best,
        data=found.data,
        labels={name: model.label for name, model in ALL_MODELS.items()},
        priors={p: getattr(f.priors, p) for m, f in fits.items() for p in ALL_MODELS[m].priors},
        exponents={display.EXPONENTS[k]: v for k, v in worth_printing(posterior_of(best)).items()},
        images=images,
        command=command or _python_call(found, path, replicates, total, options),
        version=__version__,
    )
    files.write_together(outputs)
    return found.result


def _python_call(
    found: Findings, path: Any, replicates: int, total: int | None, options: dict[str, Any]
) -> str:
    fits, comparison = found.fits, found.comparison
    best, engines = next(iter(fits.values())), {one.engine for one in fits.values()}
    models = [*comparison.table.index, FLEXIBLE.name] if comparison else [FLEXIBLE.name]
    given = {"models": models, "priors": best.priors} | options
    given |= {"seed": found.result.seed, "engine": best.engine if len(engines) == 1 else None}
    given |= {"replicates": replicates, "total": total}
    arguments = ", ".join(f"{key}={value!r}" for key, value in given.items() if value is not None)
    return f"dplstan.report(data, {Path(path).name!r}, {arguments})"


def _template() -> jinja2.Template:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).with_name("templates")),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {
        "phrase": phrase,
        "number": display.number,
        "whole": display.whole,
        "interval": display.interval,
        "percent": display.percent,
        "band": display.band_in,
    }
    return environment.get_template("report.html")
