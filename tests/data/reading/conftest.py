import io
import warnings

import numpy as np
import pytest

from dplstan import DplstanWarning, read


@pytest.fixture(scope="session")
def load():
    """Read text, bytes or an object, leaving the warnings to `source.warnings`."""

    def load(content, **options):
        if isinstance(content, str):
            content = content.encode()
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", DplstanWarning)
            return read(io.BytesIO(content) if isinstance(content, bytes) else content, **options)

    return load


@pytest.fixture(scope="session")
def counts(load):
    """As `load`, but give the count of each item, largest first."""

    def counts(content, **options):
        data = load(content, **options)
        return np.repeat(data.sizes, data.clusters)[::-1].tolist()

    return counts
