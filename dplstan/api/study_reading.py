"""A study from a table of counts and a table of metadata."""

import os
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ..base import files
from ..base.display import count, some
from ..base.errors import InputError, capture_warnings, warn
from ..base.messages import Diagnostic, Option
from ..io import Samples, read_samples
from ..io.common.options import Options
from ..studies.groups.variables import variable
from ..studies.metadata import describes
from .study import Study

Conditions = tuple[tuple[str, str], ...]


def read_study(data: Any, metadata: Any = None, **options: Any) -> Study:
    """Read many samples, and match their metadata to them by name.

    Parameters
    ----------
    data : path, list of paths or DataFrame
        A table of samples, wide or long; or a folder or a list of files with a sample each.
    metadata : path, DataFrame or dict, optional
        A row for each sample, which the index or a column names. Its columns join those that the
        counts' own file has, such as the table of an .h5ad.
    **options
        As for `read`. ``where`` may also name columns of the metadata, to choose samples.

    Raises
    ------
    InputError
        If no name matches, or one comes twice. Names that one side lacks only give a warning.

    Examples
    --------
    >>> import pandas as pd
    >>> counts = pd.DataFrame({"species": ["oak", "elm"], "plot1": [3, 1], "plot2": [0, 5]})
    >>> read_study(counts, {"plot1": "wet", "plot2": "wet"}).pooled("group")
    {'wet': <Spectrum of 'wet': n=9, k=2, largest=6>}
    """
    skip = [files.expand(metadata)] if isinstance(metadata, str | os.PathLike) else []
    known = None if metadata is None else partial(describes, metadata)
    conditions: Conditions = ()
    with capture_warnings():
        try:
            found = read_samples(data, skip=skip, known=known, **options)
        except InputError as error:  # the columns of `where` may be those of the metadata
            conditions, refusal = Options().updated(where=options.pop("where", None)).where, error
            if not conditions:
                raise
            try:
                found = read_samples(data, skip=skip, known=known, **options)
            except InputError:
                raise refusal from None
    if found.repeated:
        raise InputError(
            f"More than one sample is named {some(found.repeated)}; the names are "
            f"{some(found.spectra)}. Give each a name of its own, or add them up."
        )
    warn(*found.source.diagnostics)
    # Like the empty samples, those that were dropped may have rows in the metadata unremarked.
    dropped = Options().updated(drop=options.get("drop")).drop
    study = Study(replace(found, empty=[*found.empty, *dropped]), metadata)
    study.empty = found.empty
    if found.empty:
        text = "Left out, with no counts: {samples}."
        study.diagnostics.append(Diagnostic("empty_samples", text, samples=some(found.empty, 12)))
        warn(study.diagnostics[-1])
    if conditions and study.metadata.columns.empty:
        raise refusal
    return _chosen(study, found, conditions) if conditions else study


def _chosen(study: Study, found: Samples, conditions: Conditions) -> Study:
    """The samples that have, in each column, one of the values that are given for it."""
    kept = np.ones(len(study.samples), bool)
    for column in dict(conditions):
        one = variable(study.metadata, column, "levels")
        wanted = [value for name, value in conditions if name == column]
        if unknown := [value for value in wanted if value not in one.levels]:
            raise InputError(
                f"No sample has {some(unknown)} as its {one.name}. It has {some(one.levels, 20)}."
            )
        kept &= study.metadata.index.isin(one.values.index[one.values.isin(wanted)])
    if not kept.any():
        raise InputError(f"No sample meets all the conditions of {Option('where')}.")
    asked = ", ".join(map("=".join, conditions))
    note = f"Kept {kept.sum():,} of {count(kept.size, 'sample')}, by {asked}."
    part = replace(
        found,
        spectra={name: study.samples[name] for name in study.metadata.index[kept]},
        matrix=None if found.matrix is None else found.matrix.tocsr()[kept],
        source=replace(found.source, notes=(*found.source.notes, note)),
    )
    chosen = Study(part)
    chosen.metadata, chosen.diagnostics = study.metadata[kept], study.diagnostics
    return chosen
