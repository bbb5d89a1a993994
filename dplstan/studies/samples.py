"""Many samples, and a table of what is known about each."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import scipy

from ..base.display import count, some
from ..base.errors import InputError, warn
from ..base.files import absolute_paths
from ..base.messages import Diagnostic, in_words
from ..data.spectrum import Source, Spectrum, as_spectrum
from ..io import Metadata, Samples
from .metadata import as_text, keep_facts, match
from .variables import Columns, grouping


class SampleSet:
    """The data of a `Study`, whose docstring describes them."""

    def __init__(self, samples: Mapping[Any, Any] | Samples, metadata: Any = None) -> None:
        found = samples if isinstance(samples, Samples) else None
        samples = found.spectra if found else samples
        if not isinstance(samples, Mapping) or not samples:
            raise InputError(
                "Give a dict of one sample or more, by name. For a file or a table, use read_study."
            )
        self.samples: dict[str, Spectrum] = {}
        for key, data in samples.items():
            name = key if isinstance(key, str) else as_text(key)
            if name in self.samples:
                raise InputError(f"Two samples are named {name!r}. Give each a name of its own.")
            try:
                if isinstance(data, InputError):  # as `read_columns` gives
                    raise data
                self.samples[name] = as_spectrum(data)
            except InputError as error:
                raise InputError(f"Sample {name!r}: {error}") from None
        self.metadata = pd.DataFrame(index=pd.Index(list(self.samples), name="sample"))
        source = found.source if found else Source()
        own = (path for data in self.samples.values() for path in data.source.paths)
        paths = dict.fromkeys([*source.paths, *own, *absolute_paths(metadata)])
        self.source = replace(source, paths=tuple(paths))
        self.empty = list(found.empty) if found else []
        self.diagnostics: list[Diagnostic] = []
        self._matrix: Any = None
        self._items: Sequence[Any] = ()
        if found and found.matrix is not None:
            self._matrix, self._items = scipy.sparse.csr_array(found.matrix), found.items
        self._describe(found.metadata if found else None, metadata)
        warn(*self.diagnostics)

    def _describe(self, own: Metadata | None, given: Any) -> None:
        """Join the metadata that the counts' own file has and those that were given, which win."""
        table, facts = own.typed(own.cells) if own else (self.metadata, {})
        self.metadata = table.reindex(self.metadata.index)
        if given is not None:
            found = match(given, list(self.samples), self.empty)
            others = self.metadata.drop(columns=found.table.columns, errors="ignore")
            facts = {title: facts[title] for title in others if title in facts} | found.facts
            self.metadata, self.diagnostics = found.table.join(others), found.diagnostics
            self.metadata.attrs = {"titles": found.titles}
            self.source = replace(self.source, notes=(*self.source.notes, *found.notes))
        keep_facts(self.metadata, facts)

    @property
    def warnings(self) -> list[str]:
        """The names that the counts or the metadata lack, in words."""
        return list(in_words(self.diagnostics))

    @warnings.setter
    def warnings(self, texts: Sequence[str]) -> None:
        self.diagnostics = [Diagnostic.of_text("study", text) for text in texts]

    @cached_property
    def counts(self) -> pd.DataFrame | None:
        """The sparse table of samples by items; None if the study was built from spectra."""
        if self._matrix is None:
            return None
        return pd.DataFrame.sparse.from_spmatrix(self._matrix, self.metadata.index, self._items)

    def pooled(self, group: Columns) -> dict[str, Spectrum]:
        """Add up the samples of each group, item by item.

        Parameters
        ----------
        group : str or list of str
            A column of the metadata. Several give a group for each combination of their levels.

        Returns
        -------
        dict
            The spectrum of each level, as `fit_many` and `compare_many` take them.
        """
        levels = grouping(self.metadata, group, kind="levels")
        if self._matrix is None:
            raise InputError(
                "These samples do not say which item is which, so they cannot be added up. Give "
                "read_study the counts with the items' names."
            )
        if lacking := [name for name in self.samples if name not in levels.values.index]:
            text = "Not pooled, with no value of {column!r}: {samples}."
            warn(Diagnostic("not_pooled", text, column=levels.name, samples=some(lacking, 12)))
        warn(*levels.diagnostics())
        return {level: self._sum(names, level) for level, names in levels.members().items()}

    def _sum(self, names: list[str], label: str) -> Spectrum:
        parts = [self.samples[name] for name in names]
        counts = np.ravel(self._matrix[self.metadata.index.get_indexer(names)].sum(axis=0))
        return Spectrum(
            *np.unique(counts[counts > 0], return_counts=True),
            min_count=max(part.min_count for part in parts),
            units=sum(part.units or 0 for part in parts) or None,
            source=Source(label, notes=(f"Pooled {count(len(names), 'sample')}.",)),
        )


def item_counts(study: SampleSet) -> tuple[Any, Sequence[Any]]:
    """The sparse matrix of samples by items, and the items' names; None if they have no names."""
    return study._matrix, study._items  # noqa: SLF001
