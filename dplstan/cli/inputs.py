"""Opening a command's DATA, and checking its output paths before the work."""

import os
from typing import Any

import click

import dplstan as dpl

from ..base import files
from ..base.errors import InputError, check_choice
from . import output


def check_outputs(*paths: str | None, inputs: tuple[str, ...], figure: str | None = None) -> None:
    if figure:
        check_choice("ending for --plot", os.path.splitext(figure)[1], [".pdf", ".svg", ".png"])
    for path in filter(None, [*paths, figure]):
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
        raise InputError(
            f"{data} is a saved fit. Only predict, diversity and report take one; give the data."
        )
    spectrum = dpl.read(data, **reading)
    if not quiet:
        click.echo(output.understood(spectrum), err=True)
    return spectrum


def many(data: tuple[str, ...], each_column: bool, reading: dict[str, Any]) -> Any:
    """The sources of a batch: the files, or every sample of each."""
    if not each_column:
        return list(data)
    if refused := {"column", "by", "degree", "incidence", "unit_column"} & reading.keys():
        raise InputError(f"--each-column cannot be used with --{refused.pop().replace('_', '-')}.")
    if "ordered" in reading:
        raise InputError("A column of counts has no order, so --more stream cannot be used.")
    sources: dict[str, Any] = {}
    for path in data:
        try:
            samples = dpl.read_columns(path, **reading)
            sources |= {f"{path}: {k}" if len(data) > 1 else k: v for k, v in samples.items()}
        except InputError as error:
            sources[path] = error
    return sources


def saved_fit(data: tuple[str, ...], models: tuple[str, ...], given: dict[str, Any]) -> Any:
    """The fit that DATA holds, as dplstan saved it or CmdStan wrote it; None for data."""
    from ..api.importing import cmdstan_run
    from ..sampling.storage import is_saved_fit

    is_saved = len(data) == 1 and is_saved_fit(data[0])
    fit = dpl.load(data[0]) if is_saved else cmdstan_run(data, models[0] if models else None)
    if fit is None:
        return None
    unused = [name for name in given if name not in ("seed", "engine", "cores", "ordered", "more")]
    unused += ["model"] if set(models) - {fit.model} else []
    unused += ["more"] if given.get("more") not in (None, fit.settings.get("more", "pool")) else []
    if unused:
        raise InputError(
            f"{data[0]} is a saved {fit.model} fit, which --{unused[0].replace('_', '-')} cannot "
            "change. Leave the option out, or give the data."
        )
    return fit
