"""Between the parameters and the scales on which their priors are normal."""

from collections.abc import Iterable, Sequence

import numpy as np
import scipy

from ..base.numerics import Array
from .draws import Draws
from .parameters import Parameter


def unconstrain(parameter: Parameter, draws: Draws) -> Array:
    values = draws[parameter.name]
    match parameter.transform:
        case "log":
            return np.log(values)
        case "logit":
            return np.log(values / (1 - values))
        case "log1m":
            return np.log1p(-values)
        case "log_above_sigma":
            return np.log(values - np.maximum(draws["sigma"], 0))


def constrain(parameters: Sequence[Parameter], columns: Iterable[Array]) -> Draws:
    """Invert `unconstrain`, given a column for each parameter."""
    draws: Draws = {}
    for parameter, values in zip(parameters, columns, strict=False):
        match parameter.transform:
            case "log":
                draws[parameter.name] = np.exp(values)
            case "logit":
                draws[parameter.name] = scipy.special.expit(values)
            case "log1m":
                draws[parameter.name] = -np.expm1(values)
            case "log_above_sigma":
                draws[parameter.name] = np.maximum(draws["sigma"], 0) + np.exp(values)
    return draws
