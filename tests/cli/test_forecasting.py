import numpy as np
import pandas as pd
import pytest

import dplstan as dpl

BAND = {"mean", "q2.5", "q50", "q97.5"}


@pytest.fixture
def plots(tmp_path):
    """Species by plots. Each species stands in clumps."""
    rng = np.random.default_rng(1)
    clumps = rng.poisson(rng.lognormal(-2, 1.5, (300, 1)), (300, 12))
    table = pd.DataFrame(clumps * rng.integers(1, 9, clumps.shape)).add_prefix("plot")
    table = table.set_axis([f"sp{i}" for i in range(300)]).rename_axis("species")
    table.to_csv(tmp_path / "plots.csv")
    table.iloc[:, :2].to_csv(tmp_path / "two.csv")
    (table > 0).sum(axis=1).rename("count").to_csv(tmp_path / "incidence.csv")
    return table


@pytest.mark.slow
def test_the_default_is_the_flexible_fit_with_every_field(cli, small):
    found = cli("predict small.csv --n 1e4 --times 2 --coverage 0.99 --seen 1 --seed 1 --json")
    assert (found["weights"], found["more"], found["ok"]) == ({"flexible": 1}, "pool", True)
    assert {"n", "k", "seed", "chao1", "warnings", "sample_sizes", "probabilities"} <= found.keys()
    table = dpl.fit(small, "flexible", seed=1).predict(10_000, times=2, seed=1)
    assert [row["k"]["q50"] for row in found["predictions"]] == table["k_q50"].tolist()
    assert [row["n"] for row in found["predictions"]] == [10_000, 6000]
    assert set(found["predictions"][0]["backtest"]) == {"factor", "error"}
    assert cli("predict small.csv --model ggp --no-backtest --json")["weights"] == {"ggp": 1}


def test_repeats_are_counted_and_can_be_the_target(cli, small):
    line = "predict small.csv --at-least 3 --k 400 --coverage 0.9 --no-backtest --seed 1"
    found = cli(f"{line} --json")
    assert found["predictions"][0]["k"]["q50"] == small.clusters[small.sizes >= 3].sum()
    by_coverage, by_items = found["sample_sizes"]
    assert (by_coverage["coverage"], by_items["k"], by_items["at_least"]) == (0.9, 400, 3)
    assert by_items["n"]["q2.5"] > small.n


@pytest.mark.slow
def test_repeats_in_a_folder_of_texts_are_of_words_unless_units_are_asked_for(cli, tmp_path):
    (tmp_path / "texts").mkdir()
    words = np.random.default_rng(1).choice(list("abcdefghijkl"), (6, 200, 2))
    for number, text in enumerate(words):
        (tmp_path / "texts" / f"{number}.txt").write_text(" ".join(map("".join, text)))
    line = "predict texts --at-least 2 --no-backtest"
    assert "items seen 2 times or more" in cli(f"{line} --times 2")
    assert "items in 2 units or more" in cli(f"{line} --units 12")


def test_a_cut_list_needs_only_times(cli):
    assert "too rare to be listed" in " ".join(
        cli("predict small.csv --min-count 2 --times 5").split()
    )


@pytest.mark.slow
def test_a_table_is_pooled_and_shows_what_units_would_give(cli, plots):
    found = cli("predict plots.csv --times 3 --no-backtest --seed 1 --json")
    by_units = cli("predict plots.csv --units 36 --no-backtest --seed 1 --json")
    listed = cli("predict incidence.csv --incidence 12 --units 36 --seed 1 --json")
    assert (found["more"], by_units["more"], listed["more"]) == ("pool", "units", "units")
    k = by_units["predictions"][0]["k"]["q50"]
    assert listed["predictions"][0]["k"]["q50"] == k
    assert found["alternatives"]["units"][0]["k"]["q50"] == pytest.approx(k, rel=0.02)
    assert "With --more units the answer differs" in cli("predict plots.csv --no-backtest")
    assert cli("describe plots.csv --json")["units"] == 12
    assert [cli("describe small.csv --json")[key] for key in ("units", "tool")] == [None, None]


@pytest.mark.slow
def test_records_are_read_in_order_when_asked(cli, tmp_path):
    ids = np.random.default_rng(1).zipf(1.5, 3000) + np.arange(3000) // 100
    (tmp_path / "log.csv").write_text(
        "user,day\n" + "".join(f"u{user},d{i // 100}\n" for i, user in enumerate(ids))
    )
    line = "predict log.csv --unit-column day --more stream --times 2 --plot g.svg --json"
    assert "drifts" in cli(line)["assumption"]
    assert "in true order" in (tmp_path / "g.svg").read_text()


@pytest.mark.slow
def test_predict_takes_many_samples(cli, plots):
    found = cli("predict two.csv --each-column --times 2 --times 4 --jobs 1 --no-backtest --json")
    n = plots.sum().tolist()
    assert [(row["data"], row["n"]) for row in found["results"]] == [
        ("plot0", 2 * n[0]), ("plot0", 4 * n[0]), ("plot1", 2 * n[1]), ("plot1", 4 * n[1]),
    ]  # fmt: skip
    assert set(found["results"][0]["k"]) == BAND


@pytest.mark.slow
def test_diversity_of_one_sample_of_a_saved_fit_and_of_many(cli, plots, tmp_path):
    found = cli("diversity small.csv --n 5000 --seed 1 --json")
    assert set(found["entropy"]) == set(found["coverage"]) == BAND
    assert [set(row) for row in found["hill"]] == [BAND | {"q"}] * 2
    assert found["hill"][0]["q50"] == pytest.approx(np.exp(found["entropy"]["q50"]), rel=1e-4)
    assert found["ok"]
    assert found["richness_at_least"] > found["k"]
    assert (found["total"], found["why_no_total"]) == (None, "not levelled off")
    assert {*found["hill_1_at_size"], *found["hill_2_at_size"], *found["evenness_at_size"]} == BAND
    cli("fit small.csv --model flexible --seed 1 -o fit.json")
    assert cli("diversity fit.json --json")["hill"] == found["hill"]
    text = cli("diversity two.csv --each-column --jobs 1 --csv d.csv --plot d.svg")
    assert [line.split()[0] for line in text.splitlines()[:3]] == ["data", "plot0", "plot1"]
    assert "evenness at" in text
    assert pd.read_csv("d.csv")["k"].tolist() == (plots > 0).sum().tolist()[:2]
    assert "plot1" in (tmp_path / "d.svg").read_text()


@pytest.mark.slow
@pytest.mark.parametrize("model", ["flexible", "ggp"])
def test_cmdstans_files_serve_predict_and_report(cli, small, model, tmp_path):
    fit = dpl.fit(small, model, seed=1)
    dpl.export(small, model, tmp_path / "run")
    outputs = fit.draws if model == "ggp" else {"lightest": fit.sample_stats["lightest"]}
    curve = np.moveaxis(fit.sample_stats.get("log_density", np.empty((4, 500, 0))), 2, 0)
    outputs = outputs | {f"log_density.{i + 1}": values for i, values in enumerate(curve)}
    for chain in range(4):
        columns = {"lp__": 0, "divergent__": 0} | {k: v[chain] for k, v in outputs.items()}
        pd.DataFrame(columns).to_csv(tmp_path / "run" / f"draws_{chain}.csv", index=False)
    paths = " ".join(f"run/draws_{chain}.csv" for chain in range(4))
    for line in (f"predict {paths} run/data.json", "predict run"):
        found = cli(f"{line} --times 5 --no-backtest --json")
        assert found["weights"] == {model: 1}
        assert found["predictions"][0]["k"]["mean"] == pytest.approx(
            fit.predict(times=5)["k_mean"][0], 0.01
        )
    assert "Wrote" in cli("report run --replicates 0 --no-backtest")
    dpl.export(dpl.thin(small, 500, seed=1), model, tmp_path / "run")
    cli("predict run", status=2)
    assert "none of the models" in cli.err


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("predict small.csv --units 5", "no units"),
        ("predict small.csv --model ggp --more stream", "same pool"),
        ("predict small.csv --model ggp --model flexible", "only model"),
        ("predict small.csv moby_dick --coverage 0.9", "one data set"),
        ("fit incidence.csv --incidence 12", "Use the model flexible"),
        ("diversity small.csv --plot d.doc", "ending"),
    ],
)
def test_bad_questions_fail_before_the_work(cli, plots, line, message):
    assert cli(line, status=2) == ""
    assert message in cli.err
    assert "Fitting" not in cli.err


@pytest.mark.parametrize(
    "flag", ["--likelihood augmented", "--priors paper", "--prior log_eta=0,1"]
)
def test_flags_of_the_papers_models_still_run_and_say_that_they_are_unused(cli, flag):
    found = cli(f"predict small.csv --times 2 --no-backtest --json {flag}")
    assert found["weights"] == {"flexible": 1}
    assert "--model" in found["warnings"][0]


def test_an_effort_that_is_too_large_is_called_so(cli):
    cli("predict small.csv --times 1e30 --seed 1", status=2)
    assert "must be at most 1e+18" in cli.err


def test_seen_zero_is_all_the_unseen_items(cli, small):
    line = "predict small.csv --seen 0 --seen 1 --no-backtest --seed 1"
    unseen, once = cli(f"{line} --json")["probabilities"]
    assert (unseen["m"], once["m"]) == (0, 1)
    assert unseen["smoothed_count"] == pytest.approx(small.clusters[0], rel=0.1)
    assert "all unseen together" in cli(line)


@pytest.fixture
def edges(tmp_path):
    ends = np.unique(np.sort(np.random.default_rng(1).integers(200, size=(300, 2))), axis=0)
    table = pd.DataFrame(ends[ends[:, 0] != ends[:, 1]], columns=["source", "target"])
    table.to_csv(tmp_path / "edges.csv", index=False)
    return table


def test_a_share_of_the_nodes_forecasts_the_graph_from_a_file_or_a_saved_fit(cli, edges):
    line = "predict edges.csv --degree total --node-share 0.5 --seed 1"
    found = cli(f"{line} --json")["graph"]
    assert set(found["nodes"]) == set(found["edges"]) == BAND
    assert found["edges"]["q50"] == 4 * len(edges)
    text = " ".join(cli(f"{line} --at-least 5").split())
    assert "nodes of degree 5 or more" in text
    assert "snowball samples are not covered" in text
    cli("fit edges.csv --degree total --model flexible --seed 1 -o fit.json")
    assert cli("predict fit.json --node-share 0.5 --seed 1 --json")["graph"] == found


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("edges.csv --node-share 0.2", "only one end"),
        ("edges.csv --degree in --node-share 0.2", "--degree total"),
        ("edges.csv --degree total --node-share 0", "above 0"),
        ("edges.csv --degree total --node-share 0.2 --times 2", "Leave those out"),
        ("edges.csv --degree total --node-share 0.2 --k 500", "takes no"),
        ("edges.csv --degree total --node-share 0.2 --min-count 2", "every node's degree"),
        ("edges.csv edges.csv --degree total --node-share 0.2", "one data set"),
        ("small.csv --node-share 0.2", "list of edges"),
        ("small.csv --seen -1", "0 or more"),
    ],
)
def test_a_senseless_question_is_refused_before_the_fit(cli, edges, line, message):
    cli(f"predict {line}", status=2)
    assert message in cli.err
    assert "Fitting" not in cli.err
