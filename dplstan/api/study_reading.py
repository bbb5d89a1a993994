"""A study from a table of counts and a table of metadata."""

import os
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ..base import files
from ..base.display import count, some
from ..base.errors import InputError, warn
from ..base.messages import Diagnostic, Option
from ..io import Samples, read_samples
from ..studies.metadata import columns_for, opened
from ..studies.variables import Columns, column_names, variable
from .study import Study


def read_study(
    data: Any,
    metadata: Any = None,
    *,
    covariates: Columns | None = None,
    metadata_sheet: str | int | None = None,
    **options: Any,
) -> Study:
    """Read many samples, and match their metadata to them by name.

    Parameters
    ----------
    data : path, list of paths or DataFrame
        A table of samples, wide or long; or a folder or a list of files with a sample each.
    metadata : path, DataFrame or dict, optional
        A row for each sample, which the index or a column names. Its columns join those that the
        counts' own file has, such as the table of an .h5ad.
    covariates : str or list of str, optional
        Columns of a wide table, or items of a long one, that describe the samples and are not
        counts, such as a dose. They become metadata, as do those named as a column of `metadata`.
    metadata_sheet : str or int, optional
        The sheet of a workbook, or the object in an R file, that holds the metadata. By default it
        is the visible sheet that names the most samples.
    **options
        As for `read`. ``where`` may also name columns of the metadata, to choose samples.
        ``decimal`` applies to the metadata too, and so does ``sheet`` if the counts have none.

    Returns
    -------
    Study

    Raises
    ------
    InputError
        If no name matches, or one comes twice. Names that one side lacks only give a warning.

    See Also
    --------
    read : The same counts, pooled.
    fit_study : Fit every sample of a study.

    Examples
    --------
    >>> import pandas as pd
    >>> counts = pd.DataFrame({"species": ["oak", "elm"], "plot1": [3, 1], "plot2": [0, 5]})
    >>> read_study(counts, {"plot1": "wet", "plot2": "wet"}).pooled("group")
    {'wet': <Spectrum of 'wet': n=9, k=2, largest=6>}
    """
    is_file = isinstance(metadata, str | os.PathLike)
    if metadata_sheet is not None and not is_file:
        raise InputError(f"{Option('metadata_sheet')} needs a file as {Option('metadata')}.")
    skip, decimal = [files.expand(metadata)] if is_file else [], options.get("decimal")
    table = opened(metadata, sheet=metadata_sheet, decimal=decimal)
    described = None if table is None else partial(columns_for, table)
    # Beside metadata, a number counts along their columns, and names no item.
    names = [x for x in column_names(covariates) if table is None or not x.isdecimal()]
    found = read_samples(data, skip=skip, covariates=names, described=described, **options)
    if "sheet" in found.unused:
        if not is_file or metadata_sheet is not None:
            raise found.unused["sheet"]
        table = opened(metadata, sheet=options["sheet"], decimal=decimal)
    if found.repeated:
        raise InputError(
            f"More than one sample is named {some(found.repeated)}; the names are "
            f"{some(found.spectra)}. Give each a name of its own, or add them up."
        )
    warn(*found.source.diagnostics)
    # Like the empty samples, those that were dropped may have rows in the metadata unremarked.
    study = Study(replace(found, empty=[*found.empty, *found.options.drop]), table)
    study.empty = found.empty
    if found.empty:
        text = "Left out, with no counts: {samples}."
        study.diagnostics.append(Diagnostic("empty_samples", text, samples=some(found.empty, 12)))
        warn(study.diagnostics[-1])
    if "where" not in found.unused:
        return study
    if study.metadata.columns.empty:
        raise found.unused["where"]
    return _chosen(study, replace(found, source=study.source))


def _chosen(study: Study, found: Samples) -> Study:
    """The samples that have, in each column, one of the values that are given for it."""
    conditions, kept = found.options.where, np.ones(len(study.samples), bool)
    for column in dict(conditions):
        is_negated = column.endswith("!")  # the ! of "!=" has stayed with the name
        one = variable(study.metadata, column.removesuffix("!"), "levels")
        wanted = [one.level(value) for name, value in conditions if name == column]
        if unknown := [value for value in wanted if value and value not in one.levels]:
            raise InputError(
                f"No sample has {some(unknown)} as its {one.name}. It has {some(one.levels, 20)}."
            )
        values = one.values.reindex(study.metadata.index, fill_value="")
        kept &= values.isin(wanted).to_numpy() != is_negated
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
