"""`Study`: many samples, with every question that needs no fit as a method."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
import scipy

from ..base.display import count, some
from ..base.errors import warn
from ..data.spectrum import Spectrum
from ..io import Samples
from ..sampling.storage import source_from_plain, source_to_plain
from ..studies.groups import wording
from ..studies.groups.contrasts import compare_groups
from ..studies.groups.variables import Column, Columns
from ..studies.metadata import as_text
from ..studies.samples import SampleSet, item_counts


class Study(SampleSet):
    """Samples, with their metadata matched to them by name.

    Parameters
    ----------
    samples : dict
        Each sample's `Spectrum` or counts, by its name. To keep which item is which, as `pooled`
        needs, use `read_study`.
    metadata : DataFrame, path or dict, optional
        A row for each sample, which the index or a column names. A dict gives each one's group.

    Attributes
    ----------
    samples : dict of Spectrum
    metadata : DataFrame
        A row for each sample, in the order of `samples`.
    counts : DataFrame or None
        Sparse, of samples by items. None if the study was built from spectra.
    empty : list of str
        The samples that have no counts, which are not among `samples`.
    warnings : list of str
        The names that the counts or the metadata lack.

    Examples
    --------
    >>> Study({"a": [5, 2, 1], "b": [9, 1]}, {"b": "dry", "a": "wet"})
    <Study: 2 samples, n=18; metadata: 'group'>
    """

    def contrast(
        self,
        group: Columns,
        adjust: Columns | None = None,
        n: int | None = None,
        *,
        against: Any = None,
        average: Column | None = None,
    ) -> pd.DataFrame:
        """Compare richness, Hill 1 and Hill 2 between groups, at a common size.

        The samples are the replicates. Nothing is fitted with Stan, and nothing is random.

        Parameters
        ----------
        group : str or list of str
            A column of the metadata, of levels or of numbers. End its name with ":levels" or
            ":number" to say which. Several give a group for each combination of their levels.
        adjust : list of str, optional
            Columns to allow for, such as a block, a subject or an age.
        n : int, optional
            The common size; smaller samples are left out. By default it is the least size, once
            the samples below a quarter of the least of the groups' median sizes are left out.
        against : str, optional
            The level to compare the others with. By default every pair of up to six groups is
            compared, and more groups are compared with the first.
        average : str, optional
            A column, such as a cage, whose samples are averaged into one replicate.

        Returns
        -------
        pandas.DataFrame
            A row for each ``measure`` and pair of groups: the ``ratio`` of ``level`` to
            ``against``, its 95% interval from ``low`` to ``high``, and ``p``, adjusted over the
            pairs. For a column of numbers, the ratio is for a rise of 1. Its ``attrs`` hold
            ``common_size``, ``left_out``, ``why_left_out``, ``summary`` (the answer in words),
            ``notes``, ``method`` and ``at_size`` (each sample's measures).
        """
        found = compare_groups(self, group, adjust, n, against=against, average=average)
        warn(*found.warnings)
        table, left_out = found.ratios(), found.design.left_out
        table.attrs = {
            "common_size": found.design.size,
            "left_out": list(left_out),
            "why_left_out": left_out,
            "summary": " ".join(wording.sentences(found)),
            "notes": wording.notes(found, self.metadata),
            "method": wording.method(found),
            "at_size": found.values.to_dict("index"),
        }
        return table

    def __repr__(self) -> str:
        name = f" of {self.source.name!r}" if self.source.name else ""
        n = sum(data.n for data in self.samples.values())
        known = f"; metadata: {some(self.metadata, 12)}" if len(self.metadata.columns) else ""
        return f"<Study{name}: {count(len(self.samples), 'sample')}, n={n:_}{known}>"


def study_to_plain(study: Study) -> dict[str, Any]:
    """All but the spectra, as JSON can hold it."""
    columns = {}
    for title, column in study.metadata.items():
        levels = list(map(_plain, column.cat.categories)) if hasattr(column, "cat") else None
        columns[title] = {"values": list(map(_plain, column)), "levels": levels}
    plain: dict[str, Any] = {"metadata": columns, "about": study.metadata.attrs}
    plain |= {
        "source": source_to_plain(study.source),
        "empty": study.empty,
        "warnings": study.warnings,
    }
    matrix, items = item_counts(study)
    if matrix is not None:
        plain["counts"] = [part.tolist() for part in (matrix.data, matrix.indices, matrix.indptr)]
        plain["items"] = list(map(str, items))
    return plain


def study_from_plain(samples: Mapping[str, Spectrum], plain: Mapping[str, Any]) -> Study:
    """Invert `study_to_plain`."""
    source = source_from_plain(plain["source"])
    matrix, items = None, plain.get("items", [])
    if "counts" in plain:
        matrix = scipy.sparse.csr_array(tuple(plain["counts"]), (len(samples), len(items)))
    study = Study(Samples(dict(samples), plain["empty"], [], matrix, items, None, source))
    for title, column in plain["metadata"].items():
        values, levels = column["values"], column["levels"]
        study.metadata[title] = values if levels is None else pd.Categorical(values, levels)
    study.metadata.attrs, study.warnings = plain["about"], plain["warnings"]
    return study


def _plain(value: Any) -> Any:
    value = value.item() if isinstance(value, np.generic) else value
    if isinstance(value, int) or (isinstance(value, float) and np.isfinite(value)):
        return value
    return as_text(value) or None
