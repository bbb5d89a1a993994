"""Choosing two samples, or pooling two groups, and matching their items by name."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from ..base.display import some
from ..base.errors import InputError
from ..base.messages import Option
from ..data.validation import checked_counts
from ..studies.metadata import as_text
from ..studies.samples import SampleSet, item_counts
from ..studies.variables import Columns, grouping
from .counts import JointCounts

_NO_NAMES = (
    "These samples do not say which item is which, so their overlap is unknown. Give the counts "
    "with the items' names."
)


def _two_of(names: Sequence[str], between: Any, kind: str) -> tuple[str, str]:
    asked = names if between is None else list(map(as_text, np.ravel(np.array(between, object))))
    if len(asked) != 2 or asked[0] == asked[1] or not set(asked) <= set(names):
        given = "" if between is None else f", not {some(asked)}"
        raise InputError(
            f"An overlap is of two {kind}s, and the data have {len(names):,}: {some(names, 12)}. "
            f"Choose two with {Option('between')}{given}; or pool samples with {Option('group')}."
        )
    return asked[0], asked[1]


def _from_mappings(samples: Mapping[str, Any], between: Any) -> JointCounts:
    """From a mapping of items to counts, or a Series, for each sample."""
    names, counts = _two_of(list(samples), between, "sample"), []
    for name in names:
        if not isinstance(samples[name], Mapping | pd.Series):
            raise InputError(_NO_NAMES)
        try:
            counts.append(checked_counts(samples[name]))
        except InputError as error:
            raise InputError(f"Sample {name!r}: {error}") from None
    keys = pd.Series([*samples[names[0]].keys(), *samples[names[1]].keys()], dtype=object)
    items, distinct = pd.factorize(keys, use_na_sentinel=False)
    each = zip(np.split(items, [counts[0].size]), counts, strict=True)
    return JointCounts.of(names, *(np.bincount(*one, len(distinct)) for one in each))


def _from_study(study: SampleSet, between: Any, group: Columns | None) -> JointCounts:
    matrix, members = item_counts(study)[0], {name: [name] for name in study.samples}
    if matrix is None:
        raise InputError(_NO_NAMES)
    if group is not None:
        study.pooled(group)  # for its warnings about the levels
        members = grouping(study.metadata, group, kind="levels").members()
    names = _two_of(list(members), between, "sample" if group is None else "group")
    for name in members[names[0]] + members[names[1]]:
        if study.samples[name].min_count > 1 or study.samples[name].units:
            raise InputError(
                f"Sample {name!r} is left-truncated, or holds incidences. An overlap needs "
                "complete abundances, in which an item that is not listed was not seen."
            )
    rows = (matrix[study.metadata.index.get_indexer(members[name])] for name in names)
    return JointCounts.of(names, *(np.ravel(part.astype(float).sum(axis=0)) for part in rows))


def joint_counts(data: Any, between: Any, group: Columns | None) -> JointCounts:
    """From a study, a dict of samples by name, or a pair of samples, which `between` then names."""
    if isinstance(data, SampleSet):
        return _from_study(data, between, group)
    if group is not None:
        raise InputError(f"{Option('group')} needs metadata. Give a Study, from read_study.")
    if not isinstance(data, Mapping):
        if len(data) != 2:
            raise InputError(f"Give a pair of samples, or a dict by name, not {len(data):,}.")
        names = between if np.size(between) == 2 else ("first", "second")
        data = dict(zip(names, data, strict=True))
    return _from_mappings({as_text(name): one for name, one in data.items()}, between)
