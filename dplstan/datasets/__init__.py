"""Bundled data sets, each stored as its spectrum.

Both are worked out from the reference data of the Python package `powerlaw` (Alstott, Bullmore
and Plenz 2014), as collected by Clauset, Shalizi and Newman (2009).

``moby_dick``
    Tokens per word in Melville's novel (Newman 2005), from ``words.txt``.
``weblinks``
    Links to each web page in a crawl (Broder et al. 2000), from ``weblinks.hist`` without its
    row for degree 0.
"""

from importlib.resources import files

import numpy as np

from ..base.errors import check_choice
from ..data.spectrum import Source, Spectrum

__all__ = ["load", "names"]

_VIA = "Clauset, Shalizi and Newman (2009), by way of the Python package powerlaw."
_CREDITS = {
    "moby_dick": f"Tokens per word in Moby Dick. From Newman (2005) and {_VIA}",
    "weblinks": f"Links to each web page. From Broder et al. (2000) and {_VIA}",
}


def names() -> tuple[str, ...]:
    """The names of the bundled data sets.

    Returns
    -------
    tuple of str
    """
    return tuple(_CREDITS)


def load(name: str) -> Spectrum:
    """Load a bundled data set.

    Parameters
    ----------
    name : {"moby_dick", "weblinks"}

    Returns
    -------
    Spectrum
        Its ``source.notes`` say what was counted, and by whom.

    Examples
    --------
    >>> load("moby_dick").k
    18855
    """
    check_choice("data set", name, names())
    lines = (files(__name__) / f"{name}.csv").read_text(encoding="ascii").splitlines()
    sizes, clusters = np.loadtxt(lines, np.int64, delimiter=",", skiprows=1, unpack=True)
    return Spectrum(sizes, clusters, source=Source(name, "spectrum", notes=(_CREDITS[name],)))
