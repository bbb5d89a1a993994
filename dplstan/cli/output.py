"""What the commands print."""

import json
import math
import os
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from ..base import display, files
from ..base.errors import InputError, capture_warnings, check_choice
from ..base.messages import printable
from .options import named_models

if TYPE_CHECKING:
    import pandas as pd


def _plain(value: Any) -> Any:
    """Strict JSON: numpy's numbers become Python's, and what is not finite becomes null."""
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    value = value.item() if hasattr(value, "item") else value
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _give_up_stdout(path: str) -> None:
    """A file is to go to standard output, so what the command says goes to standard error."""
    context = click.get_current_context()
    if path == "-" and context.params.get("as_json"):
        raise InputError("With --json, standard output is taken. Give a file's name instead of -.")
    context.meta["stdout_taken"] = True


def check_paths(
    *paths: str | None, inputs: Sequence[str | None], figure: str | None = None
) -> None:
    """Refuse, before the work, what could not be written or would overwrite something."""
    if figure:
        check_choice("ending for --plot", os.path.splitext(figure)[1], [".pdf", ".svg", ".png"])
    for path in filter(None, [*paths, figure]):
        files.check_writable(path)
        if files.descriptor(path) == 1:
            _give_up_stdout(path)
    files.check_outputs([*paths, figure], [*inputs, *(x for x in named_models() if "." in x)])


def emit(as_json: bool, document: dict[str, Any], *paragraphs: str) -> None:
    if as_json:
        click.echo(json.dumps(_plain(document), indent=2))
    else:
        taken = click.get_current_context().meta.get("stdout_taken", False)
        click.echo(printable("\n\n".join(filter(None, paragraphs))), err=taken)


def tell(text: str) -> None:
    """Say something on standard error."""
    click.echo(printable(text), err=True)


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
    table = table.copy()
    table.attrs = {}  # or pandas would copy them for each cell of each sample
    failed = table["error"].astype(bool)
    rows = {
        label: cells(part) | {"ok": bool(part["ok"].iloc[0])}
        for label, part in table[~failed].groupby("data", sort=False)
    }
    lines = [display.text_table(rows, "data")] if rows else []
    return "\n".join([*lines, *(f"{label}: failed" for label in table["data"][failed])])


def sizes(part: "pd.DataFrame") -> dict[str, Any]:
    return {"n": int(part["n"].iloc[0]), "K": int(part["k"].iloc[0])}


def save_figure(path: str, name: str, *arguments: Any, **options: Any) -> None:
    """Draw one of `reporting.figures`, which loads matplotlib."""
    from ..reporting import figures

    with capture_warnings():
        figure = getattr(figures, name)(*arguments, **options)
    files.write(path, figures.render(figure, Path(path).suffix[1:]))
