"""The commands. They reach the library through the lazy `dpl`, so --help loads none of it."""

import shlex
from typing import Any

import click

import dplstan as dpl

from ..base import display, files
from ..base.errors import InputError
from . import inputs, options, output


@click.group(context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
@click.version_option(dpl.__version__, prog_name="dplstan")
def cli() -> None:
    """Fit double power laws to counts.

    DATA is a file, a folder of texts, - for standard input, or moby_dick or weblinks. Start with:
    dplstan report moby_dick -o report.html
    """


@cli.command()
@click.argument("data")
@options.reading
@options.as_json
def describe(data: str, as_json: bool, **given: Any) -> None:
    """Say what DATA was understood to be."""
    spectrum = inputs.read(data, options.divide(given)[0], quiet=True)
    output.emit(as_json, output.facts(spectrum), output.understood(spectrum))


@cli.command()
@click.argument("data", nargs=-1, required=True)
@click.option("--model", default="gbfry", show_default=True, help=options.MODEL_HELP)
@click.option(
    "--output",
    "-o",
    "path",
    metavar="FILE",
    help="Save the fit; for many data sets, the table as CSV.",
)
@options.plot("the exponents of many data sets")
@options.many
@options.reading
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
    """Fit one model to DATA, or to each of many."""
    reading, rest = options.divide(given)
    rest |= {"model": model, "progress": not quiet}
    inputs.check_outputs(path, csv, inputs=data, figure=plot)
    if each_column or len(data) > 1:
        csv, sources = _one_of(csv, path), inputs.many(data, each_column, reading)
        table = dpl.fit_many(sources, read_options=reading, jobs=jobs, **rest)
        status = output.many(as_json, table, table.to_dict("records"), output.fits(table), csv)
        if plot and not table["error"].all():
            output.save_figure(plot, "exponents_of_samples", table)
        return status
    if plot:
        raise InputError("--plot compares many data sets. For one, use dplstan report.")
    result = dpl.fit(inputs.read(data[0], reading, quiet), **rest)
    document = result.to_dict() if as_json else {}  # its exponents load scipy
    output.emit(as_json, document, repr(result), *map(display.wrap, result.notes))
    if path:
        result.save(path)
    if csv:
        files.write(csv, display.to_csv(result.summary()))
    return 0


def _one_of(csv: str | None, path: str | None) -> str | None:
    if csv and path:
        raise InputError("For many data sets, -o and --csv both name the table. Give one of them.")
    return csv or path


@cli.command()
@click.argument("data", nargs=-1, required=True)
@options.models("the first four")
@options.replicates
@options.many
@options.reading
@options.sampling
def compare(
    data: tuple[str, ...],
    each_column: bool,
    jobs: int,
    csv: str | None,
    quiet: bool,
    as_json: bool,
    **given: Any,
) -> int:
    """Which model has the most evidence, and does it fit?"""
    reading, rest = options.divide(given)
    rest["progress"] = not quiet
    inputs.check_outputs(csv, inputs=data)
    if each_column or len(data) > 1:
        sources = inputs.many(data, each_column, reading)
        table = dpl.compare_many(sources, read_options=reading, jobs=jobs, **rest)
        return output.many(as_json, table, table.to_dict("records"), output.winners(table), csv)
    result = dpl.compare(inputs.read(data[0], reading, quiet), **rest)
    output.emit(as_json, result.to_dict(), *output.comparison(result))
    if csv:
        files.write(csv, display.to_csv(result.table))
    return 0


@cli.command()
@click.argument("data", nargs=-1, required=True)
@click.option("--output", "-o", "path", default="report.html", show_default=True, metavar="FILE")
@click.option("--figures", metavar="DIR", help="Also save each figure here.")
@click.option(
    "--figure-format", type=click.Choice(["pdf", "svg", "png"]), default="pdf", show_default=True
)
@click.option("--tables", metavar="DIR", help="Also save each table here, as CSV.")
@options.models("the first four")
@options.replicates
@options.forecasting
@options.reading
@options.sampling
@click.pass_obj
def report(
    arguments: list[str], data: tuple[str, ...], path: str, quiet: bool, as_json: bool, **given: Any
) -> None:
    """Write one HTML page: verdict, checks and forecast. DATA may be a saved fit.

    It may also be CmdStan's CSV files, with the data.json that they were run on.
    """
    from ..base.seeds import as_integer

    page = {
        name: given.pop(name)
        for name in ("figures", "figure_format", "tables", "replicates", "total", "backtest")
    }
    reading, rest = options.divide(given)
    inputs.check_outputs(path, inputs=data)
    models = rest.pop("models", ())
    if source := inputs.saved_fit(data, models, reading | rest):
        rest = {"seed": rest.get("seed")}
    elif len(data) > 1:
        raise InputError(
            "A report is of one data set. For many, use fit, compare, predict or diversity."
        )
    else:
        source = inputs.read(data[0], reading, quiet)
        if "seed" not in rest:
            rest["seed"] = as_integer(None)
            arguments = [*arguments, "--seed", str(rest["seed"])]
        rest |= {"models": models} if models else {}
    command = shlex.join(["dplstan", *arguments])
    result = dpl.report(source, path, command=command, progress=not quiet, **page, **rest)
    document = {"report": path} | result.to_dict()
    text = output.comparison(result) if isinstance(result, dpl.Comparison) else [repr(result)]
    output.emit(as_json, document, *text, f"Wrote {path}")


@cli.command()
@click.argument("model")
@click.option(
    "--n", required=True, type=options.COUNT, help="The number of observations, or of edges."
)
@click.option("--sigma", type=float, help="The exponent of rare items.")
@click.option("--tau", type=float, help="The exponent of common items.")
@click.option("--eta", type=float, help="The total mass.")
@click.option("--theta", type=float, help="Pitman-Yor's concentration.")
@click.option("--beta", type=float, help="A mixture's mean number of heavy atoms.")
@click.option("--scale", type=float, help="The scale of a mixture's heavy atoms.")
@click.option("--c", type=float, help="The paper's c, for gbfry and beta_prime. [default: 1]")
@click.option("--zeta", type=float, help="The tilt, for ggp. [default: 1]")
@click.option("--edges", is_flag=True, help="Print the edges of a multigraph, as source,target.")
@click.option("--output", "-o", "path", metavar="FILE", help="Write here instead of printing.")
@options.seed
@options.as_json
def simulate(
    model: str, n: int, edges: bool, path: str | None, seed: int | None, as_json: bool, **given: Any
) -> None:
    """Print the spectrum of n observations from MODEL, as CSV."""
    from ..models.catalogue import get_model

    process = get_model(model).process_from(options.divide(given)[1])
    inputs.check_outputs(path, inputs=())
    if edges:
        pairs = dpl.simulate_multigraph(process, n, seed=seed).tolist()
        document = {"n": n, "edges": pairs}
        text = "source,target\n" + "".join(f"{source},{target}\n" for source, target in pairs)
    else:
        data = dpl.simulate(process, n, seed=seed)
        document = {
            "n": n,
            "k": data.k,
            "sizes": data.sizes.tolist(),
            "clusters": data.clusters.tolist(),
        }
        text = data.to_csv()
    if path:
        files.write(path, text)
    if as_json or not path:
        output.emit(as_json, document, text.rstrip("\n"))


@cli.command()
@click.argument("data")
@click.option("--model", default="gbfry", show_default=True, help=options.MODEL_HELP)
@click.option("--output", "-o", "folder", required=True, metavar="DIR")
@options.reading
@options.program
@options.as_json
def export(data: str, model: str, folder: str, as_json: bool, **given: Any) -> None:
    """Write a self-contained model.stan and its data.json, for CmdStan or R."""
    reading, rest = options.divide(given)
    program, block = dpl.export(inputs.read(data, reading), model, folder, **rest)
    output.emit(
        as_json,
        {"model": str(program), "data": str(block)},
        output.how_to_run(program, block, model),
    )
