"""dplstan report: everything, in one page."""

import shlex
from dataclasses import replace
from typing import Any

import click

import dplstan as dpl

from ...base.errors import InputError
from .. import options, output, reading
from .compare import in_words, no_rivals


@options.command(example="moby_dick -o report.html")
@click.argument("data", nargs=-1, required=True)
@click.option("--output", "-o", "path", default="report.html", show_default=True, metavar="FILE")
@click.option("--figures", metavar="DIR", help="Also save each figure here.")
@click.option(
    "--figure-format", type=click.Choice(["pdf", "svg", "png"]), default="pdf", show_default=True
)
@click.option("--tables", metavar="DIR", help="Also save each table here, as CSV.")
@options.models("the first four that follow, with lognormal and negative_binomial")
@no_rivals
@options.replicates
@options.forecasting
@reading.options
@options.sampling
@click.pass_obj
def report(
    arguments: list[str], data: tuple[str, ...], path: str, quiet: bool, as_json: bool, **given: Any
) -> None:
    """Write one HTML page: verdict, checks and forecast. DATA may be a saved fit.

    It may also be CmdStan's CSV files, with the data.json that they were run on.
    """
    from ...base.seeds import as_integer
    from ...reporting.findings import pooling_note

    page = {
        name: given.pop(name)
        for name in ("figures", "figure_format", "tables", "replicates", "total", "backtest")
    }
    page["rivals"] = False if given.pop("no_rivals") else None
    stated, rest = reading.divide(given)
    output.check_paths(path, inputs=data)
    models = rest.pop("models", ())
    if source := reading.saved_fit(data, models, stated | rest):
        rest = {"seed": rest.get("seed")}
        source.data.source = replace(source.data.source, paths=reading.inputs(data, source))
    elif len(data) > 1:
        raise InputError(
            "A report is of one data set. For many, use study, compare, fit, predict or diversity."
        )
    else:
        source = reading.read(data[0], stated, quiet)
        if not quiet and (note := pooling_note(source)):
            output.tell(note)
        if "seed" not in rest:
            rest["seed"] = as_integer(None)
            arguments = [*arguments, "--seed", str(rest["seed"])]
        rest |= {"models": models} if models else {}
    command = shlex.join(["dplstan", *arguments])
    result = dpl.report(source, path, command=command, progress=not quiet, **page, **rest)
    assert isinstance(result, dpl.Comparison | dpl.Fit)  # a study has its own command
    document = {"report": path} | result.to_dict()
    text = in_words(result) if isinstance(result, dpl.Comparison) else [repr(result)]
    output.emit(as_json, document, *text, f"Wrote {path}")
