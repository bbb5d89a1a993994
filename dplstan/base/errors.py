"""The errors and the warning that dplstan raises."""

import inspect
import os
import warnings
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

from .messages import Diagnostic, in_words, printable


class InputError(ValueError):
    """The data, a file or an option is wrong. The message names the cause and the remedy."""


class EngineError(RuntimeError):
    """Stan could not be found, compiled or run."""


class DplstanWarning(UserWarning):
    """A result was returned, but there is a reason to doubt it."""


_held: ContextVar[list[Diagnostic] | None] = ContextVar("held", default=None)


@contextmanager
def capture_warnings() -> Iterator[list[Diagnostic]]:
    """Hold back `warn`, for a caller that reports the warnings in its own way. Safe in threads.

    It yields the list of those that are held back.
    """
    held: list[Diagnostic] = []
    token = _held.set(held)
    try:
        yield held
    finally:
        _held.reset(token)


def warn(*diagnostics: Diagnostic) -> None:
    """Issue a `DplstanWarning` for each diagnostic, attributed to the user's own line."""
    if (held := _held.get()) is not None:
        held.extend(diagnostics)
        return
    package = os.path.dirname(os.path.dirname(__file__)) + os.sep
    frame, level = inspect.currentframe(), 1
    while frame is not None and frame.f_code.co_filename.startswith(package):
        frame, level = frame.f_back, level + 1
    for message in in_words(diagnostics):
        warnings.warn(printable(message), DplstanWarning, stacklevel=level)


def check_choice(name: str, value: object, choices: Collection[str]) -> None:
    """Refuse a value that is not one of `choices`, and list them."""
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"Unknown {name} {value!r}. Choose from: {', '.join(choices)}.")


def whole_number(name: str, value: Any, least: int = 1) -> int:
    """Return `value` as an int; 1e6 is accepted, 2.5 and True are not."""
    try:
        if not isinstance(value, bool | str) and value == int(value) and value >= least:
            return int(value)
    except (TypeError, ValueError, OverflowError):
        pass
    raise InputError(f"{name} must be a whole number, {least} or more, not {value!r}.")


def explain(error: Exception) -> str:
    """The message of one of our errors, or the name and message of any other."""
    ours = isinstance(error, InputError | EngineError)
    return str(error) if ours else f"{type(error).__name__}: {error}"
