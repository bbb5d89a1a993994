import numpy as np
import pytest

import dplstan as dpl


@pytest.fixture(scope="session")
def populations():
    """Two known populations, which the model does not describe exactly, as rows of shares."""
    rng = np.random.default_rng(1)
    weights = np.exp(rng.normal(0, 1.7, 1500) + rng.normal(0, 0.7, (2, 1500)))
    weights *= rng.random(weights.shape) > 0.1
    return weights / weights.sum(axis=1, keepdims=True)


@pytest.fixture(scope="session")
def counts(populations):
    return np.random.default_rng(2).poisson(populations * [[2000], [700]])


@pytest.fixture(scope="session")
def pair(counts):
    return [{f"sp{i}": int(n) for i, n in enumerate(row) if n} for row in counts]


@pytest.fixture(scope="session")
def fit(pair):
    return dpl.fit_overlap(pair, between=("wet", "dry"), seed=1)
