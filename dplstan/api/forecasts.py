"""The fit that a forecast is made from, and forecasts for many data sets."""

from collections.abc import Iterable, Sequence
from typing import Any

import pandas as pd

from ..base.errors import InputError, warn
from ..data import more
from ..data.spectrum import Spectrum
from ..forecasting.outlook import Question
from ..models.catalogue import FLEXIBLE, get_model
from ..sampling.batches import Rows, spread
from .comparison import Comparison, compare
from .fitting import fit
from .result import Fit


def fit_for(
    data: Spectrum, question: Question, models: Sequence[str], **options: Any
) -> Fit | Comparison:
    """The flexible fit; or the paper's models, if they are named, weighed by their evidence."""
    question.check(data)
    if question.units is not None:
        options["more"] = options.get("more") or "units"
    elif question.at_least > 1 and more.choose(data).by_unit and not more.incidence_units(data):
        options["more"] = options.get("more") or "pool"  # "seen R times" is not "in R units"
    if FLEXIBLE.name not in models and models:
        return compare(data, models, replicates=0, **options)
    if set(models) - {FLEXIBLE.name}:
        raise InputError("flexible has no evidence to be averaged by. Give it as the only --model.")
    if options.pop("likelihood", None) == "augmented":
        warn("Only the paper's models have an augmented likelihood. Name one with --model.")
    return fit(data, FLEXIBLE.name, **options)


def forecast_rows(source: Fit | Comparison, question: Question) -> Rows:
    """One data set's rows in a table of many."""
    table = question.table(source, progress=False)
    state = {name: table.attrs[name] for name in ("more", "assumption")} | {"ok": source.ok}
    if question.at_least > 1:
        state["counted"] = table.attrs["counted"]
    return [row | state for row in table.to_dict("records")]


def _fit_and_forecast(data: Spectrum, question: Question, **options: Any) -> Rows:
    return forecast_rows(fit_for(data, question, **options), question)


def predict_many(
    sources: Any,
    n: float | Iterable[float] | None = None,
    *,
    times: float | Iterable[float] | None = None,
    units: int | Iterable[int] | None = None,
    at_least: int = 1,
    total: int | None = None,
    backtest: bool = False,
    models: str | Iterable[str] = FLEXIBLE.name,
    **options: Any,
) -> pd.DataFrame:
    """Forecast the distinct items and the coverage for each of many data sets.

    Parameters
    ----------
    sources, **options
        As for `fit_many`.
    n, times, units, at_least, total, backtest
        As for `Fit.predict`; by default, at 2, 10 and 100 times each data set's effort.
    models
        "flexible"; or any of the paper's models, which are averaged by their evidence.

    Returns
    -------
    pandas.DataFrame
        A row for each data set and effort.
    """
    names = [get_model(name).name for name in ([models] if isinstance(models, str) else models)]
    question = Question(
        n=n, times=times, units=units, at_least=at_least, total=total, backtest=backtest
    )
    return spread(_fit_and_forecast, sources, question=question, models=names, **options)
