"""The commands about what has not been seen: predict and diversity."""

from typing import TYPE_CHECKING, Any

import click

import dplstan as dpl

from ..base import display, files
from ..base.errors import InputError, muted, warn
from . import inputs, options, output

if TYPE_CHECKING:
    import pandas as pd

_SHARE = click.FloatRange(0, 1, min_open=True, max_open=True)


def _efforts(record: dict[str, Any]) -> dict[str, str]:
    cells = {"sample size": f"{int(record['n']):,}"}
    for name in ("times", "units"):
        if record.get(name, -1) > 0:
            cells[name] = f"{round(record[name], 2):,.12g}"
    return cells


def _forecast_cells(record: dict[str, Any]) -> dict[str, str]:
    cells = _efforts(record)
    cells["distinct items"] = display.band_in(record, "k")
    cells["coverage"] = display.band_in(record, "coverage")
    if "backtest_error" in record:
        factor, error = record["backtest_factor"], display.percent(record["backtest_error"])
        cells["backtest error"] = "-" if error == "-" else f"{error} from 1/{factor:g}"
    return cells


def _forecasts(table: "pd.DataFrame") -> str:
    return display.columns(map(_forecast_cells, table.to_dict("records")))


def _bands(table: "pd.DataFrame", corner: str, headings: dict[str, str]) -> str:
    """Rows of bands as text, labelled by their first column."""
    shown = {name: title for name, title in headings.items() if f"{name}_q50" in table}
    return display.columns(
        {corner: f"{next(iter(record.values())):,}"}
        | {title: display.band_in(record, name) for name, title in shown.items()}
        for record in table.to_dict("records")
    )


def _many_forecasts(table: "pd.DataFrame") -> str:
    from ..forecasting.assumptions import MEANINGS

    done = table[~table["error"].astype(bool)].to_dict("records")
    rows = [
        {"data": row["data"]} | _forecast_cells(row) | {"more": row["more"], "ok": row["ok"]}
        for row in done
    ]
    assumed = [display.wrap(f"{kind}: {MEANINGS[kind]}") for kind in {r["more"]: 0 for r in done}]
    failed = [f"{label}: failed" for label in table["data"][table["error"].astype(bool)]]
    return "\n".join([display.columns(rows), *failed, "", *assumed]).strip()


def _one_forecast(
    source: Any, question: Any, coverage: Any, seen: Any, seed: int | None, quiet: bool
) -> tuple["pd.DataFrame", dict[str, Any], list[str]]:
    """The table, the JSON document and the paragraphs of one data set's forecast."""
    from ..forecasting.outlook import Outlook

    table = question.table(source, seed=seed, progress=not quiet)
    outlook, shared = Outlook.of(source, table), {"total": question.total, "seed": seed}
    document = {"n": table.attrs["total"], "k": source.data.k, "seed": source.seed, "ok": source.ok}
    document |= {"weights": outlook.weights, "more": table.attrs["more"]}
    document |= {"assumption": outlook.assumption, "predictions": output.nested(table)}
    document |= {"chao1": outlook.chao, "richness_at_least": outlook.at_least}
    document["alternatives"] = {k: output.nested(t) for k, t in outlook.alternatives.items()}
    text = [_forecasts(table), display.wrap(outlook.assumption)]
    for kind, other in outlook.alternatives.items():
        doubt = "" if other.attrs["ok"] else " Its fit failed its diagnostics."
        words = f"With --more {kind} the answer differs. {other.attrs['assumption']}{doubt}"
        text += [f"{display.wrap(words)}\n{_forecasts(other)}"]
    if coverage:
        needed = source.sample_size_for(coverage, **shared)
        document["sample_sizes"] = output.nested(needed)
        text.append(_bands(needed, "coverage", {"n": "sample size needed", "units": "units"}))
    if seen:
        chances = source.item_probability(seen, **shared)
        document["probabilities"] = output.nested(chances)
        text.append(_bands(chances, "times seen", {"probability": "probability of one such item"}))
    return table, document, [*text, display.wrap(f"{outlook.method} {outlook.richness}")]


@click.command()
@click.argument("data", nargs=-1, required=True)
@click.option(
    "--n",
    "sizes",
    multiple=True,
    type=options.COUNT,
    help="A total sample size; repeat for several. [default: 2, 10 and 100 times the data's]",
)
@click.option(
    "--times",
    multiple=True,
    type=click.FloatRange(0, min_open=True),
    help="A multiple of the present effort. A cut list then needs no --total.",
)
@click.option(
    "--units",
    multiple=True,
    type=options.COUNT,
    help="A number of sampling units in all. It implies --more units.",
)
@click.option(
    "--coverage",
    multiple=True,
    type=_SHARE,
    help="Find the sample size for this coverage, such as 0.99.",
)
@click.option(
    "--seen",
    multiple=True,
    type=options.COUNT,
    help="Give the probability of an item seen this often.",
)
@options.plot("the growth curve")
@options.models("flexible")
@options.forecasting
@options.many
@options.reading
@options.sampling
def predict(
    data: tuple[str, ...],
    coverage: tuple[float, ...],
    seen: tuple[int, ...],
    plot: str | None,
    models: tuple[str, ...],
    each_column: bool,
    jobs: int,
    csv: str | None,
    quiet: bool,
    as_json: bool,
    **given: Any,
) -> int:
    """What will more data bring?

    DATA may be many data sets; or a saved fit; or CmdStan's CSV files, with the data.json that
    they were run on.
    """
    from ..api.forecasts import fit_for
    from ..forecasting.outlook import Question

    asked = {"n": given.pop("sizes") or None, "backtest": given.pop("backtest")}
    asked |= {name: given.pop(name) or None for name in ("times", "units", "total")}
    reading, rest = options.divide(given)
    inputs.check_outputs(csv, inputs=data, figure=plot)
    source = inputs.saved_fit(data, models, reading | rest)
    if source is None and (each_column or len(data) > 1):
        if coverage or seen or plot:
            raise InputError(
                "--coverage, --seen and --plot are for one data set. dplstan diversity compares "
                "many at a common coverage, and draws their curves."
            )
        sources = inputs.many(data, each_column, reading)
        rest |= {"read_options": reading, "jobs": jobs, "progress": not quiet}
        table = dpl.predict_many(sources, models=models or "flexible", **asked, **rest)
        return output.many(as_json, table, output.nested(table), _many_forecasts(table), csv)
    spectrum = source.data if source else inputs.read(data[0], reading, quiet)
    if coverage or seen:
        Question(total=asked["total"]).check(spectrum)
        if not (asked["n"] or asked["times"] or asked["units"]):
            asked["times"] = (1,)
    question = Question(**asked)
    question.check(spectrum)
    with muted() as doubts:
        source = source or fit_for(spectrum, question, models, progress=not quiet, **rest)
        table, document, text = _one_forecast(
            source, question, coverage, seen, rest.get("seed"), quiet
        )
    document["warnings"] = list(dict.fromkeys([*source.warnings, *doubts]))
    for message in document["warnings"]:
        warn(message)
    output.emit(as_json, document, *text)
    if csv:
        files.write(csv, display.to_csv(table))
    if plot:
        up_to = max(*table["n"], 2 * document["n"])
        output.save_figure(plot, "growth", source, total=question.total, up_to=up_to)
    return 0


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


@click.command()
@click.argument("data", nargs=-1, required=True)
@click.option(
    "--n",
    type=options.COUNT,
    help="Compare richness at this sample size. [default, for many: the least that any has]",
)
@click.option("--units", type=options.COUNT, help="Or at this many units. It implies --more units.")
@click.option(
    "--coverage",
    type=_SHARE,
    help="Compare richness at this coverage. [default, for many: the least that any has]",
)
@click.option(
    "--more",
    type=click.Choice(["pool", "units"]),
    help="units counts an item once in each unit. [default: pool, but for incidence data]",
)
@options.plot("the growth curves and diversity profiles")
@options.many
@options.reading
@options.sampling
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
    from ..api.diversity import diversity_table
    from ..diversity.samples import counts_for_diversity

    common = {name: given.pop(name) for name in ("n", "units", "coverage")}
    reading, rest = options.divide(given)
    inputs.check_outputs(csv, inputs=data, figure=plot)
    source = inputs.saved_fit(data, (), reading | rest)
    more = rest.pop("more", "units" if common["units"] else None)
    if source is None and (each_column or len(data) > 1):
        sources = inputs.many(data, each_column, reading)
        rest |= {"read_options": reading, "jobs": jobs, "progress": not quiet}
        table = dpl.diversity_many(sources, more=more, **common, **rest)
        results = list(map(_diversity_document, table.to_dict("records")))
        text = f"{output.by_sample(table, _diversity_cells)}\n\n{display.wrap(_KEY)}"
        status = output.many(as_json, table, results, text, csv)
    else:
        if source is None:
            counts = counts_for_diversity(inputs.read(data[0], reading, quiet), more)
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
