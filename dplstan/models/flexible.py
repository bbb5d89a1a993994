"""The flexible model, which assumes no form for the Lévy density."""

from typing import Any

import numpy as np

from ..base.numerics import Array
from ..data.spectrum import Spectrum
from .curve import Curve
from .draws import Draws
from .model import Model


class FlexibleModel(Model):
    """Any smooth Lévy density. Stan gives the curve, and the outputs are answers read off it."""

    allows_for_discrepancy = True
    takes_units = True
    _TIMES = (2, 10, 100)

    @property
    def outputs(self) -> tuple[str, ...]:
        return ("heaps_now", "unseen_share", *(f"new_at_{times}x" for times in self._TIMES))

    def latent(self, data: Spectrum) -> tuple[str, ...]:
        return "lightest", "log_density"

    def stan_fields(self, data: Spectrum) -> dict[str, Any]:
        kind = {"units": float(data.units or 0), "open_ended": int(data.source.open_ended)}
        return kind | {"R": len(self._TIMES), "times": list(map(float, self._TIMES))}

    def derive(self, columns: dict[str, Array], data: Spectrum) -> dict[str, Array]:
        shape = columns["lightest"].shape
        draws = {name: columns[name].reshape(np.prod(shape), -1) for name in self.latent(data)}
        curve = self.curve(draws, data)
        total = data.n + (curve.unlisted_observations(data.min_count) if data.min_count > 1 else 0)
        values = [self.heaps_now(draws, data), curve.unseen() / total]
        values += [curve.new_items(times, data.min_count) for times in self._TIMES]
        return {name: v.reshape(shape) for name, v in zip(self.outputs, values, strict=True)}

    def curve(self, draws: Draws, data: Spectrum) -> Curve:
        return Curve.continued(draws["lightest"][0, 0], draws["log_density"], data.units)
