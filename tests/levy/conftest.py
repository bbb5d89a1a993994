import pytest
from support import ROOT

import dplstan as dpl


@pytest.fixture(scope="session")
def own_path():
    return ROOT / "examples" / "densities" / "my_beta_prime.stan"


@pytest.fixture(scope="session")
def own_fit(small, own_path):
    return dpl.fit(small, own_path, seed=1)


@pytest.fixture
def edited(own_path, tmp_path):
    """Write the example with some of its text replaced."""

    def write(*pairs):
        text = own_path.read_text()
        for old, new in zip(pairs[::2], pairs[1::2], strict=True):
            assert old in text
            text = text.replace(old, new)
        (tmp_path / "edited.stan").write_text(text)
        return tmp_path / "edited.stan"

    return write
