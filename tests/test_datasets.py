from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pytest

from dplstan import InputError, Spectrum, datasets


@pytest.mark.parametrize(
    ("name", "n", "k", "largest"),
    [("moby_dick", 209_994, 18_855, 14_086), ("weblinks", 2_210_168_772, 241_428_853, 1_199_466)],
)
def test_totals_and_credit(name, n, k, largest):
    data = datasets.load(name)
    assert name in datasets.names()
    assert (data.n, data.k, data.largest) == (n, k, largest)
    assert data.source.name == name
    assert "Clauset" in data.source.notes[0]


def test_unknown_name_lists_the_known():
    with pytest.raises(InputError, match="moby_dick, weblinks"):
        datasets.load("moby")


def test_derivation_from_powerlaw():
    spec = find_spec("powerlaw")
    if spec is None:
        pytest.skip("the package powerlaw is not installed")
    folder = Path(spec.origin).parent / "reference_data"
    assert datasets.load("moby_dick") == Spectrum.from_counts(np.loadtxt(folder / "words.txt"))
    histogram = np.loadtxt(folder / "weblinks.hist", skiprows=1)
    assert datasets.load("weblinks") == Spectrum(*histogram.T)
