"""dplstan predict: what more data will bring."""

from typing import TYPE_CHECKING, Any

import click

import dplstan as dpl

from ...base import display, files
from ...base.errors import InputError, capture_warnings, warn
from .. import options, output, reading

if TYPE_CHECKING:
    import pandas as pd


def _efforts(record: dict[str, Any]) -> dict[str, str]:
    cells = {"sample size": f"{int(record['n']):,}"}
    for name in ("times", "units"):
        if record.get(name, -1) > 0:
            cells[name] = f"{round(record[name], 2):,.12g}"
    return cells


def _forecast_cells(record: dict[str, Any], counted: str) -> dict[str, str]:
    cells = _efforts(record)
    cells[counted] = display.band_in(record, "k")
    cells["coverage"] = display.band_in(record, "coverage")
    if "backtest_error" in record:
        factor, error = record["backtest_factor"], display.percent(record["backtest_error"])
        cells["backtest error"] = "-" if error == "-" else f"{error} from 1/{factor:g}"
    return cells


def _forecasts(table: "pd.DataFrame") -> str:
    return display.columns(
        _forecast_cells(row, table.attrs["counted"]) for row in table.to_dict("records")
    )


def _bands(table: "pd.DataFrame", corner: str, headings: dict[str, str]) -> str:
    """Rows of bands as text, labelled by their first column."""
    shown = {name: title for name, title in headings.items() if f"{name}_q50" in table}
    return display.columns(
        {corner: f"{next(iter(record.values())):,}"}
        | {title: display.band_in(record, name) for name, title in shown.items()}
        for record in table.to_dict("records")
    )


def _many_forecasts(table: "pd.DataFrame") -> str:
    from ...forecasting.assumptions import INDEPENDENT_ITEMS, MEANINGS

    done = table[~table["error"].astype(bool)].to_dict("records")
    rows = [
        {"data": row["data"]}
        | _forecast_cells(row, row.get("counted", "distinct items"))
        | {"more": row["more"], "ok": row["ok"]}
        for row in done
    ]
    assumed = [display.wrap(f"{kind}: {MEANINGS[kind]}") for kind in {r["more"]: 0 for r in done}]
    if any(INDEPENDENT_ITEMS in row["assumption"] for row in done):
        assumed.append(display.wrap(INDEPENDENT_ITEMS))
    failed = [f"{label}: failed" for label in table["data"][table["error"].astype(bool)]]
    return "\n".join([display.columns(rows), *failed, "", *assumed]).strip()


def _one_forecast(
    source: Any, question: Any, targets: dict[str, Any], seen: Any, seed: int | None, quiet: bool
) -> tuple["pd.DataFrame", dict[str, Any], list[str]]:
    """The table, the JSON document and the paragraphs of one data set's forecast."""
    from ...forecasting.outlook import Outlook

    table = question.table(source, seed=seed, progress=not quiet)
    outlook, shared = Outlook.of(source, table), {"total": question.total, "seed": seed}
    document = {"n": table.attrs["total"], "k": source.data.k, "seed": source.seed, "ok": source.ok}
    document |= {"weights": outlook.weights, "more": table.attrs["more"]}
    document |= {"assumption": outlook.assumption, "predictions": output.nested(table)}
    bound, in_all, _ = outlook.in_all or (None, None, None)
    document |= {"chao1": outlook.chao, "richness_at_least": bound, "total": in_all}
    document["alternatives"] = {k: output.nested(t) for k, t in outlook.alternatives.items()}
    text = [_forecasts(table), display.wrap(outlook.assumption)]
    if question.at_least > 1:
        document |= {"at_least": question.at_least, "counted": table.attrs["counted"]}
        words = f"Coverage is the chance that the next observation is of the {document['counted']}."
        text[-1] = display.wrap(f"{words} {outlook.assumption}")
    for kind, other in outlook.alternatives.items():
        doubt = "" if other.attrs["ok"] else " Its fit failed its diagnostics."
        words = f"With --more {kind} the answer differs. {other.attrs['assumption']}{doubt}"
        text += [f"{display.wrap(words)}\n{_forecasts(other)}"]
    for name, values in targets.items():
        needed = source.sample_size_for(**{name: values}, at_least=question.at_least, **shared)
        document.setdefault("sample_sizes", []).extend(output.nested(needed))
        corner = table.attrs["counted"] if name == "k" else name
        text.append(_bands(needed, corner, {"n": "sample size needed", "units": "units"}))
    if seen:
        chances = source.item_probability(seen, **shared)
        document["probabilities"] = output.nested(chances)
        text.append(_bands(chances, "times seen", {"probability": "probability of one such item"}))
    return table, document, [*text, display.wrap(f"{outlook.method} {outlook.richness}")]


@options.command(example="moby_dick --times 2 --times 10")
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
    "--at-least",
    type=options.COUNT,
    default=1,
    help="Count only the items seen this many times or more; with units, in this many units.",
)
@click.option(
    "--k",
    multiple=True,
    type=options.COUNT,
    help="Find the sample size for this many items, each seen --at-least so often.",
)
@click.option(
    "--coverage",
    multiple=True,
    type=options.SHARE,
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
@reading.options
@options.sampling
def predict(
    data: tuple[str, ...],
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
    from ...api.forecasts import fit_for
    from ...forecasting.outlook import Question

    asked = {"n": given.pop("sizes") or None, "backtest": given.pop("backtest")}
    asked |= {name: given.pop(name) or None for name in ("times", "units", "total", "at_least")}
    targets = {name: values for name in ("coverage", "k") if (values := given.pop(name))}
    stated, rest = reading.divide(given)
    source = reading.saved_fit(data, models, stated | rest)
    output.check_paths(csv, inputs=reading.inputs(data, source), figure=plot)
    if source is None and (each_column or len(data) > 1):
        if targets or seen or plot:
            raise InputError(
                "--coverage, --k, --seen and --plot are for one data set. dplstan diversity "
                "compares many at a common coverage, and draws their curves."
            )
        sources = reading.many(data, each_column, stated)
        rest |= {"read_options": stated, "jobs": jobs, "progress": not quiet}
        table = dpl.predict_many(sources, models=models or "flexible", **asked, **rest)
        return output.many(as_json, table, output.nested(table), _many_forecasts(table), csv)
    spectrum = source.data if source else reading.read(data[0], stated, quiet)
    if targets or seen:
        Question(total=asked["total"]).check(spectrum)
        if not (asked["n"] or asked["times"] or asked["units"]):
            asked["times"] = (1,)
    question = Question(**asked)
    question.check(spectrum)
    with capture_warnings() as doubts:
        source = source or fit_for(spectrum, question, models, progress=not quiet, **rest)
        table, document, text = _one_forecast(
            source, question, targets, seen, rest.get("seed"), quiet
        )
    document["warnings"] = list(dict.fromkeys([*source.warnings, *map(str, doubts)]))
    for message in document["warnings"]:
        warn(message)
    output.emit(as_json, document, *text)
    if csv:
        files.write(csv, display.to_csv(table))
    if plot:
        up_to = max(*table["n"], 2 * document["n"])
        shown = {"total": question.total, "at_least": question.at_least, "up_to": up_to}
        output.save_figure(plot, "growth", source, **shown)
    return 0
