"""The command line. It parses and prints; all that it does is a public Python call.

`commands` has a module for each. They share `options`, `reading` for DATA, and `output`.
"""

import os
import signal
import sys
import warnings
from collections.abc import Sequence
from types import FrameType

import click

from ..base.errors import DplstanWarning, EngineError, InputError
from ..base.messages import wording_for
from .commands import cli
from .output import tell


def _fail(message: str, status: int) -> int:
    tell(f"Error: {message}")
    return status


@wording_for(shell=True)
def run(arguments: Sequence[str] | None = None) -> int:
    """Run a command, and return its exit status: 0 done, 2 bad input or usage, 1 anything else.

    Without `arguments`, click takes the process's own, and only then expands wildcards on Windows.
    """
    given = None if arguments is None else list(arguments)
    said: set[str] = set()

    def show(message: Warning | str, *_: object, **__: object) -> None:
        if str(message) not in said:
            said.add(str(message))
            click.echo(f"Warning: {message}", err=True)

    try:
        with warnings.catch_warnings(action="always", category=DplstanWarning):
            warnings.showwarning = show
            context = {"obj": sys.argv[1:] if given is None else given, "standalone_mode": False}
            return cli.main(given, prog_name="dplstan", **context) or 0  # type: ignore[call-overload]
    except click.ClickException as error:
        error.show()
        return error.exit_code
    except (click.Abort, KeyboardInterrupt):
        click.echo("Stopped.", err=True)
        return 1
    except InputError as error:
        return _fail(str(error), 2)
    except (EngineError, OSError) as error:
        return _fail(str(error), 1)
    except MemoryError:
        return _fail("Out of memory. Ask for fewer draws or replicates, or a smaller sample.", 1)
    except Exception as error:
        if os.environ.get("DPLSTAN_DEBUG"):
            raise
        return _fail(f"{error!r}. This is a bug in dplstan; set DPLSTAN_DEBUG=1 for details.", 1)


def _stop(number: int, frame: FrameType | None) -> None:
    """Do as for Ctrl-C, which a running sampler watches for, so that no worker is left behind."""
    handler = signal.getsignal(signal.SIGINT)
    (handler if callable(handler) else signal.default_int_handler)(number, frame)


def main() -> None:
    signal.signal(signal.SIGTERM, _stop)
    # The matrices here are tiny: BLAS threads only take time to start, and compete with the chains.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    for stream in (sys.stdout, sys.stderr):
        if reconfigure := getattr(stream, "reconfigure", None):
            reconfigure(errors="replace")  # not every terminal has Greek
    sys.exit(run())
