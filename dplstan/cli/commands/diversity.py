"""dplstan diversity: how diverse each sample is."""

from typing import TYPE_CHECKING, Any

import click

import dplstan as dpl

from ...base import display, files
from ...base.errors import capture_warnings, warn
from ...base.messages import in_words
from .. import options, output, reading

if TYPE_CHECKING:
    import pandas as pd


def _diversity_document(record: dict[str, Any]) -> dict[str, Any]:
    found = display.nest(record)
    if "hill_1" in found:
        found["hill"] = [{"q": q} | found.pop(f"hill_{q}") for q in (1, 2)]
    if found.get("why_no_total"):
        found["total"] = None
    return found


def _population_cells(row: dict[str, Any]) -> dict[str, str]:
    titles = {"entropy": "entropy", "hill_1": "Hill 1", "hill_2": "Hill 2", "coverage": "coverage"}
    cells = {title: display.interval_in(row, name) for name, title in titles.items()}
    total = row["why_no_total"] or display.interval_in(row, "total")
    return cells | {"total": total, "total at least": display.whole(row["richness_at_least"])}


def _common_cells(row: dict[str, Any]) -> dict[str, str]:
    titles = {}
    if "common_size" in row:
        size = f"{row['common_size']:,.0f}"
        titles["richness_at_size"] = (
            f"richness at {size} {'units' if 'units' in row else 'observations'}"
        )
        names = {"hill_1": "Hill 1", "hill_2": "Hill 2", "evenness": "evenness"}
        titles |= {f"{name}_at_size": f"{title} at {size}" for name, title in names.items()}
    if "common_coverage" in row:
        titles["richness_at_coverage"] = f"richness at coverage {row['common_coverage']:.4g}"
    return {title: display.interval_in(row, name) for name, title in titles.items()}


def _many(table: "pd.DataFrame") -> str:
    """The populations in one table, and the samples at a common effort in another."""

    def population(part: "pd.DataFrame") -> dict[str, Any]:
        return output.sizes(part) | _population_cells(part.to_dict("records")[0])

    done = table[~table["error"].astype(bool)].to_dict("records")
    common = {row["data"]: cells for row in done if (cells := _common_cells(row))}
    second = [display.text_table(common, "data")] if common else []
    return "\n\n".join([output.by_sample(table, population), *second, _key(table)])


def _one(table: "pd.DataFrame") -> str:
    row = table.to_dict("records")[0]
    cells = output.sizes(table) | _population_cells(row) | _common_cells(row)
    text = display.text_table({name: {"": value} for name, value in cells.items()})
    return "\n\n".join([text.split("\n", 1)[1], _key(table)])


def _key(table: "pd.DataFrame") -> str:
    text = (
        "Medians and 95% intervals for the whole population, unseen items included. Entropy is in "
        "nats. Hill 1 is its exponential, and Hill 2 the inverse of Simpson's index: each is a "
        "number of equally common items. Coverage is the share of the population whose items were "
        "seen. There is a total only where discovery has levelled off. The figure for "
        "'total at least' is what five times the effort is almost sure to find."
    )
    if "common_size" in table:
        text += (
            " Figures at a size are those expected of a sample that large. Evenness is Pielou's."
        )
    return display.wrap(text)


@options.command(example="plots.csv --each-column --plot diversity.png")
@click.argument("data", nargs=-1, required=True)
@click.option(
    "--n",
    type=options.COUNT,
    help="Give richness, Hill numbers and evenness at this sample size. Several samples are "
    "by default compared at the smallest size, ignoring those under a quarter of the median.",
)
@click.option("--units", type=options.COUNT, help="The same, at this many sampling units.")
@click.option(
    "--coverage",
    type=options.SHARE,
    help="Compare richness at this coverage. The default is the lowest among the samples.",
)
@click.option(
    "--more",
    type=click.Choice(["pool", "units"]),
    help="With units, an item counts once in each unit. [default: units for incidence data or "
    "with --units, and otherwise pool]",
)
@options.plot("the Hill numbers against size and against order")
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
    """Entropy, Hill numbers, coverage and the total, of one sample or many.

    DATA may be a saved fit, or CmdStan's CSV files, as for predict.
    """
    from ...api.diversity import diversity_table
    from ...diversity.samples import counts_for_diversity

    common = {name: given.pop(name) for name in ("n", "units", "coverage")}
    stated, rest = reading.divide(given)
    source = reading.saved_fit(data, (), stated | rest)
    output.check_paths(csv, inputs=reading.inputs(data, source), figure=plot)
    more = rest.pop("more", "units" if common["units"] else None)
    if source is None and (each_column or len(data) > 1):
        sources = reading.many(data, each_column, stated)
        rest |= {"read_options": stated, "jobs": jobs, "progress": not quiet}
        table = dpl.diversity_many(sources, more=more, **common, **rest)
        results = list(map(_diversity_document, table.to_dict("records")))
        status = output.many(as_json, table, results, _many(table), csv)
    else:
        if source is None:
            counts = counts_for_diversity(reading.read(data[0], stated, quiet), more)
            source = dpl.fit(counts, "flexible", progress=not quiet, **rest)
        with capture_warnings() as held:
            table, status = diversity_table(data[0], source, **common), 0
        warn(*held)
        document = _diversity_document(table.to_dict("records")[0])
        output.emit(
            as_json, document | {"warnings": [*source.warnings, *in_words(held)]}, _one(table)
        )
        if csv:
            files.write(csv, display.to_csv(table))
    if plot and "entropy_q50" in table:
        output.save_figure(plot, "diversity_of_samples", table)
    return status
