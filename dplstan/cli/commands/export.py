"""dplstan export: a program and its data, for CmdStan or R."""

import shlex
from pathlib import Path
from typing import Any

import click

import dplstan as dpl

from ...base.display import listing
from ...base.errors import InputError
from .. import options, output, reading


@options.command(example="moby_dick --model gbfry -o moby")
@click.argument("data")
@options.model(
    help="A model, or study or overlap for a table of samples. [default: gbfry]", default="gbfry"
)
@click.option("--output", "-o", "folder", required=True, metavar="DIR")
@options.option(
    "--metadata", "For study and overlap: a table with a row for each sample.", metavar="FILE"
)
@options.option("--between", "For overlap: the two samples or groups.", nargs=2, metavar="A B")
@options.option("--group", "For overlap: pool each level.", multiple=True, metavar="COLUMN")
@reading.options
@options.program()
@options.as_json
def export(
    data: str, model: str, folder: str, metadata: str | None, as_json: bool, **given: Any
) -> None:
    """Write a self-contained model.stan and its data.json, for CmdStan or R."""
    from ...models.catalogue import get_model

    stated, rest = reading.divide(given)
    if model in ("study", "overlap"):
        if rest.keys() - {"between", "group"}:
            raise InputError(
                f"The model {model} has its own priors and likelihood. Leave them out."
            )
        found = dpl.read_study(data, metadata, **stated)
    elif metadata:
        raise InputError("--metadata describes the samples of a study. Give --model study.")
    else:
        found = reading.read(data, stated)
    program, block = dpl.export(found, model, folder, **rest)
    document = {"model": str(program), "data": str(block)}
    if tuned := model not in ("study", "overlap") and get_model(model).defines_log_rho:
        document |= {name: str(block.with_name(f"{name}.json")) for name in ("init", "metric")}
    output.emit(as_json, document, _how_to_run(program, document, tuned), _what_next(model))


def _how_to_run(program: Path, written: dict[str, str], tuned: bool) -> str:
    sampler, init, in_r = "", "", ""
    if tuned:
        sampler = " adapt delta=0.95 algorithm=hmc metric=dense_e metric_file=metric.json \\\n   "
        init = " init=init.json"
        in_r = ', adapt_delta = 0.95,\n    init = rep("init.json", 4), metric = "dense_e", '
        in_r += 'metric_file = "metric.json"'
    folder = program.parent.resolve()
    spaces = "\n  (make needs a path without spaces: move the folder first)" * (" " in str(folder))
    return f"""Wrote {listing(written.values())}.

With CmdStan, whose folder is $CMDSTAN:
  cd {shlex.quote(str(folder))}
  make -C "$CMDSTAN" "$PWD/model"{spaces}
  ./model sample num_chains=4{sampler} data file=data.json{init} output file=draws.csv sig_figs=12
  "$CMDSTAN/bin/stansummary" draws_*.csv

With R, in that folder:
  cmdstanr::cmdstan_model("model.stan")$sample(data = "data.json", sig_figs = 12{in_r})$summary()"""


def _what_next(model: str) -> str:
    if model == "overlap":
        return """shared and sorensen are forecasts at 2, 10 and 100 times the effort.
If some transitions diverge, raise adapt_delta to 0.95."""
    if model == "study":
        return """new_items[r, s] has the further items of the sample in row s of samples.csv,
at 2, 10 and 100 times its effort. If some transitions diverge, raise adapt_delta to 0.95."""
    named = f" --model {shlex.quote(model)}" if model.endswith(".stan") else ""
    return f"""Then, for checks and forecasts:
  dplstan report draws_*.csv data.json{named}
or in Python:
  dplstan.from_csv("draws_*.csv", "data.json", "{model}")"""
