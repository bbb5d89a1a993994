"""The fit that a forecast is made from, and forecasts for many data sets."""

from collections.abc import Iterable, Sequence
from typing import Any

import pandas as pd

from ..base.errors import InputError, warn
from ..base.messages import Diagnostic, Option
from ..data import schemes
from ..data.spectrum import Spectrum
from ..forecasting.query import ForecastQuery
from ..forecasting.summary import batch_rows
from ..models.catalogue import FLEXIBLE, ModelLike, each_model
from ..sampling.batches import Rows, parallel_map
from .comparison import Comparison, compare
from .fitting import fit
from .forecaster import forecast
from .result import Fit


def fit_for(
    data: Spectrum, query: ForecastQuery, models: Sequence[ModelLike], **options: Any
) -> Fit | Comparison:
    """The flexible fit; or the paper's models, if they are named, weighed by their evidence."""
    query.check(data)
    if query.units is not None:
        options["more"] = options.get("more") or "units"
    elif query.at_least > 1 and schemes.choose(data).by_unit and not schemes.incidence_units(data):
        options["more"] = options.get("more") or "pool"  # "seen R times" is not "in R units"
    if (models := each_model(models)) and FLEXIBLE not in models:
        return compare(data, models, replicates=0, **options)
    if len(models) > 1:
        raise InputError("flexible cannot be averaged with others. Give it as the only model.")
    if options.pop("likelihood", None) == "augmented":
        template = "Only the paper's models have an augmented likelihood. Name one with {model}."
        warn(Diagnostic("unused_option", template, model=Option("model")))
    return fit(data, FLEXIBLE.name, **options)


def _fit_and_forecast(data: Spectrum, query: ForecastQuery, **options: Any) -> Rows:
    return batch_rows(forecast(fit_for(data, query, **options), query, progress=False))


def predict_many(
    sources: Any,
    n: float | Iterable[float] | None = None,
    *,
    times: float | Iterable[float] | None = None,
    units: int | Iterable[int] | None = None,
    at_least: int = 1,
    total: int | None = None,
    backtest: bool = False,
    models: ModelLike | Iterable[ModelLike] = FLEXIBLE.name,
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
        A row for each data set and effort, with the columns of `Fit.predict`.

    Examples
    --------
    >>> predict_many([Spectrum([1, 2, 5], [30, 12, 8])], times=2, seed=1)["n"].tolist()
    [188]
    """
    names = each_model(models)
    query = ForecastQuery(
        n=n, times=times, units=units, at_least=at_least, total=total, backtest=backtest
    )
    return parallel_map(_fit_and_forecast, sources, query=query.or_ahead(), models=names, **options)
