"""Opening a command's DATA, and checking its output paths before the work."""

from typing import Any

import click

import dplstan as dpl

from ..base import files
from ..base.errors import InputError
from . import output


def check_outputs(*paths: str | None, inputs: tuple[str, ...]) -> None:
    for path in filter(None, paths):
        files.check_writable(path)
        if files.descriptor(path) == 1:
            output.give_up_stdout(path)
        elif (target := files.expand(path)).is_file() and any(
            source.exists() and source.samefile(target) for source in map(files.expand, inputs)
        ):
            raise InputError(f"{path} is also the input, which would be lost. Choose another path.")


def read(data: str, reading: dict[str, Any], quiet: bool = False) -> Any:
    from ..sampling.storage import is_saved_fit

    if is_saved_fit(data):
        raise InputError(f"{data} is a saved fit. Only predict and report take one; give the data.")
    spectrum = dpl.read(data, **reading)
    if not quiet:
        click.echo(output.understood(spectrum), err=True)
    return spectrum


def saved_fit(data: str, models: tuple[str, ...], given: dict[str, Any]) -> Any:
    """The fit that DATA holds, or None if it holds data."""
    from ..sampling.storage import is_saved_fit

    if not is_saved_fit(data):
        return None
    fit = dpl.load(data)
    unused = [name for name in given if name not in ("seed", "engine", "cores")]
    unused += ["model"] if set(models) - {fit.model} else []
    if unused:
        raise InputError(
            f"{data} is a saved {fit.model} fit, which --{unused[0].replace('_', '-')} cannot "
            "change. Leave the option out, or give the data."
        )
    return fit
