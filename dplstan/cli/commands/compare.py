"""dplstan compare: which model has the most evidence."""

import math
from typing import TYPE_CHECKING, Any

import click

import dplstan as dpl

from ...base import display, files
from .. import options, output, reading

if TYPE_CHECKING:
    import pandas as pd

    from ...api.comparison import Comparison

no_rivals = options.option(
    "--no-rivals",
    "Leave out the alternative models, lognormal and negative_binomial, as --model also does.",
    is_flag=True,
)


@options.command(example="moby_dick --seed 1")
@click.argument("data", nargs=-1, required=True)
@options.models("the first four that follow, with lognormal and negative_binomial", compared=True)
@no_rivals
@options.simple_graph
@options.replicates
@options.many
@reading.options
@options.sampling
def compare(
    data: tuple[str, ...],
    no_rivals: bool,
    each_column: bool,
    jobs: int,
    csv: str | None,
    quiet: bool,
    as_json: bool,
    **given: Any,
) -> int:
    """Which model fits: one power law, two, or none?"""
    stated, rest = reading.divide(given)
    rest |= {"progress": not quiet, "rivals": False if no_rivals else None}
    output.check_paths(csv, inputs=data)
    if each_column or len(data) > 1:
        sources = reading.many(data, each_column, stated)
        table = dpl.compare_many(sources, read_options=stated, jobs=jobs, **rest)
        return output.many(as_json, table, table.to_dict("records"), _winners(table), csv)
    result = dpl.compare(reading.read(data[0], stated, quiet), **rest)
    output.emit(as_json, result.to_dict(), *in_words(result))
    if csv:
        files.write(csv, display.to_csv(result.table))
    return 0


def _winners(table: "pd.DataFrame") -> str:
    def cells(part: "pd.DataFrame") -> dict[str, Any]:
        best = part.to_dict("records")[0]
        found = output.sizes(part) | {"best": best["model"], "weight": f"{best['weight']:.0%}"}
        for name in ("sigma", "tau"):
            known = not math.isnan(best[name])
            found[name] = (
                display.interval_in(best | {f"{name}_q50": best[name]}, name) if known else "-"
            )
        found["passes checks"] = best["passes_checks"]
        if table["rival_lead"].notna().any():
            found["best alternative"] = best["rival"] or "-"
            found["its log Bayes factor"] = display.with_error(
                best["rival_lead"], math.nan, "+,.1f"
            )
        return found

    return output.by_sample(table, cells)


def in_words(result: "Comparison") -> list[str]:
    """The verdict and the table, the winner's misfits, and any exponents worth quoting."""
    from ...api.comparison import ranking_of
    from ...comparing.exponents import worth_printing
    from ...comparing.verdict import judge

    paragraphs = [repr(result)]
    if (check := ranking_of(result).ranked[0].check) and not check.passed:
        paragraphs.append(display.wrap(check.verdict))
    if best := judge(ranking_of(result)).quoted:
        found, heading = worth_printing(best), "median (95% interval)"
        rows = {display.EXPONENTS[k]: {heading: display.interval(s)} for k, s in found.items()}
        paragraphs.append(display.text_table(rows, f"Under {best.spec.label}"))
    return paragraphs
