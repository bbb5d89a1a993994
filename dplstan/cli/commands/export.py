"""dplstan export: a program and its data, for CmdStan or R."""

import shlex
from pathlib import Path
from typing import Any

import click

import dplstan as dpl

from .. import options, output, reading


@options.command(example="moby_dick --model gbfry -o moby")
@click.argument("data")
@click.option("--model", default="gbfry", show_default=True, help=options.MODEL_HELP)
@click.option("--output", "-o", "folder", required=True, metavar="DIR")
@reading.options
@options.program()
@options.as_json
def export(data: str, model: str, folder: str, as_json: bool, **given: Any) -> None:
    """Write a self-contained model.stan and its data.json, for CmdStan or R."""
    stated, rest = reading.divide(given)
    program, block = dpl.export(reading.read(data, stated), model, folder, **rest)
    output.emit(
        as_json,
        {"model": str(program), "data": str(block)},
        _how_to_run(program, block, model),
    )


def _how_to_run(program: Path, block: Path, model: str) -> str:
    folder = program.parent.resolve()
    spaces = "\n  (make needs a path without spaces: move the folder first)" * (" " in str(folder))
    return f"""Wrote {program} and {block}.

With CmdStan, whose folder is $CMDSTAN:
  cd {shlex.quote(str(folder))}
  make -C "$CMDSTAN" "$PWD/model"{spaces}
  ./model sample num_chains=4 data file=data.json output file=draws.csv sig_figs=12
  "$CMDSTAN/bin/stansummary" draws_*.csv

With R, in that folder:
  cmdstanr::cmdstan_model("model.stan")$sample(data = "data.json", sig_figs = 12)$summary()

Then, for checks and forecasts:
  dplstan report draws_*.csv data.json
or in Python:
  dplstan.from_csv("draws_*.csv", "data.json", "{model}")"""
