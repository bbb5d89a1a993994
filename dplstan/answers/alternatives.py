"""What a forecast would be, if further data came from elsewhere."""

import numpy as np
import pandas as pd

from ..base import seeds
from ..base.errors import muted
from ..data.more import available
from ..sampling.posterior import Posterior
from .forecasts import predict
from .refits import assuming

_MUCH = 1.15  # the ratio of new items at which another assumption is worth showing


def alternatives(fit: Posterior, forecast: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """The same forecast under each other assumption that the data allow, if it differs by much."""
    data, found = fit.data, {}
    ahead = forecast[forecast["n"] > data.n]
    if fit.spec.is_parametric or ahead.empty:
        return {}
    for kind in available(data):
        if kind == fit.more:
            continue
        other = assuming(fit, kind)
        with muted():
            rng = seeds.generator(seeds.derive(fit.seed, "alternative", kind))
            table = predict([(other, 1.0)], rng, times=ahead["n"] / data.n)
        new, own = (t["k_q50"].to_numpy() - data.k + 1 for t in (table, ahead))
        if np.abs(np.log(new / own)).max() > np.log(_MUCH):
            table.attrs["ok"] = other.ok
            found[kind] = table
    return found
