"""dplstan predict: what more data will bring."""

from typing import TYPE_CHECKING, Any

import click

import dplstan as dpl

from ...base import display, files
from ...base.errors import InputError, capture_warnings, warn
from ...base.messages import in_words
from .. import options, output, reading

if TYPE_CHECKING:
    import pandas as pd

    from ...forecasting.query import Forecast


def _efforts(record: dict[str, Any]) -> dict[str, str]:
    cells = {"sample size": f"{int(record['n']):,}"}
    for name in ("times", "units"):
        if record.get(name, -1) > 0:
            cells[name] = f"{round(record[name], 2):,.12g}"
    return cells


def _forecast_cells(record: dict[str, Any], counted: str) -> dict[str, str]:
    cells = _efforts(record)
    cells[counted] = display.interval_in(record, "k")
    cells["coverage"] = display.interval_in(record, "coverage")
    if "backtest_error" in record:
        factor, error = record["backtest_factor"], display.percent(record["backtest_error"])
        cells["backtest error"] = "-" if error == "-" else f"{error} from 1/{factor:g}"
    return cells


def _forecasts(forecast: "Forecast") -> str:
    rows = forecast.table.to_dict("records")
    return display.columns(_forecast_cells(row, forecast.counted) for row in rows)


def _intervals(table: "pd.DataFrame", corner: str, headings: dict[str, str]) -> str:
    """Rows of intervals as text, labelled by their first column."""
    shown = {name: title for name, title in headings.items() if f"{name}_q50" in table}
    return display.columns(
        {corner: f"{next(iter(record.values())):,}"}
        | {title: display.interval_in(record, name) for name, title in shown.items()}
        for record in table.to_dict("records")
    )


def _probabilities(table: "pd.DataFrame") -> str:
    return display.columns(
        {
            "times seen": row["m"] or "0 (all unseen together)",
            "probability of one such item": display.interval_in(row, "probability"),
            "smoothed count": row["smoothed_count"],
        }
        for row in table.to_dict("records")
    )


def _many_forecasts(table: "pd.DataFrame") -> str:
    from ...forecasting.assumptions import MEANINGS
    from ...forecasting.query import INDEPENDENT_ITEMS

    done = table[~table["error"].astype(bool)].to_dict("records")
    rows = [
        {"data": row["data"]}
        | _forecast_cells(row, row.get("counted", "distinct items"))
        | {"more": row["more"], "ok": row["ok"]}
        for row in done
    ]
    assumed = [display.wrap(f"{kind}: {MEANINGS[kind]}") for kind in {r["more"]: 0 for r in done}]
    if any(row.get("assumes_independence") is True for row in done):
        assumed.append(display.wrap(INDEPENDENT_ITEMS))
    failed = [f"{label}: failed" for label in table["data"][table["error"].astype(bool)]]
    return "\n".join([display.columns(rows), *failed, "", *assumed]).strip()


def _one_forecast(
    source: Any, query: Any, targets: dict[str, Any], seen: Any, seed: int | None, quiet: bool
) -> tuple["pd.DataFrame", dict[str, Any], list[str]]:
    """The table, the JSON document and the paragraphs of one data set's forecast."""
    from ...api.forecaster import forecast, weighted
    from ...forecasting.summary import ForecastSummary

    found = forecast(source, query.or_ahead(), seed, progress=not quiet)
    table, summary = found.table, ForecastSummary.of(weighted(source), found)
    shared = {"total": query.total, "seed": seed}
    document = {"n": found.total, "k": source.data.k, "seed": source.seed, "ok": source.ok}
    document |= {"weights": summary.weights, "more": found.scheme}
    document |= {"assumption": summary.assumption, "predictions": output.nested(table)}
    bound, in_all, _ = summary.in_all or (None, None, None)
    document |= {"chao1": summary.chao, "richness_at_least": bound, "total": in_all}
    document["alternatives"] = {k: output.nested(x.table) for k, x in summary.alternatives.items()}
    text = [_forecasts(found), display.wrap(summary.assumption)]
    if query.at_least > 1:
        document |= {"at_least": query.at_least, "counted": found.counted}
        words = f"Coverage is the chance that the next observation is of the {found.counted}."
        text[-1] = display.wrap(f"{words} {summary.assumption}")
    for kind, other in summary.alternatives.items():
        failure = "" if other.ok else " Its fit failed its diagnostics."
        words = f"With --more {kind} the answer differs. {other.assumption}{failure}"
        text += [f"{display.wrap(words)}\n{_forecasts(other)}"]
    for name, values in targets.items():
        needed = source.sample_size_for(**{name: values}, at_least=query.at_least, **shared)
        document.setdefault("sample_sizes", []).extend(output.nested(needed))
        corner = found.counted if name == "k" else name
        text.append(_intervals(needed, corner, {"n": "sample size needed", "units": "units"}))
    if seen:
        chances = source.item_probability(seen, **shared)
        document["probabilities"] = output.nested(chances)
        text.append(_probabilities(chances))
    return table, document, [*text, display.wrap(f"{summary.method} {summary.richness}")]


def _graph_forecast(
    source: Any, query: Any, seed: int | None
) -> tuple["pd.DataFrame", dict[str, Any], list[str]]:
    """The same for a whole graph."""
    from ...forecasting.graphs import ASSUMPTION

    table = source.predict(node_share=query.node_share, at_least=query.at_least, seed=seed)
    row, assumption = output.nested(table)[0], ASSUMPTION
    graph = {name: row.pop(name) for name in ("nodes", "edges")}
    document = {"n": source.data.n, "k": source.data.k, "seed": source.seed, "ok": source.ok}
    document |= row | {"graph": graph, "assumption": assumption}
    nodes = f"nodes of degree {query.at_least:,} or more" if query.at_least > 1 else "nodes"
    cells = dict(zip((nodes, "edges"), map(display.interval, graph.values()), strict=True))
    words = f"These are medians and 95% intervals for the whole graph. {assumption}"
    return table, document, [display.columns([cells]), display.wrap(words)]


def _query(data: Any, asked: dict[str, Any], *, has_targets: bool) -> Any:
    """The checked query. Beside targets, it gives only the present size unless told otherwise."""
    from ...forecasting.query import ForecastQuery

    if has_targets:
        ForecastQuery(total=asked["total"]).check(data)
        if not ForecastQuery(**asked).names_effort:
            asked = asked | {"times": (1,)}
    query = ForecastQuery(**asked)
    query.check(data)
    return query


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
    help="A multiple of the present effort. A left-truncated list then needs no --total.",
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
    help="Find the sample size at which this many items have been seen, each --at-least times.",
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
    type=float,
    metavar="COUNT",
    help="Give the probability of an item seen this often; with 0, of all the unseen together.",
)
@click.option(
    "--node-share",
    type=float,
    help="DATA lists the edges among this random share of a graph's nodes: forecast the whole "
    "graph. Give --degree total too. Crawls and snowball samples are not covered.",
)
@options.plot("the growth curve")
@options.models("flexible")
@options.forecasting
@options.many
@reading.options
@options.sampling
def predict(
    data: tuple[str, ...],
    seen: tuple[float, ...],
    node_share: float | None,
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

    Forecast the distinct items in a larger sample, with 95% prediction intervals. DATA may be one
    data set or many, a saved fit, or CmdStan's CSV files with the data.json that they were run on.
    """
    from ...api.comparison import warnings_of
    from ...api.forecasts import fit_for
    from ...forecasting.efforts import counts_seen

    asked = {"n": given.pop("sizes") or None, "backtest": given.pop("backtest")}
    asked |= {name: given.pop(name) or None for name in ("times", "units", "total", "at_least")}
    targets = {name: values for name in ("coverage", "k") if (values := given.pop(name))}
    stated, rest = reading.divide(given)
    seen = tuple(counts_seen(seen)) if seen else ()
    has_extras = any((targets, seen, plot))
    if node_share is not None:
        if has_extras:
            raise InputError("--node-share takes no --coverage, --k, --seen or --plot.")
        asked["backtest"] = False
    source = reading.saved_fit(data, models, stated | rest)
    output.check_paths(csv, inputs=reading.inputs(data, source), figure=plot)
    if source is None and (each_column or len(data) > 1):
        if has_extras or node_share is not None:
            raise InputError(
                "--coverage, --k, --seen, --node-share and --plot are for one data set. dplstan "
                "diversity compares many at a common coverage, and draws their curves."
            )
        sources = reading.many(data, each_column, stated)
        rest |= {"read_options": stated, "jobs": jobs, "progress": not quiet}
        table = dpl.predict_many(sources, models=models or "flexible", **asked, **rest)
        return output.many(as_json, table, output.nested(table), _many_forecasts(table), csv)
    spectrum = source.data if source else reading.read(data[0], stated, quiet)
    query = _query(spectrum, asked | {"node_share": node_share}, has_targets=bool(targets or seen))
    with capture_warnings() as held:
        source = source or fit_for(spectrum, query, models, progress=not quiet, **rest)
        seed = rest.get("seed")
        if node_share is None:
            table, document, text = _one_forecast(source, query, targets, seen, seed, quiet)
        else:
            table, document, text = _graph_forecast(source, query, seed)
    document["warnings"] = in_words([*warnings_of(source), *held])
    warn(*warnings_of(source), *held)
    output.emit(as_json, document, *text)
    if csv:
        files.write(csv, display.to_csv(table))
    if plot:
        up_to = max(*table["n"], 2 * document["n"])
        shown = {"total": query.total, "at_least": query.at_least, "up_to": up_to}
        output.save_figure(plot, "growth", source, **shown)
    return 0
