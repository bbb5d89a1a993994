"""dplstan diversity: how diverse each sample is."""

from typing import TYPE_CHECKING, Any

import click

import dplstan as dpl

from ...base import display, files
from .. import options, output, reading

if TYPE_CHECKING:
    import pandas as pd


def _diversity_document(record: dict[str, Any]) -> dict[str, Any]:
    found = display.nest(record)
    if "hill_1" in found:
        found["hill"] = [{"q": q} | found.pop(f"hill_{q}") for q in (1, 2)]
    return found


def _diversity_cells(part: "pd.DataFrame") -> dict[str, Any]:
    row = part.to_dict("records")[0]
    titles = {"entropy": "entropy", "hill_1": "Hill 1", "hill_2": "Hill 2", "coverage": "coverage"}
    if "common_size" in row:
        what = "units" if "units" in row else "observations"
        titles["richness_at_size"] = f"richness at {row['common_size']:,.0f} {what}"
    if "common_coverage" in row:
        titles["richness_at_coverage"] = f"richness at coverage {row['common_coverage']:.4g}"
    cells = {title: display.band_in(row, name) for name, title in titles.items()}
    return output.sizes(part) | cells | {"total at least": int(row["richness_at_least"])}


_KEY = (
    "Medians and 95% intervals for the whole population, unseen items included. Entropy is in "
    "nats. Hill 1 is its exponential, and Hill 2 the inverse of Simpson's index: each is a number "
    "of equally common items. Coverage is the share of the population whose items were seen."
)


@options.command(example="plots.csv --each-column --plot diversity.png")
@click.argument("data", nargs=-1, required=True)
@click.option(
    "--n",
    type=options.COUNT,
    help="Compare richness at this sample size. [default, for many: the least that any has]",
)
@click.option("--units", type=options.COUNT, help="Or at this many units. It implies --more units.")
@click.option(
    "--coverage",
    type=options.SHARE,
    help="Compare richness at this coverage. [default, for many: the least that any has]",
)
@click.option(
    "--more",
    type=click.Choice(["pool", "units"]),
    help="units counts an item once in each unit. [default: pool, but for incidence data]",
)
@options.plot("the growth curves and diversity profiles")
@options.many
@reading.options
@options.program(hidden=True)
@options.sampler
def diversity(
    data: tuple[str, ...],
    plot: str | None,
    each_column: bool,
    jobs: int,
    csv: str | None,
    quiet: bool,
    as_json: bool,
    **given: Any,
) -> int:
    """Entropy, Hill numbers, coverage and richness, of one sample or many.

    DATA may be a saved fit, or CmdStan's CSV files, as for predict.
    """
    from ...api.diversity import diversity_table
    from ...diversity.samples import counts_for_diversity

    common = {name: given.pop(name) for name in ("n", "units", "coverage")}
    stated, rest = reading.divide(given)
    output.check_paths(csv, inputs=data, figure=plot)
    source = reading.saved_fit(data, (), stated | rest)
    more = rest.pop("more", "units" if common["units"] else None)
    if source is None and (each_column or len(data) > 1):
        sources = reading.many(data, each_column, stated)
        rest |= {"read_options": stated, "jobs": jobs, "progress": not quiet}
        table = dpl.diversity_many(sources, more=more, **common, **rest)
        results = list(map(_diversity_document, table.to_dict("records")))
        text = f"{output.by_sample(table, _diversity_cells)}\n\n{display.wrap(_KEY)}"
        status = output.many(as_json, table, results, text, csv)
    else:
        if source is None:
            counts = counts_for_diversity(reading.read(data[0], stated, quiet), more)
            source = dpl.fit(counts, "flexible", progress=not quiet, **rest)
        table, status = diversity_table(data[0], source, **common), 0
        document = _diversity_document(table.to_dict("records")[0])
        cells = _diversity_cells(table).items()
        text = display.text_table({name: {"": value} for name, value in cells}).split("\n", 1)[1]
        output.emit(as_json, document | {"warnings": source.warnings}, text, display.wrap(_KEY))
        if csv:
            files.write(csv, display.to_csv(table))
    if plot and "curves" in table.attrs:
        output.save_figure(plot, "diversity_of_samples", table)
    return status
