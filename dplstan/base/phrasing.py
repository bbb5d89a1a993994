"""Messages are written with the command line's flags. Python's users get keywords instead."""

import re
import shlex
from typing import Any

from .messages import in_shell, wording_for

_FLAGS = (
    "adapt-delta adjust against at-least average by column counts decimal degree draws drop "
    "encoding engine format group incidence items k keep metadata min-count model more n psi "
    "samples sheet times total unit-column units warmup where"
)
# Words that follow a flag in a sentence. Any other word there is its value.
_PROSE = (
    "a and applies as can cannot declares do does for in is must names needs or pick picks says "
    "sets that the to twice which with leaves"
)
_VALUE = r"""(?:'[^']*'|"'")+|[\w@%+=/-]+(?:[.,:][\w@%+=/-]+)*|[.,](?!\S)"""
# Text in quotes is the user's own, and is matched only to be passed over.
_QUOTED = r"""(?<!\w)(?:'[^'\n]*'|"[^"\n]*")(?!\w)"""
_OPTION = re.compile(
    rf"{_QUOTED}|(?<![\w/.-])--({'|'.join(_FLAGS.split())})(?![\w/-]|\.\w)"
    rf"(?: ({_VALUE})((?: --\1 (?:{_VALUE}))*))?"
)


def with_flags() -> Any:
    return wording_for(shell=True)


def quoted(value: str) -> str:
    """The value of a flag, as the shell takes it, and so that it cannot pass for prose."""
    return f"'{value}'" if value in _PROSE.split() else shlex.quote(value)


def _keyword(match: re.Match[str]) -> str:
    if match[1] is None:
        return match[0]
    name, word = match[1].replace("-", "_"), match[2]
    if word is None or (word in _PROSE.split() and (name, word) != ("degree", "in")):
        return f"{name}=" + (f" {word}" if word else "")
    if word.startswith("--"):
        return f"{name}= {_OPTION.sub(_keyword, word)}"
    values = shlex.split(word + match[3])[::2]
    if name == "where":
        return f"where={dict(value.partition('=')[::2] for value in values)}"
    texts = [value if re.fullmatch("0|[1-9][0-9]*", value) else repr(value) for value in values]
    return f"{name}=[{', '.join(texts)}]" if match[3] else f"{name}={texts[0]}"


def phrase(message: str) -> str:
    """The message, for whoever is calling.

    Examples
    --------
    >>> phrase("Use --min-count 2, or --format edges. --column picks one.")
    "Use min_count=2, or format='edges'. column= picks one."
    """
    return message if in_shell() else _OPTION.sub(_keyword, message)
