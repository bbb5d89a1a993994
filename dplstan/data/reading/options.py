"""What the user asked for, and what is reported back."""

import shlex
from dataclasses import dataclass, field, replace

from ...base.errors import InputError, check_choice
from ..spectrum import Order, Spectrum
from ..validation import DEGREES

TABLES = ("items-by-samples", "samples-by-items")
FORMATS = ("counts", "spectrum", "tokens", "text", "edges", "matrix-market", *TABLES)


@dataclass(frozen=True)
class Options:
    """The options of `read`, checked."""

    format: str | None = None
    column: str | None = None
    by: str | None = None
    sheet: str | None = None
    degree: str = "out"
    encoding: str | None = None
    decimal: str | None = None
    unit_column: str | None = None
    ordered: bool = False
    each_sample: bool = False

    def __post_init__(self) -> None:
        check_choice("degree", self.degree, DEGREES)
        if self.format is not None:
            check_choice("format", self.format, FORMATS)
        if self.decimal not in (None, ".", ","):
            raise InputError(f"--decimal must be '.' or ',', not {self.decimal!r}.")

    @property
    def unweighted(self) -> bool:
        """Whether the weights of edges are to be ignored."""
        return self.column is not None and self.column.casefold() == "none"

    @property
    def named(self) -> str | None:
        """A column that the user has named, which shows that there is a table, and its header."""
        return self.unit_column or self.column

    def as_format(self, format: str) -> "Options":
        """The same options, with the format settled."""
        return replace(self, format=format)

    def refuse_columns(self, kind: str) -> None:
        """Stop if an option picks a column where there is none: to ignore it would mislead."""
        if self.each_sample:
            raise InputError(f"This is {kind}, not a table of items by samples.")
        flags = {"--column": self.column, "--by": self.by, "--unit-column": self.unit_column}
        for flag, value in flags.items():
            if value is not None:
                raise InputError(f"{flag} {value} does not apply: this is {kind}.")


@dataclass
class Report:
    """What has been understood so far; it ends as the spectrum's `source`, units and order."""

    format: str = ""
    column: str = ""
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    tool: str = ""
    took_sheet: bool = False
    open_ended: bool = False
    by_unit: Spectrum | None = None
    order: Order | None = None
    # The label and the count of the first entry, which may be a number of units.
    first: tuple[str, float] | None = None


class Ambiguous(InputError):
    """States a doubt, and the options that settle it for each reading."""

    def __init__(self, doubt: str, choices: dict[str, str]) -> None:
        lines = "".join(f"\n  {option}  if {reading}" for option, reading in choices.items())
        super().__init__(f"{doubt} Say which it is:{lines}".replace("\n Say", "\nSay"))
        self.doubt, self.choices = doubt, choices


def excerpts(names: list[str], most: int = 8) -> str:
    """The first few names, each as an `excerpt`."""
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(map(excerpt, names[:most])) + more


def excerpt(text: str) -> str:
    """`text` in quotes, cut short if it is long."""
    return repr(text if len(text) <= 60 else text[:57] + "...")


def argument(name: str) -> str:
    """`name` as it must be typed after a flag."""
    return shlex.quote(name)
