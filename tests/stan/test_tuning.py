"""The functions of stan/tuning/, alone. docs/tuning.md has the formulas that they are held to."""

from functools import cache

import numpy as np
import pytest
import stanli
from scipy import stats
from support import quiet_fit

import dplstan as dpl

IDENTITY, TAU, TAU_LAST = KINDS = (0.0, 1.0, 2.0)
# A stand-in posterior: a normal, whose mean and precision are passed in place of the spectrum.
SOURCE = """functions {
  #include functions/spectrum.stanfunctions
  real log_joint(vector q, matrix spectrum, array[] vector priors, real min_count, int points,
                 int on_grid) {
    return -quad_form(to_matrix(spectrum[5 : 20, 1], 4, 4), q - spectrum[1 : 4, 1]) / 2;
  }
  #include tuning/laplace.stanfunctions
  #include tuning/ridge.stanfunctions
}
model {}"""


@cache
def _translated():
    return stanli.stan_to_mir(SOURCE, include_paths=dpl.stan_path())


@cache
def stan(name):
    return stanli.Function(name, mir=_translated())


def assert_the_weight_is_the_jacobian(transform, x):
    """`transform` returns q and then its log weight."""
    steps = 1e-5 * np.eye(len(x))
    derivatives = [(transform(x + step) - transform(x - step))[:-1] / 2e-5 for step in steps]
    assert transform(x)[-1] == pytest.approx(np.linalg.slogdet(derivatives)[1], abs=1e-6)


def random_approximation(rng, kind, size=4):
    factor = np.tril(rng.normal(0, 0.2, (size, size)), -1) + np.diag(rng.uniform(0.2, 0.6, size))
    laplace = stan("make_approximation")(
        mode=rng.normal(0, 0.5, size), factor=factor, reparam=[kind, 0, 0], peak=0.0
    )
    left, right = rng.uniform(0.5, 1.5, (2, size))
    return stan("with_scales")(laplace=laplace, left=left, right=right)


def packed_normal(mean, covariance):
    column = np.r_[mean, np.linalg.inv(covariance).ravel()]
    spectrum = np.column_stack([column, column])
    return stan("pack_data")(spectrum=spectrum, priors=np.ones((1, 2)), min_count=1.0)


@pytest.mark.parametrize("kind", KINDS)
def test_the_jacobian_of_the_reparameterization(kind):
    for p in np.random.default_rng(1).normal(0, 1.5, (10, 4)):
        assert_the_weight_is_the_jacobian(
            lambda x: stan("inverse_transform")(p=x, reparam=[kind, 0, 0]), p
        )


@pytest.mark.parametrize("kind", [IDENTITY, TAU])
def test_the_inverse_transform_undoes_the_forward_one(kind):
    for q in np.random.default_rng(1).normal(0, 2, (10, 4)):
        p = stan("forward_transform")(q=q, reparam=[kind, 0, 0])
        assert stan("inverse_transform")(p=p, reparam=[kind, 0, 0])[:-1] == pytest.approx(q)


@pytest.mark.parametrize("kind", KINDS)
def test_the_shares_of_two_components_add_up_to_one(kind):
    for p in np.random.default_rng(1).normal(size=(5, 4)):
        low, whole, high = (
            stan("inverse_transform")(p=p, reparam=[kind, side, 0.4]) for side in (-3, 0, 3)
        )
        assert np.logaddexp(low[-1], high[-1]) == pytest.approx(whole[-1], abs=1e-12)
        assert (high[-1] > low[-1]) == (whole[3] > 0.4)


@pytest.mark.parametrize(("kind", "size"), [(IDENTITY, 1), (IDENTITY, 6), (TAU, 4), (TAU_LAST, 4)])
def test_the_jacobian_of_the_skewed_transform(kind, size):
    rng = np.random.default_rng(2)
    laplace = random_approximation(rng, kind, size)
    for z in rng.normal(0, 1.5, (10, size)):
        assert_the_weight_is_the_jacobian(lambda x: stan("z_to_q")(z=x, laplace=laplace), z)


@pytest.mark.parametrize("kind", KINDS)
def test_the_jacobian_of_the_ridge_transform(kind):
    rng = np.random.default_rng(3)
    line = stan("increasing_spline")(values=np.cumsum(rng.uniform(0.05, 0.6, 15)) - 2)
    laplace = stan("with_ridge_spline")(
        laplace=random_approximation(rng, kind),
        coefficients=np.column_stack([line, rng.normal(0, 0.04, (15, 7))]),
    )
    for z in rng.normal(size=(10, 4)) * [1, 1, 1, 3]:  # z[4] also goes beyond the knots
        assert_the_weight_is_the_jacobian(lambda x: stan("z_to_q")(z=x, laplace=laplace), z)


@pytest.mark.parametrize("width", [1, 1e-4])
def test_the_mode_search_recovers_a_normal_of_any_width(width):
    root = np.random.default_rng(4).normal(size=(4, 4)) + 2 * np.eye(4)
    mean, covariance = np.array([0.5, -1, 6, 2]), (0.3 * width) ** 2 * root @ root.T
    found = stan("find_mode")(
        start=np.zeros(4), reparam=[IDENTITY, 0, 0], packed=packed_normal(mean, covariance)
    )
    assert stan("mode_of")(laplace=found) == pytest.approx(mean, abs=1e-3 * width)
    expected = np.linalg.cholesky(covariance)
    np.testing.assert_allclose(stan("factor_of")(laplace=found), expected, atol=1e-3 * width)


@pytest.mark.parametrize("is_finite", [True, False], ids=["a normal", "no step succeeds"])
def test_the_marginal_grid_gives_the_quantiles_of_a_normal(is_finite):
    mean, covariance = np.array([0.5, -1, 6, 2]), 0.25 * np.eye(4)
    covariance[0, 3] = covariance[3, 0] = 0.15
    laplace = stan("make_approximation")(
        mode=mean, factor=np.linalg.cholesky(covariance), reparam=[IDENTITY, 0, 0], peak=0.0
    )
    packed = packed_normal(mean if is_finite else mean + np.inf, covariance)
    fine = stan("refine_grid")(grid=stan("marginal_grid")(laplace=laplace, packed=packed))
    scores = np.array([-3.0, -1, 0, 2])
    found = stan("grid_quantiles")(fine=fine, scores=scores)
    assert found == pytest.approx(2 + 0.5 * scores, abs=0.03)


@pytest.mark.slow
@pytest.mark.parametrize("split", [-50.0, 50.0])
def test_two_components_get_splines_when_both_lie_on_one_side_of_the_split(split):
    mean = np.array([0.5, -1, 6, 2])
    components = np.array([
        stan("make_approximation")(
            mode=mean, factor=np.eye(4), reparam=[IDENTITY, side, split], peak=0.0
        )
        for side in (-0.01, 0.01)
    ])  # fmt: skip
    x = np.linspace(-5, 5, 41)
    grid = np.column_stack([2 + x, stats.norm.logpdf(x)])
    fitted = stan("fit_two_ridge_splines")(
        components=components, low=1, low_grid=grid, high_grid=grid,
        packed=packed_normal(mean, np.eye(4)),
    )  # fmt: skip
    for laplace in fitted:
        q = stan("z_to_q")(z=[0.0, 0, 0, 1], laplace=laplace)[:-1]
        assert q == pytest.approx([0.5, -1, 6, 3], abs=0.03)


@pytest.mark.posterior
def test_even_counts_are_fitted():
    """Both searches end above the split, so the lower component has no grid on its own side."""
    data = dpl.Spectrum([90, 100, 110], [15, 30, 15])
    assert quiet_fit(data, "gbfry", seed=1, psi="grid").ok
