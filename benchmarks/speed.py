"""Whole-process times and peak memory, side by side. Needs the `benchmark` extra, and Unix.

python benchmarks/speed.py FOLDER    # which holds anc_written.csv and kmers.csv, as spectra
"""

import argparse
import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
import warnings
from pathlib import Path

import dplstan as dpl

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


def others(folder: Path, repeats: int) -> None:
    print(f"--help: {command('--help', repeats=5)[0]:.2f} s")
    seconds = command("describe", folder / "anc_written.csv", repeats=5)[0]
    print(f"describe anc_written: {seconds:.2f} s")
    with tempfile.TemporaryDirectory() as scratch:
        for data in (folder / "anc_written.csv", "weblinks", folder / "kmers.csv"):
            options = ["-o", Path(scratch, "r.html"), "--engine", "embedded", "--seed", 1]
            seconds, peak, _ = command("report", data, *options, repeats=repeats)
            print(f"report {Path(data).stem}: {seconds:.1f} s, {peak:.0f} MB")


def augmented(draws: int) -> None:
    """One chain each, by processor time. The augmented one is short, so its rate is rough."""
    warnings.simplefilter("ignore", dpl.DplstanWarning)
    moby, rates = dpl.datasets.load("moby_dick"), {}
    for likelihood, size in [("marginal", 500), ("augmented", draws)]:
        start = time.process_time()
        options = {"chains": 1, "draws": size, "warmup": 100, "retries": 0, "seed": 1}
        fit = dpl.fit(moby, "gbfry", likelihood=likelihood, engine="embedded", **options)
        seconds, ess = time.process_time() - start, fit.summary()["ess_bulk"].min()
        rates[likelihood] = ess / seconds
        r_hat = fit.summary()["r_hat"].max()
        print(f"{likelihood}: ESS {ess:.0f} in {seconds:.1f} s, R-hat {r_hat:.2f}")
    ratio = rates["marginal"] / rates["augmented"]
    print(f"effective draws a second, marginal over augmented: {ratio:.0f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--only", choices=["fits", "others", "augmented"])
    options = parser.parse_args()
    engines = [name for name, state in dpl.doctor()["engines"].items() if state["available"]]
    if options.only in (None, "fits"):
        fits(options.folder / "anc_written.csv", engines, options.repeats)
    if options.only in (None, "others"):
        others(options.folder, 1)
    if options.only in (None, "augmented"):
        augmented(100)


if __name__ == "__main__":
    main()
