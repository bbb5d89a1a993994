"""Turn Python objects into checked counts, with errors that name a value and its place."""

import math
import os
from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..base.errors import InputError

# Stan and numpy hold counts as doubles, which are exact up to here.
LARGEST_TOTAL = 2**53


def fault(value: Any) -> str | None:
    """Say why `value` is not a count, as the end of a sentence, or return None if it is one."""
    if is_missing(value):
        return "is missing. Give 0 for an item that was not seen"
    is_number = isinstance(value, Real | Decimal) and not isinstance(value, bool)
    if not is_number:
        return "is not a number"
    if value < 0:
        return "is negative. A count is 0 or more"
    if value > LARGEST_TOTAL:
        return f"is above the limit of 2^53 = {LARGEST_TOTAL:,}"
    if value != math.floor(value):
        return (
            "is a fraction. The models need the number of times that each item was seen: "
            "relative abundances, rates and normalised values have lost it"
        )
    return None


def is_missing(value: Any) -> bool:
    """Whether `value` is None, NaN or pandas' NA."""
    try:
        return value is None or bool(value != value)
    except TypeError:  # pandas' NA has no truth value
        return True
    except ValueError:  # nor has an array
        return False


def is_sparse(data: Any) -> bool:
    """Whether `data` behaves as a scipy sparse matrix."""
    return hasattr(type(data), "tocoo")


def checked_counts(
    values: Any, what: str = "count", place: Callable[[int], str] | None = None
) -> NDArray[np.int64]:
    """Return `values` as a vector of whole numbers from 0 up, or refuse the first that is not.

    `place` words the position of a value; by default it is the key, the label or the index.
    """
    array = _vector(values, what)
    if array.dtype.kind in "iuf":
        # A float64 limit keeps narrow types from overflowing in the comparison.
        good = (array >= 0) & (array <= np.float64(LARGEST_TOTAL))
        if array.dtype.kind == "f":
            good &= array == np.floor(array)
        if good.all():
            return array.astype(np.int64, copy=False)
        suspects: Iterable[int] = [int(good.argmin())]
    else:
        suspects = range(array.size)
    for index in suspects:
        value = array[index].item() if isinstance(array[index], np.generic) else array[index]
        if reason := fault(value):
            where = place(index) if place else _place(values, index)
            hint = " For a list of tokens, use dpl.read(tokens)." if isinstance(value, str) else ""
            raise InputError(f"The {what} {value!r} {where} {reason}.{hint}")
    return array.astype(np.int64)


def token_counts(tokens: Iterable[Any]) -> Counter[Any]:
    """Count how often each token occurs."""
    if isinstance(tokens, str | bytes | os.PathLike):
        raise InputError(
            "Tokens must be a sequence, not one string. Split it first, or use dpl.read for a file."
        )
    if isinstance(tokens, Mapping):
        raise InputError("A mapping holds counts, not tokens: use Spectrum.from_counts.")
    if getattr(tokens, "ndim", 1) != 1:
        raise InputError("Tokens must be one sequence, not a table: pick a column.")
    try:
        tally = Counter(tokens)
    except TypeError as error:
        raise InputError(f"Tokens must be a sequence of words or ids: {error}.") from None
    refuse_missing(tally, "token")
    return tally


def refuse_missing(tally: Counter[Any], what: str) -> None:
    """Refuse a missing value among the keys, which are each a token or a node."""
    for key in tally:
        if type(key) not in (str, int) and is_missing(key):
            raise InputError(
                f"A {what} is missing ({key!r}). Drop the missing values, or, if pandas made "
                "them from words such as NA and null, read with keep_default_na=False."
            )


def _vector(values: Any, what: str) -> NDArray[Any]:
    """The values as a one-dimensional array, of objects unless all are plain numbers."""
    if isinstance(values, str | bytes | os.PathLike):
        raise InputError(
            f"Expected {what}s, not the text {values!r:.80}. To read a file or a bundled data "
            "set, use dpl.read."
        )
    is_graph = hasattr(type(values), "is_directed")
    if is_graph or is_sparse(values) or not isinstance(values, Iterable):
        raise InputError(
            f"Expected a sequence of {what}s, not {type(values).__name__}. "
            "dpl.read takes tables, sparse matrices and graphs."
        )
    if type(values).__name__.endswith("DegreeView"):  # networkx gives pairs of node and degree
        values = dict(values)
    if isinstance(values, np.ma.MaskedArray):
        values = np.ma.filled(values.astype(object), np.nan)
    if hasattr(values, "__array__"):
        array = np.asarray(values)
    else:
        items = list(values.values() if isinstance(values, Mapping) else values)
        plain = set(map(type, items)) <= {int, float}
        array = np.array(items) if plain else np.fromiter(items, object, len(items))
    # The sum of a matrix over one axis keeps both.
    if array.ndim == 0 or sum(length > 1 for length in array.shape) > 1:
        raise InputError(
            f"Expected a sequence of {what}s, not an array of shape {array.shape}. "
            "dpl.read takes tables."
        )
    return array.ravel()


def _place(values: Any, index: int) -> str:
    if isinstance(values, Mapping):
        return f"of {list(values)[index]!r}"
    if hasattr(values, "iloc") and values.ndim == 1:
        return f"at label {values.index[index : index + 1].tolist()[0]!r}"
    return f"at index {index}"
