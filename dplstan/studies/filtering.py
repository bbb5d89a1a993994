"""Whether a study's rarest items were removed, as denoising does."""

from collections.abc import Iterable

import numpy as np

from ..base.messages import Diagnostic
from ..data.checks import stray_singletons
from ..data.spectrum import Spectrum, truncation_warning

WARNING = Diagnostic(
    "filtered",
    "These samples have far too few items that were seen once, so the rarest seem to have been "
    "removed, as denoising (DADA2, Deblur) and filters do. Coverage and forecasts rest on those "
    "items: they will make the samples look more complete than they are. Richness at a common size "
    "may still favour the deeper samples. Hill 1 and Hill 2 suffer least.",
)


def together(samples: Iterable[Spectrum]) -> Spectrum:
    """The sum of spectra with one cut. It shows a filter that a small sample alone does not."""
    spectra = list(samples)
    sizes, rows = np.unique(np.concatenate([data.sizes for data in spectra]), return_inverse=True)
    clusters = np.bincount(rows, np.concatenate([data.clusters for data in spectra]))
    return Spectrum(sizes, clusters, min_count=spectra[0].min_count)


def seems_filtered(samples: Iterable[Spectrum]) -> bool:
    """Judged by the samples of abundances that are not marked as cut."""
    whole = [data for data in samples if data.min_count == 1 and not data.units]
    return bool(whole) and any(
        doubt(together(whole)) for doubt in (truncation_warning, stray_singletons)
    )
