import subprocess
import sys

import arviz
import numpy as np
import pytest
from scipy import signal

from dplstan.sampling.convergence import convergence


def chains(seed):
    """Correlated chains of any length; some tied, some with a half that avoids a tail."""
    rng = np.random.default_rng(seed)
    shape = rng.integers(2, 6), rng.choice([10, 11, 37, 200, 501])
    draws = signal.lfilter([1], [1, -rng.uniform(-0.6, 0.99)], rng.standard_normal(shape))
    if seed % 3 == 0:
        draws[0, : shape[1] // 2] = np.abs(draws[0, : shape[1] // 2])
    return draws.round(1) if seed % 4 == 0 else draws


def by_arviz(draws):
    ess = {f"ess_{kind}": float(arviz.ess(draws, method=kind, **extra)) for kind, extra in KINDS}
    return ess | {"r_hat": float(arviz.rhat(draws))}


KINDS = [("bulk", {}), ("tail", {"prob": (0.05, 0.95)})]


@pytest.mark.parametrize("seed", range(40))
def test_all_three_agree_with_arviz(seed):
    assert convergence(chains(seed)) == pytest.approx(by_arviz(chains(seed)), rel=1e-9)


def test_a_tail_that_one_chain_alone_visits_has_few_effective_draws():
    draws = np.random.default_rng(1).standard_normal((4, 500))
    draws[0, 100:220] -= 10
    assert convergence(draws) == pytest.approx(by_arviz(draws), rel=1e-9)
    assert convergence(draws)["ess_tail"] < 50


def test_draws_that_never_move_pass_no_threshold():
    assert np.isnan(list(convergence(np.ones((4, 500))).values())).all()


def test_a_saved_fit_is_diagnosed_without_an_engine(small_fit, tmp_path):
    small_fit.save(tmp_path / "fit.json")
    code = "import sys, dplstan; sys.modules['stanli'] = None; print(dplstan.load('fit.json').ok)"
    assert subprocess.check_output([sys.executable, "-c", code], cwd=tmp_path).strip() == b"True"
