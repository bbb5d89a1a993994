import numpy as np
import pandas as pd
import pytest
from support import SHARED, needs_shared, quiet_fit

import dplstan as dpl
from dplstan.api.result import posterior_of
from dplstan.forecasting.totals import richness


def in_all(data):
    return richness(posterior_of(quiet_fit(data, "flexible", seed=1)))


@pytest.mark.slow
def test_a_finite_population_has_a_total_which_the_report_gives(tmp_path):
    rng = np.random.default_rng(1)
    fit = quiet_fit(rng.poisson(rng.gamma(4, 0.4, 5000)), "flexible", seed=1)
    found = richness(posterior_of(fit))
    assert found.at_least <= found.total["q2.5"] < 5000 < found.total["q97.5"] < 7000
    dpl.report(fit, tmp_path / "page.html", replicates=0, backtest=False)
    page = (tmp_path / "page.html").read_text(encoding="utf-8")
    assert page.count(f"{found.total['q50']:,.0f} (") >= 2


@pytest.mark.slow
def test_words_have_no_total_even_if_the_rare_ones_were_dropped(moby, moby_flexible):
    assert richness(posterior_of(moby_flexible))[1:] == (None, "not levelled off")
    for singletons in (0, 12):
        filtered = dpl.Spectrum(moby.sizes, [singletons, *moby.clusters[1:]])
        assert in_all(filtered)[1:] == (None, "rare items missing")


@needs_shared
def test_the_interval_holds_the_number_of_taxicabs():
    days = pd.read_csv(SHARED / "data" / "totals" / "edinburgh_taxicabs.csv")
    bound, total, _ = in_all(dpl.Spectrum(days["size"], days["clusters"], units=10))
    assert bound <= total["q2.5"] < 420 < total["q97.5"]


def test_chaos_bound_for_a_table_of_presences_is_chao2(tmp_path):
    rows = "species,p1,p2,p3 a,1,0,0 b,0,1,0 c,0,0,1 d,1,0,0 e,1,1,0 f,1,1,1"
    (tmp_path / "p.csv").write_text(rows.replace(" ", "\n"))
    data = dpl.read(tmp_path / "p.csv")
    assert dpl.chao1(data) == dpl.chao1(data.by_unit) == pytest.approx(6 + 2 / 3 * 4**2 / 2)
