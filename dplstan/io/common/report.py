"""What is told to the user: notes, warnings and questions."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from ...base.display import some
from ...base.errors import InputError
from ...base.phrasing import quoted


@dataclass
class Report:
    """What has been understood so far. It ends as the spectrum's `source`."""

    format: str = ""
    column: str = ""
    tool: str = ""
    layout: str = ""
    paths: tuple[str, ...] = ()
    labels: list[str] = field(default_factory=list)  # the columns that name the items
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    # Whether --sheet, and which names of --drop, have met something: to ignore one would mislead.
    took_sheet: bool = False
    dropped: set[str] = field(default_factory=set)

    def note(self, text: str, names: Sequence[str] | None = None, most: int = 8) -> None:
        """Add a note. If it is to end in a list of `names`, and there are none, it is not made."""
        if names is None or names:
            self.notes.append(f"{text}: {cite(names, most)}." if names else text)

    def warn(self, text: str, names: Sequence[str] | None = None) -> None:
        if names is None or names:
            self.warnings.append(f"{text}: {cite(names)}." if names else text)


class Question(InputError):
    """States a doubt, and the options that settle it for each reading, the likeliest first."""

    def __init__(self, doubt: str, choices: dict[str, str]) -> None:
        lines = "".join(f"\n  {option}  if {reading}" for option, reading in choices.items())
        super().__init__(f"{doubt} Say which it is:{lines}".replace("\n Say", "\nSay"))
        self.doubt, self.choices = doubt, choices


def flags(**options: str | Sequence[str] | None) -> str:
    """Options as they are typed. A list repeats its flag.

    Examples
    --------
    >>> flags(items="Latin name", drop=["pH", "year"], samples=None)
    "--items 'Latin name' --drop pH --drop year"
    """
    return " ".join(
        f"--{name} {quoted(value)}"
        for name, values in options.items()
        for value in ([values] if isinstance(values, str) else values or ())
    )


def cite(names: str | Sequence[str], most: int = 8) -> str:
    """A name or the first few of a list, in quotes, and each cut short if it is long."""
    return some([names] if isinstance(names, str) else names, most)


def no_such(what: str, known: Sequence[str], **option: str) -> InputError:
    """The error for an option that names nothing."""
    return InputError(f"{flags(**option)}: no such {what}. There are {cite(known, 30) or 'none'}.")


def places_of(name: str, names: Sequence[str]) -> list[int]:
    """Where the user's `name` is among `names`, or else where it is in another letter case."""
    exact = [place for place, other in enumerate(names) if other == name]
    folded = name.casefold()
    return exact or [place for place, other in enumerate(names) if other.casefold() == folded]
