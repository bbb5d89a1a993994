"""The commands that look after the engines."""

import os
from typing import Any

import click

import dplstan as dpl

from .. import options, output


def _what_auto_takes(found: dict[str, Any]) -> str:
    mixed = found["compiled"] and found["engines"]["embedded"]["available"]
    if mixed and os.environ.get("DPLSTAN_ENGINE", "") in ("", "auto"):
        return "cmdstan for the compiled programs, and embedded for the others"
    return found["auto"] or "nothing, since neither engine can run"


@options.command(example="--json")
@options.as_json
def doctor(as_json: bool) -> None:
    """Check the installation. It lists the engines, and says how to install CmdStan."""
    found = dpl.doctor()
    lines = [
        f"{name}: {state['version'] if state['available'] else 'unavailable. ' + state['reason']}"
        for name, state in found["engines"].items()
    ]
    if found["engines"]["cmdstan"]["available"]:
        compiled = ", ".join(found["compiled"]) or "nothing; see `dplstan compile --help`"
        lines.append(f"Compiled with CmdStan: {compiled}")
    lines += [
        f"--engine auto takes: {_what_auto_takes(found)}",
        f"Compiled programs are kept in {found['cache']}",
    ]
    output.emit(as_json, found, "\n".join(lines))


@options.command("compile", example="gbfry flexible")
@click.argument("models", nargs=-1, metavar="[MODEL]...")
@options.as_json
def compile_(models: tuple[str, ...], as_json: bool) -> None:
    """Compile models with CmdStan. From then on, --engine auto runs them there.

    With no MODEL, it compiles those that a report fits. Each takes a few minutes and up to 3.5 GB
    of memory, once. This is optional: the embedded engine gives the same posteriors.
    """
    from ...sampling.compiling import compile_programs

    paths = {name: str(path) for name, path in compile_programs(models or None).items()}
    output.emit(as_json, {"compiled": paths}, "\n".join(f"{k}: {v}" for k, v in paths.items()))
