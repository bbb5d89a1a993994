"""Whole-process times and peak memory, side by side. Needs the `benchmark` extra, and Unix.

python benchmarks/speed.py FOLDER

FOLDER holds the table of samples ghats_plots.csv, and in spectra/ the files anc_written.csv,
kmers.csv, bci_trees.csv and twitter_mentions_out.csv.
"""

import argparse
import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import dplstan as dpl
from dplstan.models.catalogue import ALTERNATIVES, MAIN_MODELS

POWERLAW = """
import sys, numpy, powerlaw
sizes, clusters = numpy.loadtxt(sys.argv[1], int, delimiter=",", skiprows=1).T
print(powerlaw.Fit(sizes.repeat(clusters), discrete=True).power_law.alpha)
"""


def measure(arguments: list[str], repeats: int) -> tuple[float, float, str]:
    """Median seconds, peak megabytes of the largest process, and the output."""
    seconds, peak = [], 0.0
    for _ in range(repeats):
        with tempfile.TemporaryFile("w+") as output:
            start = time.perf_counter()
            command = [sys.executable, *arguments]
            process = subprocess.Popen(command, stdout=output, stderr=subprocess.DEVNULL)
            _, status, usage = os.wait4(process.pid, 0)
            seconds.append(time.perf_counter() - start)
            if status:
                raise SystemExit(f"This failed: {command}")
            peak = max(peak, usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10))
            output.seek(0)
            text = output.read()
    return statistics.median(seconds), peak, text


def command(*arguments: object, repeats: int) -> tuple[float, float, str]:
    return measure(["-m", "dplstan", *map(str, arguments)], repeats)


def fits(anc: Path, engines: list[str], repeats: int) -> None:
    baseline = measure(["-c", POWERLAW, str(anc)], repeats)[0]
    print(f"powerlaw.Fit on anc_written: {baseline:.2f} s")
    for engine in engines:
        for model in ("gbfry", "beta_prime"):
            options = ["--model", model, "--engine", engine, "--seed", 1, "--json"]
            command("fit", "moby_dick", *options, "--draws", 10, repeats=1)  # fills the cache
            for psi in ("integrate_1d", "grid"):
                seconds, peak, text = command("fit", anc, *options, "--psi", psi, repeats=repeats)
                rows = json.loads(text)["parameters"].values()
                ess = min(min(row["ess_bulk"], row["ess_tail"]) for row in rows)
                print(
                    f"fit anc_written, {engine}, {model}, {psi}: {seconds:.2f} s, "
                    f"{baseline / seconds:.1f}x powerlaw, least ESS {ess:.0f}, {peak:.0f} MB"
                )
            small, large = (
                command("fit", d, *options, repeats=repeats) for d in dpl.datasets.names()
            )
            print(
                f"fit weblinks / moby_dick, {engine}, {model}: {large[0]:.2f} s / {small[0]:.2f} s "
                f"= {large[0] / small[0]:.2f}, {large[1]:.0f} MB"
            )


def timed(lines: list[list[object]], repeats: int) -> None:
    for line in lines:
        seconds, peak, _ = command(*line, "--engine", "embedded", "--seed", 1, repeats=repeats)
        shown = " ".join(Path(str(word)).name for word in line)
        print(f"{shown}: {seconds:.1f} s, {peak:.0f} MB", flush=True)


def answers(spectra: Path, repeats: int) -> None:
    anc, kmers = spectra / "anc_written.csv", spectra / "kmers.csv"
    print(f"--help: {command('--help', repeats=5)[0]:.2f} s")
    print(f"describe anc_written: {command('describe', anc, repeats=5)[0]:.2f} s")
    alternatives = [["fit", anc, "--model", name] for name in ("lognormal", "negative_binomial")]
    timed([*alternatives, ["compare", anc]], repeats)
    for data in ("moby_dick", anc, "weblinks", kmers):
        with tempfile.TemporaryDirectory() as scratch:
            report = ["report", data, "-o", Path(scratch, "report.html")]
            timed([["predict", data, "--no-backtest"], ["predict", data], report], repeats)


def densities(spectra: Path, repeats: int) -> None:
    """A user's program and the signed models, in a fit and in a comparison."""
    own = Path(__file__).parent.parent / "examples" / "densities" / "my_beta_prime.stan"
    for model in ("gbfry", own, "gbfry_signed", "beta_prime_signed", "ggp_signed"):
        for data in dpl.datasets.names():
            options = ["--model", model, "--engine", "embedded", "--seed", 1]
            rows = json.loads(command("fit", data, *options, "--json", repeats=1)[2])["parameters"]
            ess = min(min(row["ess_bulk"], row["ess_tail"]) for row in rows.values())
            seconds = command("fit", data, *options, repeats=repeats)[0]
            print(f"fit {data} --model {Path(model).name}: {seconds:.1f} s, least ESS {ess:.0f}")
    unsigned = [word for name in MAIN_MODELS + ALTERNATIVES for word in ("--model", name)]
    for data in (spectra / "bci_trees.csv", spectra / "twitter_mentions_out.csv"):
        timed([["compare", data], ["compare", data, *unsigned]], repeats)


def batches(table: Path) -> None:
    fit = ["fit", table, "--each-column", "--model", "beta_prime"]
    each = ["diversity", table, "--each-column"]
    timed([["study", table], each, [*fit, "--psi", "grid"], fit], repeats=1)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--only", choices=["fits", "answers", "densities", "batches"])
    options = parser.parse_args()
    engines = [name for name, state in dpl.doctor()["engines"].items() if state["available"]]
    if options.only in (None, "fits"):
        fits(options.folder / "spectra" / "anc_written.csv", engines, options.repeats)
    if options.only in (None, "answers"):
        answers(options.folder / "spectra", options.repeats)
    if options.only in (None, "densities"):
        densities(options.folder / "spectra", options.repeats)
    if options.only in (None, "batches"):
        batches(options.folder / "ghats_plots.csv")


if __name__ == "__main__":
    main()
