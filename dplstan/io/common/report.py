"""What is told to the user: notes, warnings and questions."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from ...base.display import some
from ...base.errors import InputError
from ...base.messages import Diagnostic, Option, in_shell


@dataclass
class Report:
    """What has been understood so far. It ends as the spectrum's `source`."""

    format: str = ""
    column: str = ""
    tool: str = ""
    layout: "Flags | None" = None  # the options that would state how the table was read
    paths: tuple[str, ...] = ()
    labels: list[str] = field(default_factory=list)  # the columns that name the items
    # For items that a tool numbers anew in each file, a name that means the same in every file.
    true_names: dict[str, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    diagnostics: list[Diagnostic] = field(default_factory=list)
    # Whether `sheet`, and which names of `drop`, have met something: to ignore one would mislead.
    took_sheet: bool = False
    dropped: set[str] = field(default_factory=set)

    def note(self, text: str, names: Sequence[str] | None = None, most: int = 8) -> None:
        """Add a note. If it is to end in a list of `names`, and there are none, it is not made."""
        if names is None or names:
            self.notes.append(f"{text}: {cite(names, most)}." if names else text)

    def warn(self, code: str, template: str, /, **figures: Any) -> None:
        """Add a warning. The arguments are those of `Diagnostic`."""
        self.diagnostics.append(Diagnostic(code, template, **figures))


@dataclass(frozen=True)
class Flags:
    """Some options of `read`, each with its values, that a message offers together.

    Examples
    --------
    >>> print(flags(items="Latin name", samples=None) + flags(counts="3"))
    items='Latin name' counts=3
    """

    options: tuple[tuple[str, tuple[str, ...]], ...] = ()

    @property
    def names(self) -> set[str]:
        return {name for name, _ in self.options}

    def __add__(self, other: "Flags") -> "Flags":
        return Flags(self.options + other.options)

    def __str__(self) -> str:
        return " ".join(str(Option(name, _as_typed(name, x))) for name, x in self.options)


def flags(**options: str | Sequence[str] | None) -> Flags:
    """These options, without those that have no value."""
    given = {name: (x,) if isinstance(x, str) else tuple(x or ()) for name, x in options.items()}
    return Flags(tuple((name, values) for name, values in given.items() if values))


def _as_typed(name: str, values: tuple[str, ...]) -> Any:
    if in_shell():
        return values
    if name == "where" and not any("!=" in value for value in values):
        return dict(value.partition("=")[::2] for value in values)
    typed = [int(x) if x.isdecimal() and x == str(int(x[:18])) else x for x in values]
    return typed if typed[1:] else typed[0]


class AmbiguousInputError(InputError):
    """States a doubt, and the options that settle it for each reading, the likeliest first."""

    def __init__(self, doubt: str, choices: dict[Flags, str]) -> None:
        lines = "".join(f"\n  {option}  if {reading}" for option, reading in choices.items())
        super().__init__(f"{doubt} Say which it is:{lines}".replace("\n Say", "\nSay"))
        self.doubt, self.choices = doubt, choices


def cite(names: str | Sequence[str], most: int = 8) -> str:
    """A name or the first few of a list, in quotes, and each cut short if it is long."""
    return some([names] if isinstance(names, str) else names, most)


def no_such(what: str, known: Sequence[str], **option: str) -> InputError:
    """The error for an option that names nothing."""
    return InputError(f"{flags(**option)}: no such {what}. There are {cite(known, 30) or 'none'}.")


def places_of(name: str, names: Sequence[str], *, or_number: bool = False) -> list[int]:
    """Where the user's `name` is among `names`; else in another letter case, or as a number."""
    folded, is_place = name.casefold(), name.isdecimal() and 1 <= int(name[:18]) <= len(names)
    found = [place for place, other in enumerate(names) if other == name]
    found = found or [place for place, other in enumerate(names) if other.casefold() == folded]
    return found or ([int(name) - 1] if or_number and is_place else [])
