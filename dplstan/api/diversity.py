"""The diversity of a fit, or of many samples, as a table."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from ..data.spectrum import Spectrum
from ..diversity.samples import DiversityTable, common_effort, counts_for_diversity, diversity_row
from ..forecasting.assumptions import of_abundances
from ..models.catalogue import FLEXIBLE
from ..sampling.batches import Rows, load_all, parallel_map
from .fitting import fit
from .result import Fit, posterior_of


class _Curves(dict[str, Any]):
    """pandas copies a table's attrs deeply at every step. These are large, and never change."""

    def __deepcopy__(self, memo: Any) -> "_Curves":
        return self


def diversity_frame(found: DiversityTable) -> pd.DataFrame:
    """The public form of the result, in which `plots.diversity` finds the curves."""
    table = found.table.copy()
    table.attrs = {"curves": _Curves(found.curves)} if found.curves else {}
    table.attrs["left_out"] = found.left_out
    return table


def _diversity_rows(
    data: Spectrum, size: int | None, coverage: float | None, **options: Any
) -> Rows:
    return [diversity_row(posterior_of(fit(data, FLEXIBLE.name, **options)), size, coverage)]


def diversity_table(
    label: str, result: Fit, n: int | None, units: int | None, coverage: float | None
) -> pd.DataFrame:
    """The table of `diversity_many`, for one fit that exists already."""
    posterior = of_abundances(posterior_of(result))
    common, _ = common_effort({label: posterior.fitted}, n, units, coverage)
    row = {"data": label} | diversity_row(posterior, **common) | {"seed": result.seed}
    return diversity_frame(DiversityTable.of(pd.DataFrame([row]), []))


def diversity_many(
    sources: Any,
    *,
    n: int | None = None,
    units: int | None = None,
    coverage: float | None = None,
    more: str | None = None,
    read_options: Mapping[str, Any] | None = None,
    **options: Any,
) -> pd.DataFrame:
    """Entropy, Hill numbers, coverage and richness of each sample, from the flexible model.

    Parameters
    ----------
    sources, read_options, **options
        As for `fit_many`. For one sample, give a list of one.
    n, units, coverage
        Also measure each sample at this size (for incidence data, this many units) and at this
        coverage. By default, several samples are compared at the least that any has, leaving out
        those under a quarter of the median size. ``attrs["left_out"]`` names them, and a
        column ``left_out`` then marks them.
    more
        "units" takes the diversity of the items' incidences, where the data have units.

    Returns
    -------
    pandas.DataFrame
        A row per sample. Each of these has a ``_mean``, ``_q2.5``, ``_q50`` and ``_q97.5``:
        ``entropy`` (in nats), ``hill_1``, ``hill_2``, ``coverage`` and ``total``, which is NaN
        if ``why_no_total`` gives a reason; ``richness_at_size``, ``hill_1_at_size``,
        ``hill_2_at_size`` and ``evenness_at_size``; and ``richness_at_coverage``.
        ``richness_at_least`` is a lower bound on the total.

    See Also
    --------
    dplstan.plots.diversity : draws the table's Hill numbers against size and against order.

    References
    ----------
    Chao, A. and others (2014). Rarefaction and extrapolation with Hill numbers. Ecological
    Monographs 84, 45-67.

    Examples
    --------
    >>> even = Spectrum([40], [25])
    >>> round(float(diversity_many([even], seed=1)["hill_1_q50"][0]))
    25
    """
    loaded = load_all(sources, read_options, lambda data: counts_for_diversity(data, more))
    samples = {name: data for name, data in loaded.items() if isinstance(data, Spectrum)}
    common, left_out = common_effort(samples, n, units, coverage)
    rows = parallel_map(_diversity_rows, loaded, **common, **options)
    return diversity_frame(DiversityTable.of(rows, left_out))
