"""Messages as values. Code looks at a message's code, and its words are made only for a person."""

import re
import shlex
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any, Self

_in_shell = ContextVar("in_shell", default=False)
# All but the tab and the line break; and the marks that reverse the direction of text.
_CONTROLS = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")


def in_shell() -> bool:
    """Whether the caller is the command line, and not Python. A worker process must be told."""
    return _in_shell.get()


@contextmanager
def wording_for(shell: bool) -> Iterator[None]:
    """Spell each `Option` as a flag of the command line, or as a keyword of Python."""
    token = _in_shell.set(shell)
    try:
        yield
    finally:
        _in_shell.reset(token)


def printable(text: str) -> str:
    r"""The text with its control characters escaped, so that a name cannot steer a terminal.

    Examples
    --------
    >>> print(printable("a\x1b[2Jb"))
    a\x1b[2Jb
    """
    return _CONTROLS.sub(lambda found: ascii(found[0])[1:-1], text)


@dataclass(frozen=True)
class Option:
    """An option that a message names, with the value that it suggests, if any.

    Examples
    --------
    >>> print(Option("min_count", 2), Option("drop", ["pH", "year"]))
    min_count=2 drop=['pH', 'year']
    >>> with wording_for(shell=True):
    ...     print(Option("min_count", 2), Option("drop", ["pH", "year"]))
    --min-count 2 --drop pH --drop year
    """

    name: str
    value: Any = None

    def __str__(self) -> str:
        return self._as_flag() if in_shell() else self._as_keyword()

    def _as_keyword(self) -> str:
        return f"{self.name}=" + ("" if self.value is None else repr(self.value))

    def _as_flag(self) -> str:
        flag, value = "--" + self.name.replace("_", "-"), self.value
        if value is None or value is True:
            return flag
        if isinstance(value, Mapping):
            value = [f"{key}={one}" for key, one in value.items()]
        values = value if isinstance(value, list | tuple) else [value]
        return " ".join(f"{flag} {shlex.quote(str(one))}" for one in values)


@dataclass(frozen=True, init=False)
class Diagnostic:
    """A warning or a note: a `code` for its kind, its `figures`, and a `template` for its words.

    A figure may be a number, a name, an `Option` or another diagnostic.

    Examples
    --------
    >>> found = Diagnostic("few_items", "There are only {items:,} items.", items=7)
    >>> found.code, str(found)
    ('few_items', 'There are only 7 items.')
    """

    code: str
    template: str
    figures: dict[str, Any]

    def __init__(self, code: str, template: str, /, **figures: Any) -> None:
        vars(self).update(code=code, template=template, figures=figures)

    @classmethod
    def of_text(cls, code: str, text: str) -> Self:
        """For words that were made elsewhere, such as those of an error or in a saved file."""
        return cls(code, "{text}", text=text)

    def about(self, subject: str) -> Self:
        """The same, said of one sample or model among several."""
        return type(self)(self.code, "{subject}: {said}", subject=subject, said=self)

    def __str__(self) -> str:
        return self.template.format(**self.figures)

    def __hash__(self) -> int:
        return hash((self.code, self.template))


def in_words(diagnostics: Iterable[Diagnostic]) -> tuple[str, ...]:
    """The sentences of some diagnostics, each given once."""
    return tuple(dict.fromkeys(map(str, diagnostics)))


def has_code(diagnostics: Iterable[Diagnostic], *codes: str) -> bool:
    return any(found.code in codes for found in diagnostics)
