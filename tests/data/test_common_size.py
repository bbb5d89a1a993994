import itertools
from collections import Counter

import mpmath
import numpy as np
import pytest

import dplstan as dpl
from dplstan.data.common_size import common_size, diversity_at


def hill_numbers(subsamples):
    """Of the mean spectrum of the subsamples, each given as its items' counts."""
    counts = np.concatenate([list(one.values()) for one in subsamples])
    shares, repeats = counts / (counts.sum() / len(subsamples)), len(subsamples)
    entropy = -(shares * np.log(shares)).sum() / repeats
    return counts.size / repeats, np.exp(entropy), repeats / (shares**2).sum()


@pytest.mark.parametrize("size", [1, 2, 5, 10, 11])
def test_the_values_are_those_of_all_subsamples(size):
    tokens = list("aaaaabbbccd")
    expected = hill_numbers([Counter(part) for part in itertools.combinations(tokens, size)])
    assert diversity_at(dpl.Spectrum.from_tokens(tokens), size) == pytest.approx(expected)


@pytest.mark.parametrize("size", [1, 3, 5])
def test_incidence_data_are_subsampled_by_units(size):
    units = ["abc", "ab", "ade", "a", "abf"]
    expected = hill_numbers([Counter("".join(p)) for p in itertools.combinations(units, size)])
    data = dpl.Spectrum([1, 3, 5], [4, 1, 1], units=5)
    assert diversity_at(data, size) == pytest.approx(expected)


@pytest.mark.slow
@pytest.mark.parametrize("size", [40, 1300])
def test_counts_of_a_billion_keep_their_digits(size):
    data = dpl.Spectrum([1, 10**6, 4 * 10**8, 10**9], [10**7, 30, 1, 1])
    n, entropy, choose = data.n, 0, mpmath.binomial
    with mpmath.workdps(30):
        for c, items in zip(data.sizes.tolist(), data.clusters.tolist(), strict=True):
            for j in range(1, min(c, size) + 1):
                chance = choose(c, j) * choose(n - c, size - j) / choose(n, size)
                entropy -= items * chance * j / size * mpmath.log(j / size)
    assert np.log(diversity_at(data, size).hill_1) == pytest.approx(float(entropy), abs=1e-9)


def test_what_has_no_subsample_is_refused():
    with pytest.raises(dpl.InputError, match="cannot be drawn from 4"):
        diversity_at(dpl.Spectrum([2], [2]), 5)
    with pytest.raises(dpl.InputError, match="truncated list"):
        diversity_at(dpl.Spectrum([2], [2], min_count=2), 2)


def test_a_shallow_group_is_kept_and_a_failed_sample_is_not():
    sizes = {"a": 5000, "b": 6000, "c": 7000, "d": 8000, "x": 500, "y": 400, "z": 9}
    assert common_size(sizes) == (5000, ["x", "y", "z"])
    assert common_size(sizes, {name: name < "x" for name in sizes}) == (400, ["z"])
