"""What the user asked for."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from ...base.errors import InputError, check_choice, whole_number
from ...base.messages import Option
from ...data.edges import ENDS
from .layout import FORMATS
from .report import Flags, flags

_REPEATED = ("items", "samples", "counts", "drop", "keep", "covariates")


@dataclass(frozen=True)
class Options:
    """The options of `read`, checked. With `split`, the samples are to be kept apart."""

    format: str | None = None
    items: tuple[str, ...] = ()
    samples: tuple[str, ...] = ()
    counts: tuple[str, ...] = ()
    drop: tuple[str, ...] = ()
    keep: tuple[str, ...] = ()
    where: tuple[tuple[str, str], ...] = ()
    column: str | None = None
    sheet: str | None = None
    degree: str = "out"
    states_degree: bool = False
    min_count: int | None = None
    incidence: int | None = None
    encoding: str | None = None
    decimal: str | None = None
    ordered: bool = False
    split: bool = False
    labels: tuple[str, ...] = ()  # the columns that name the rows of every file of a folder
    covariates: tuple[str, ...] = ()  # columns that describe the samples, if the table has them
    # For some names, the columns of the metadata if those are its samples, and else none.
    described: Callable[[Sequence[str]], Sequence[str]] | None = None

    def __post_init__(self) -> None:
        check_choice("degree", self.degree, ENDS)
        if self.format is not None:
            check_choice("format", self.format, FORMATS)
        if self.decimal not in (None, ".", ","):
            raise InputError(f"{Option('decimal')} must be '.' or ',', not {self.decimal!r}.")

    def updated(self, **keywords: Any) -> "Options":
        """These options with some keywords of `read`, in any form that it takes."""
        given = {name: value for name, value in keywords.items() if value is not None}
        for old, new in (("by", "items"), ("unit_column", "samples")):
            if old in given:
                if _texts(given.get(new, ())):
                    renamed = f"{Option(old)} is the old name of {Option(new)}."
                    raise InputError(f"{renamed} Give only one.")
                given[new] = given.pop(old)
        if "degree" in given:
            given["states_degree"] = True
        forms: dict[str, Any] = {"column": str, "sheet": str, "where": _conditions}
        forms |= {name: partial(whole_number, name) for name in ("min_count", "incidence")}
        forms |= dict.fromkeys(_REPEATED, _texts)
        return replace(self, **{x: forms[x](v) if x in forms else v for x, v in given.items()})

    def with_offer(self, offer: Flags) -> "Options":
        """These options with those that a question offered."""
        lists = (*_REPEATED, "where")
        given: dict[str, Any] = {name: x if name in lists else x[0] for name, x in offer.options}
        for name in ("drop", "keep"):
            given[name] = [*getattr(self, name), *given.get(name, ())]
        return self.updated(**given)

    def with_choices(self, roles: Flags) -> Flags:
        """The options in `roles`, and then those for what only the user can choose."""
        chosen = {x: getattr(self, x) for x in ("sheet", "drop", "keep", "decimal", "encoding")}
        degree = self.degree if self.states_degree else None
        return roles + flags(degree=degree, where=list(map("=".join, self.where)), **chosen)

    @property
    def unweighted(self) -> bool:
        """Whether each row, or each edge, is one observation."""
        return any(map(says_none, self.counts or [self.column or ""]))

    @property
    def named(self) -> str | None:
        """A column that the user has named, which shows that there is a table, and its header."""
        names = [*self.samples, *self.items, *self.counts, *(name for name, _ in self.where)]
        return next((x for x in [*names, self.column] if x and not says_none(x)), None)

    def refuse_columns(self, kind: str) -> None:
        """Stop if an option picks a column where there is none: to ignore it would mislead."""
        given = {"items": self.items, "samples": self.samples, "counts": self.counts}
        given |= {"column": (self.column or "none",), "where": tuple(map("=".join, self.where))}
        for flag, values in given.items():
            if values and not says_none(values[0]):
                raise InputError(f"{flags(**{flag: values[0]})} does not apply: this is {kind}.")


def says_none(value: str) -> bool:
    """Whether the value of an option says that there is no such column."""
    return value.casefold() == "none"


def _texts(value: Any) -> tuple[str, ...]:
    several = isinstance(value, Iterable) and not isinstance(value, str)
    return tuple(map(str, value if several else [value]))


def _conditions(where: Any) -> tuple[tuple[str, str], ...]:
    if isinstance(where, Mapping):
        return tuple((str(name), x) for name, values in where.items() for x in _texts(values))
    for text in _texts(where):
        if "=" not in text:
            raise InputError(f"{Option('where')} must be a column, an = and a value, not {text!r}.")
    return tuple(text.partition("=")[::2] for text in _texts(where))
