"""dplstan fit: one model's parameters."""

from typing import TYPE_CHECKING, Any

import click

import dplstan as dpl

from ...base import display, files
from ...base.errors import InputError
from .. import options, output, reading

if TYPE_CHECKING:
    import pandas as pd

_NOT_CHECKED = (
    "ok refers to the sampler, and does not say that the model suits the data. To check that, run "
    "dplstan compare, with the same --model if you wish."
)


@options.command(example="moby_dick --model beta_prime --seed 1 -o fit.json")
@click.argument("data", nargs=-1, required=True)
@options.model(help="The model to fit. [default: gbfry]", default="gbfry")
@click.option(
    "--output",
    "-o",
    "path",
    metavar="FILE",
    help="Save the fit; for many data sets, the table as CSV.",
)
@options.simple_graph
@options.plot("the exponents of many data sets")
@options.many
@reading.options
@options.sampling
def fit(
    data: tuple[str, ...],
    model: str,
    path: str | None,
    plot: str | None,
    each_column: bool,
    jobs: int,
    csv: str | None,
    quiet: bool,
    as_json: bool,
    **given: Any,
) -> int:
    """Estimate one model's parameters, from one data set or many."""
    stated, rest = reading.divide(given)
    rest |= {"model": model, "progress": not quiet}
    output.check_paths(path, csv, inputs=data, figure=plot)
    if each_column or len(data) > 1:
        csv, sources = _one_of(csv, path), reading.many(data, each_column, stated)
        table = dpl.fit_many(sources, read_options=stated, jobs=jobs, **rest)
        status = output.many(as_json, table, table.to_dict("records"), _fits(table), csv)
        if plot and not table["error"].all():
            output.save_figure(plot, "exponents_of_samples", table)
        return status
    if plot:
        raise InputError("--plot compares many data sets. For one, use dplstan report.")
    result = dpl.fit(reading.read(data[0], stated, quiet), **rest)
    document = result.to_dict() if as_json else {}  # its exponents load scipy
    output.emit(as_json, document, repr(result), *map(display.wrap, result.notes))
    if not quiet:
        output.tell(display.wrap(_NOT_CHECKED))
    if path:
        result.save(path)
    if csv:
        files.write(csv, display.to_csv(result.summary()))
    return 0


def _one_of(csv: str | None, path: str | None) -> str | None:
    if csv and path:
        raise InputError("For many data sets, -o and --csv both name the table. Give one of them.")
    return csv or path


def _fits(table: "pd.DataFrame") -> str:
    def cells(part: "pd.DataFrame") -> dict[str, Any]:
        rows = [row for row in part.to_dict("records") if row["parameter"] != "u"]
        return output.sizes(part) | {row["parameter"]: display.interval(row) for row in rows}

    return output.by_sample(table, cells)
