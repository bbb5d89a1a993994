"""A user's Stan program gives a fit like any other, and its mistakes get clear errors."""

import json
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import numpy as np
import pytest
from support import ROOT, assert_same_posterior, quiet_fit

import dplstan as dpl
from dplstan.api.comparison import ranking_of
from dplstan.cli import run
from dplstan.comparing.verdict import judge
from dplstan.sampling.engines import embedded

pytestmark = pytest.mark.slow
PRIORS = "target += normal_lpdf(logit_sigma | 0, 1) + normal_lpdf(log_delta | 0, 1);"
RHO = "- (1 + sigma) * log_w"


@pytest.fixture(scope="module")
def built_in(small):
    return dpl.fit(small, "beta_prime", seed=1, psi="grid")


def test_it_is_the_built_in_model_that_it_writes_out(own_fit, built_in):
    assert own_fit.ok and own_fit.model == "my_beta_prime"
    assert list(own_fit.draws) == ["logit_sigma", "log_delta", "log_u", "sigma", "tau", "eta"]
    shared = {name: own_fit.draws[name] for name in ("sigma", "tau", "eta")}
    assert_same_posterior(SimpleNamespace(draws=shared, summary=own_fit.summary), built_in)
    assert own_fit.evidence()[0] == pytest.approx(built_in.evidence()[0], abs=0.1)
    for answer in (
        lambda fit: fit.predict(times=10)[["k_q50", "coverage_q50"]],
        lambda fit: fit.predict(times=10, at_least=3)["k_q50"],
        lambda fit: fit.diversity()["q50"],
        lambda fit: fit.check().bins["expected"][:5],
    ):
        assert answer(own_fit).to_numpy() == pytest.approx(answer(built_in).to_numpy(), rel=0.03)


def test_the_reference_figures_of_moby_dick(moby, own_path):
    fit = dpl.fit(moby, own_path, seed=1)
    assert fit.ok and np.median(fit.draws["sigma"]) == pytest.approx(0.171, abs=0.008)
    assert fit.evidence().log_evidence == pytest.approx(-845.98, abs=0.1)


@pytest.mark.parametrize("min_count", [2, 12])
def test_a_truncated_list(small, own_path, min_count):
    own, known = (
        quiet_fit(small, x, min_count=min_count, seed=1, psi="grid", retries=0)
        for x in (own_path, "beta_prime")
    )
    assert own.evidence()[0] == pytest.approx(known.evidence()[0], abs=0.1)
    assert own.posterior_predictive(2).spectra[0].min_count == min_count


def test_the_lognormal_example_is_the_built_in_one(small):
    own = quiet_fit(small, ROOT / "examples" / "densities" / "my_lognormal.stan", seed=1)
    known = quiet_fit(small, "lognormal", seed=1)
    assert own.evidence()[0] == pytest.approx(known.evidence()[0], abs=0.1)


@pytest.mark.parametrize("seed", [1, 8, 10])
def test_a_prior_that_is_hard_to_sample_still_integrates_to_one(seed):
    data = dpl.Spectrum([1, 2, 3, 5, 8, 20, 166], [60, 35, 20, 20, 10, 4, 1])
    own = quiet_fit(data, ROOT / "examples" / "densities" / "my_lognormal.stan", seed=seed)
    known = quiet_fit(data, "lognormal", seed=1)
    assert own.evidence()[0] == pytest.approx(known.evidence()[0], abs=0.1)
    assert "integrate to" not in " ".join(own.notes)


def test_a_built_in_law_that_ties_with_it_keeps_its_exponents(own_fit, built_in):
    ranking = ranking_of(dpl.Comparison([own_fit, built_in], replicates=0))
    assert judge(ranking).quoted.model == "beta_prime"


def test_it_can_be_simulated_from(own_fit, built_in, small):
    assert {one.n for one in own_fit.posterior_predictive(3).spectra} == {small.n}
    for fit in (own_fit, built_in):
        items = [dpl.simulate(fit.process(), small.n, seed=i).k for i in range(20)]
        assert np.mean(items) == pytest.approx(small.k, rel=0.08)
    assert isinstance(built_in.process(), dpl.BetaPrime)


@pytest.mark.filterwarnings("ignore::dplstan.DplstanWarning")
def test_the_prior_is_drawn_for_arviz_and_for_a_plot(own_fit, built_in, small):
    for fit in (own_fit, built_in):
        prior = fit.to_arviz().prior
        assert float(prior["sigma"].quantile(0.84)) == pytest.approx(0.73, abs=0.06)
        assert float(np.log(prior["eta"]).std()) == pytest.approx(10, abs=1.2)
        check = fit.prior_predictive(12)
        assert {one.n for one in check.spectra} == {small.n}
        assert np.ptp([one.k for one in check.spectra]) > small.n / 2
        assert len(dpl.plots.ranks(check).lines) == len(check.spectra) + 1


def test_a_saved_fit_answers_without_its_program(own_fit, tmp_path, monkeypatch):
    own_fit.save(tmp_path / "fit.json")
    monkeypatch.setattr(embedded, "_stanli", lambda: pytest.fail("The program was run."))
    monkeypatch.setattr(embedded, "sample", lambda *_: pytest.fail("The program was run."))
    opened = dpl.load(tmp_path / "fit.json")
    assert opened.to_dict() == own_fit.to_dict() and opened.evidence() == own_fit.evidence()
    table = opened.predict(times=2, backtest=True)
    assert table["k_q50"][0] == own_fit.predict(times=2)["k_q50"][0]
    with pytest.raises(dpl.InputError, match="never run"):
        opened.backtest(2)


def test_it_is_fitted_in_another_thread(small, own_path, own_fit, afresh):
    with ThreadPoolExecutor(1) as pool:
        there = pool.submit(dpl.fit, small, own_path, seed=1, cores=1).result()
    assert np.array_equal(there.draws["eta"], own_fit.draws["eta"])


def test_sampling_statements_lose_the_evidence_but_nothing_else(small, edited):
    path = edited(PRIORS, "logit_sigma ~ std_normal();\n  log_delta ~ std_normal();")
    fit = dpl.fit(small, path, seed=1)
    assert fit.ok and "target +=" in " ".join(fit.notes)
    with pytest.raises(dpl.InputError, match="uses ~"):
        fit.evidence()
    with pytest.warns(dpl.DplstanWarning) as caught:
        result = dpl.compare(small, ["ggp", path], seed=1, replicates=0)
    assert "uses ~" in str(caught[0].message)
    assert np.isnan(result.table.loc["edited", "log_evidence"]) and "edited" in result.checks


def test_a_prior_that_a_bound_truncates_is_normalized(small, edited):
    bounded = ("real logit_sigma, log_delta,", "real<upper=0> logit_sigma;\n  real log_delta,")
    careless = quiet_fit(small, edited(*bounded), seed=1)
    careful = quiet_fit(small, edited(*bounded, PRIORS, f"{PRIORS} target += log(2);"), seed=1)
    assert careless.evidence()[0] == pytest.approx(careful.evidence()[0], abs=0.1)
    assert "integrate to" in " ".join(careless.notes)
    assert "integrate to" not in " ".join(careful.notes)


def test_a_parameter_with_no_prior_loses_the_evidence(moby, edited):
    fit = quiet_fit(moby, edited(" + normal_lpdf(log_delta | 0, 1)", ""), seed=1, retries=0)
    with pytest.raises(dpl.InputError, match="proper prior"):
        fit.evidence()


def test_constants_and_vectors_are_reported(small, edited):
    path = edited(
        "real logit_sigma, log_delta, log_u;", "vector[2] z;\n  real log_u;",
        "real sigma =", "real c = 1, logit_sigma = z[1], log_delta = z[2];\n  real sigma =",
    )  # fmt: skip
    fit = dpl.fit(small, path, seed=1)
    assert fit.ok and {"c", "z[1]", "z[2]"} < fit.draws.keys()


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("exp(log_delta);", "exp(log_detla);", r"'edited.stan', line 8,"),
        ("log_rho", "density", r"must define vector\[N\] log_rho"),
        ("#include levy/likelihood.stan", "", "likelihood.stan in its model block"),
        ("#include levy/setup.stan", "#include levy/set_up.stan", "includes levy/set_up.stan"),
        (RHO, "- 2.5 * log_w", "total weight is infinite"),
        (RHO, "+ 900 * log1p_exp(log_w) - (1 + sigma) * log_w", "infinitely many items are heavy"),
        (RHO, f"{RHO} + log(log_w)", "not a number"),
        (RHO, f"{RHO} + 3 * tanh(300 * sin(log_w))", "too rough"),
        ("real sigma =", "real eta = 1, sigma =", "adds the total mass"),
    ],
)
def test_a_mistake_gets_a_clear_error(moby, edited, old, new, message):
    with pytest.raises(dpl.InputError, match=message):
        dpl.fit(moby, edited(old, new), seed=1, draws=20)


def test_the_commands_take_the_file_and_never_overwrite_it(small, own_path, tmp_path, capsys):
    (data := tmp_path / "small.csv").write_text(small.to_csv())
    (program := tmp_path / "model.stan").write_text(own_path.read_text())
    given = [str(data), "--model", str(program)]
    assert run(["export", *given, "-o", str(tmp_path)]) == 2
    assert run(["fit", *given, "-o", str(program)]) == 2
    assert program.read_text() == own_path.read_text()
    page = tmp_path / "page.html"
    options = ["--seed", "1", "--replicates", "3", "--no-backtest", "--json"]
    assert run(["report", *given, "--model", "ggp", "-o", str(page), *options]) == 0
    assert json.loads(capsys.readouterr().out)["models"].keys() == {"model", "ggp"}
    assert "The other priors of model are written in Stan" in page.read_text()
