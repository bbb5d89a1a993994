"""The page of a study."""

import warnings
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path
from typing import Any

import matplotlib
import pandas as pd
from matplotlib.figure import Figure

from ..api.study import Study
from ..api.study_fit import StudyFit, fitted_study_of
from ..api.study_fitting import fit_study
from ..base import seeds
from ..base.errors import capture_warnings, warn
from ..base.progress import Progress
from ..studies.groups import wording
from . import study_figures as plots
from .page import Page
from .study_findings import DESIGN, Overview, understood

TABLES = ("samples", "contrasts", "groups", "composition", "differing_items", "distances.tsv")


def report_study(
    source: Study | StudyFit,
    page: Page,
    *,
    times: float | Iterable[float] | None = None,
    command: str | None = None,
    progress: Progress = None,
    **options: Any,
) -> StudyFit:
    """`report`, for a study or its fit. Options other than those of a contrast go to the fit."""
    page.check(TABLES)
    design = {name: options.pop(name) for name in DESIGN if name in options}
    if isinstance(source, StudyFit) and (unused := options.keys() - {"seed"}):
        raise TypeError(f"The study is already fitted, so {unused.pop()}= cannot be used.")
    if isinstance(
        source, Study
    ):  # the permutations and the fit have one seed, which the page gives
        options["seed"] = seeds.as_integer(options.get("seed"))
        found = Overview(source, seed=options["seed"], **design)
    else:
        found = Overview(source.study, seed=source.seed, **design)
    with capture_warnings():
        fit = (
            fit_study(source, progress=progress, **options) if isinstance(source, Study) else source
        )
    found.add(fitted_study_of(fit), times, progress)
    warn(*found.diagnostics)
    given = design | {"times": times} | options | {"seed": fit.seed, "engine": fit.engine}
    arguments = ", ".join(f"{key}={value!r}" for key, value in given.items() if value is not None)
    call = f"dplstan.report(study, {Path(page.path).name!r}, {arguments})"
    write(found, page, command or call, progress)
    return fit


def write(found: Overview, page: Page, command: str, progress: Progress) -> None:
    contrast = found.contrast
    recipes: dict[str, Callable[[], Figure]] = {}
    tables: dict[str, pd.DataFrame | str] = {"samples": found.table()}
    if contrast or (found.members() and len(found.means())):
        recipes["groups"] = partial(plots.samples_by_group, found)
    if contrast:
        tables["contrasts"] = contrast.ratios()
        recipes |= {"ratios": partial(plots.ratios, contrast)} if contrast.pairs > 1 else {}
    if composition := found.composition:
        recipes["ordination"] = partial(plots.ordination, found)
        tables["composition"] = pd.DataFrame([composition.test]).drop(columns="least_p")
        tables["differing_items"] = composition.items
        tables["distances.tsv"] = composition.distances.to_csv(
            sep="\t", float_format="%.8f", lineterminator="\n"
        )
    if found.fitted():
        recipes["depth"] = partial(plots.depth, found)
    if found.members():
        tables["groups"] = found.means()
    # The browser sets the figures' text, so names in any script are legible.
    with matplotlib.rc_context({"svg.fonttype": "none"}), warnings.catch_warnings():
        if not page.figures:
            warnings.filterwarnings("ignore", "Glyph .* missing")
        page.write(
            "study.html",
            recipes,
            tables,
            progress,
            found=found,
            name=Path(found.study.source.name).name or "the study",
            understood=understood(found.study),
            wording=wording,
            is_paired=bool(plots.paired(found)),
            command=command,
        )
