"""One model, or a comparison, for each of many data sets."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from ..data.spectrum import Spectrum
from ..models.catalogue import SIGNED, ModelLike, get_model
from ..models.model import Model
from ..sampling.batches import Rows, parallel_map
from .comparison import compare, ranking_of, resolve_models
from .fitting import fit
from .result import posterior_of


def _fit_rows(data: Spectrum, **options: Any) -> Rows:
    result = fit(data, **options)
    about = {"n": result.data.n, "k": result.data.k, "model": result.model}
    summary = posterior_of(result).summary.items()
    return [about | {"parameter": name} | stats | {"ok": result.ok} for name, stats in summary]


def _compare_rows(
    data: Spectrum, models: list[Model], named: list[Model] | None, **options: Any
) -> Rows:
    """`models` are all that may be fitted, for which the batch has chosen the engines."""
    result = compare(data, named, **options)
    about = {"n": result.data.n, "k": result.data.k}
    ranking = ranking_of(result)
    other = next((one for one in ranking.ranked if one.fit.model in ranking.alternatives), None)
    outcome = {
        "winner": result.winner,
        "rival": other.fit.model if other else "",
        "rival_lead": other.lead_over(ranking.best_member) if other else np.nan,
    }
    return [about | row | outcome for row in result.table.reset_index().to_dict("records")]


def fit_many(sources: Any, model: ModelLike = "gbfry", **options: Any) -> pd.DataFrame:
    """Fit one model to each of many data sets.

    Each data set's seed follows from `seed` and its label alone, so results depend neither on the
    workers nor on the other data sets. One that fails gets a row with its ``error``.

    Parameters
    ----------
    sources : list or dict
        Paths or data sets. A dict gives their labels, as the result of `read_columns` does.
    model : str or path, default "gbfry"
    jobs : int, optional
        The number of workers, or -1 for one a processor. By default joblib's own configuration
        decides, so ``with joblib.parallel_config(backend="dask")`` uses your cluster.
    read_options : dict, optional
        Passed to `read` for each path.
    **options
        As for `fit`.

    Returns
    -------
    pandas.DataFrame
        A row for each data set and parameter.
    """
    return parallel_map(_fit_rows, sources, model=get_model(model), **options)


def compare_many(
    sources: Any,
    models: Iterable[ModelLike] | None = None,
    *,
    rivals: bool | None = None,
    **options: Any,
) -> pd.DataFrame:
    """Run `compare` on each of many data sets.

    Parameters
    ----------
    sources : list or dict
        As for `fit_many`.
    models, rivals, **options
        As for `compare`, and `jobs` and `read_options` as for `fit_many`.

    Returns
    -------
    pandas.DataFrame
        A row for each data set and model. The alternative models have no rows. Instead, each row
        has its data set's ``winner``, its best alternative (``rival``), and the log Bayes factor
        of that alternative against the best of the other models (``rival_lead``).
    """
    members, alternatives = resolve_models(models, rivals, options.get("simple_graph", False))
    named, added = (None, list(SIGNED.values())) if models is None else (members, [])
    options = {"psi": "grid", "rivals": rivals, "named": named} | options
    return parallel_map(_compare_rows, sources, models=members + alternatives + added, **options)
