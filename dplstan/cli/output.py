"""What the commands print."""

import json
import math
import shlex
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from ..base import display
from ..base.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

    from ..api.comparison import Comparison
    from ..api.result import Fit
    from ..data.spectrum import Spectrum


def _plain(value: Any) -> Any:
    """Strict JSON: numpy's numbers become Python's, and what is not finite becomes null."""
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    value = value.item() if hasattr(value, "item") else value
    return None if isinstance(value, float) and not math.isfinite(value) else value


def give_up_stdout(path: str) -> None:
    """A file is to go to standard output, so what the command says goes to standard error."""
    context = click.get_current_context()
    if path == "-" and context.params.get("as_json"):
        raise InputError("With --json, standard output is taken. Give a file's name instead of -.")
    context.meta["stdout_taken"] = True


def emit(as_json: bool, document: dict[str, Any], *paragraphs: str) -> None:
    if as_json:
        click.echo(json.dumps(_plain(document), indent=2))
    else:
        taken = click.get_current_context().meta.get("stdout_taken", False)
        click.echo("\n\n".join(filter(None, paragraphs)), err=taken)


def facts(data: "Spectrum") -> dict[str, Any]:
    sizes = {"n": data.n, "k": data.k, "largest": data.largest, "least": int(data.sizes[0])}
    return sizes | {"min_count": data.min_count} | vars(data.source)


def understood(data: "Spectrum") -> str:
    source = data.source
    how = f" as {source.format}" if source.format else ""
    how += f", column {source.column}" if source.column else ""
    cut = f", cut at {data.min_count:,}" if data.min_count > 1 else ""
    sizes = f"n = {data.n:,} observations of K = {data.k:,} items, the largest {data.largest:,}"
    lines = [f"Read {source.name or 'the data'}{how}{cut}: {sizes}.", *source.notes]
    return "\n  ".join(lines)


def exponents(fit: "Fit") -> str:
    heading = "median (95% interval)"
    rows = {
        display.EXPONENTS[k]: {heading: display.interval(s)}
        for k, s in fit.exponents().to_dict("index").items()
    }
    return display.text_table(rows, f"Under {fit._posterior.spec.label}")


def comparison(result: "Comparison") -> list[str]:
    return [repr(result), exponents(result.best)]


def nested(table: "pd.DataFrame") -> list[dict[str, Any]]:
    """Rows of forecasts, with each quantity's band as an object of its own."""
    rows = []
    for record in table.to_dict("records"):
        row: dict[str, Any] = {}
        for key, value in record.items():
            name, _, statistic = str(key).partition("_")
            if statistic:
                row.setdefault(name, {})[statistic] = value
            else:
                row[name] = value
        rows.append(row)
    return rows


def bands(table: "pd.DataFrame", corner: str, headings: dict[str, str]) -> str:
    """Rows of forecasts as text, labelled by their first column."""
    rows = {}
    for record in table.to_dict("records"):
        cells = {title: display.band_in(record, name) for name, title in headings.items()}
        if "backtest_error" in record:
            factor, error = record["backtest_factor"], display.percent(record["backtest_error"])
            cells["backtest error"] = "-" if error == "-" else f"{error} from 1/{factor:g}"
        rows[f"{next(iter(record.values())):,}"] = cells
    return display.text_table(rows, corner)


def tidy(table: "pd.DataFrame") -> str:
    """The table of many data sets, without the long texts that were shown as warnings."""
    shown = table.drop(columns=["warnings", "error", "seed"], errors="ignore")
    return shown.to_string(index=False, na_rep="-", float_format=display.number)


def forecast_notes(weights: dict[str, float], richness: str, chao1: float | None) -> str:
    used = display.listing(
        f"{name} ({weight:.0%})" for name, weight in weights.items() if weight >= 0.005
    )
    bound = f" Chao1 gives a lower bound of {chao1:,.0f}." if chao1 else ""
    return display.wrap(
        f"Medians and 95% bands, from {used}. The bands assume the model, so on real data they are "
        "too narrow: a backtest's error, in the number of new items when the data are thinned and "
        f"refitted, is the better guide. {richness}{bound}"
    )


def how_to_run(program: Path, block: Path, model: str) -> str:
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

Back in Python, for checks and forecasts:
  dplstan.from_csv("draws_*.csv", "data.json", "{model}")"""
