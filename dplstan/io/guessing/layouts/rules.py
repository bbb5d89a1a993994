"""A decision is a list of named rules. Each answers, asks the user, or passes with None."""

from collections.abc import Callable, Iterable
from typing import Any, TypeVar

Answer = TypeVar("Answer")


def first_answer(rules: Iterable[Callable[..., Answer | None]], *evidence: Any) -> Answer:
    """The answer of the first rule that has one. The last rule must answer or ask."""
    return next(answer for rule in rules if (answer := rule(*evidence)) is not None)
