"""dplstan describe: what a file was understood to be."""

from typing import Any

import click

from .. import options, output, reading


@options.command(example="counts.csv")
@click.argument("data")
@reading.options
@options.as_json
def describe(data: str, as_json: bool, **given: Any) -> None:
    """Show how DATA is read, and its commonest items."""
    spectrum = reading.read(data, reading.divide(given)[0], quiet=True)
    output.emit(
        as_json, reading.facts(spectrum), reading.understood(spectrum), reading.shown(spectrum)
    )
