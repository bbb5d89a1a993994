"""Messages are written with the command line's flags. Python's users get keywords instead."""

import re
import shlex
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_FLAGS = (
    "adapt-delta by column decimal degree draws encoding engine format incidence min-count model "
    "more n psi sheet times total unit-column units warmup"
)
# Words that follow a flag in a sentence. Any other word there is its value.
_PROSE = (
    "a and applies as can cannot declares do does for in is must names needs or pick picks says "
    "sets that the to which with"
)
_VALUE = r"""(?:'[^']*'|"'")+|[\w@%+=/-]+(?:[.,:][\w@%+=/-]+)*"""
_OPTION = re.compile(rf"(?<![\w/.-])--({'|'.join(_FLAGS.split())})(?![\w/-]|\.\w)(?: ({_VALUE}))?")
_in_shell = ContextVar("in_shell", default=False)


@contextmanager
def with_flags() -> Iterator[None]:
    """Leave the flags in messages as they are."""
    token = _in_shell.set(True)
    try:
        yield
    finally:
        _in_shell.reset(token)


def _keyword(match: re.Match[str]) -> str:
    name, word = match[1].replace("-", "_"), match[2]
    if word is None or (word in _PROSE.split() and (name, word) != ("degree", "in")):
        return f"{name}=" + (f" {word}" if word else "")
    if word.startswith("--"):
        return f"{name}= {_OPTION.sub(_keyword, word)}"
    return f"{name}={word if re.fullmatch(r'[0-9]+', word) else repr(shlex.split(word)[0])}"


def phrase(message: str) -> str:
    """The message, for whoever is calling.

    Examples
    --------
    >>> phrase("Use --min-count 2, or --format edges. --column picks one.")
    "Use min_count=2, or format='edges'. column= picks one."
    """
    return message if _in_shell.get() else _OPTION.sub(_keyword, message)
