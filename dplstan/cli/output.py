"""What the commands print."""

import json
import math
import shlex
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from ..base import display, files
from ..base.errors import InputError, muted

if TYPE_CHECKING:
    import pandas as pd

    from ..api.comparison import Comparison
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
    sizes["min_count"] = data.min_count
    found = {"units": (data.by_unit or data).units, "tool": data.source.tool or None}
    return sizes | vars(data.source) | found


def understood(data: "Spectrum") -> str:
    source, units = data.source, (data.by_unit or data).units
    how = f" as {source.format}" if source.format else ""
    how += f" ({source.tool})" if source.tool else ""
    how += f", column {source.column}" if source.column else ""
    cut = f", cut at {data.min_count:,}" if data.min_count > 1 else ""
    sizes = (
        f"n = {data.n:,} {'presences' if data.units else 'observations'} of K = {data.k:,} items"
    )
    sizes += (f" in {units:,} units" if units else "") + f", the largest {data.largest:,}"
    lines = [f"Read {source.name or 'the data'}{how}{cut}: {sizes}.", *source.notes]
    return "\n  ".join(lines)


def comparison(result: "Comparison") -> list[str]:
    from ..api.result import posterior_of
    from ..comparing.exponents import worth_printing

    best, heading = posterior_of(result.best), "median (95% interval)"
    found = worth_printing(best)
    rows = {display.EXPONENTS[k]: {heading: display.interval(s)} for k, s in found.items()}
    return [repr(result), display.text_table(rows, f"Under {best.spec.label}")]


def nested(table: "pd.DataFrame") -> list[dict[str, Any]]:
    """Rows of forecasts, with each quantity's band as an object of its own."""
    return list(map(display.nest, table.to_dict("records")))


def many(
    as_json: bool, table: "pd.DataFrame", results: list[Any], text: str, csv: str | None
) -> int:
    """Print a batch, and return the command's exit status."""
    emit(as_json, {"results": results}, text)
    if csv:
        files.write(csv, display.to_csv(table))
    return 2 if table["error"].any() else 0


def by_sample(table: "pd.DataFrame", cells: Callable[["pd.DataFrame"], dict[str, Any]]) -> str:
    """One row a sample. Those that failed follow the table; their errors were warned of."""
    failed = table["error"].astype(bool)
    rows = {
        label: cells(part) | {"ok": bool(part["ok"].iloc[0])}
        for label, part in table[~failed].groupby("data", sort=False)
    }
    lines = [display.text_table(rows, "data")] if rows else []
    return "\n".join([*lines, *(f"{label}: failed" for label in table["data"][failed])])


def sizes(part: "pd.DataFrame") -> dict[str, Any]:
    return {"n": int(part["n"].iloc[0]), "K": int(part["k"].iloc[0])}


def fits(table: "pd.DataFrame") -> str:
    def cells(part: "pd.DataFrame") -> dict[str, Any]:
        rows = [row for row in part.to_dict("records") if row["parameter"] != "u"]
        return sizes(part) | {row["parameter"]: display.interval(row) for row in rows}

    return by_sample(table, cells)


def winners(table: "pd.DataFrame") -> str:
    def cells(part: "pd.DataFrame") -> dict[str, Any]:
        best = part.to_dict("records")[0]
        found = sizes(part) | {"best": best["model"], "weight": f"{best['weight']:.0%}"}
        for name in ("sigma", "tau"):
            known = not math.isnan(best[name])
            found[name] = (
                display.band_in(best | {f"{name}_q50": best[name]}, name) if known else "-"
            )
        return found | {"passes checks": best["passes_checks"]}

    return by_sample(table, cells)


def save_figure(path: str, name: str, *arguments: Any, **options: Any) -> None:
    """Draw one of `reporting.figures`, which loads matplotlib."""
    from ..reporting import figures

    with muted():
        figure = getattr(figures, name)(*arguments, **options)
    files.write(path, figures.render(figure, Path(path).suffix[1:]))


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

Then, for checks and forecasts:
  dplstan report draws_*.csv data.json
or in Python:
  dplstan.from_csv("draws_*.csv", "data.json", "{model}")"""
