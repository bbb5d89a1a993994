"""`Study`: many samples, with every question that needs no fit as a method."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
import scipy

from ..base.display import count, some
from ..base.errors import check_choice, warn
from ..base.seeds import Seed
from ..data.spectrum import Spectrum
from ..io import Samples
from ..sampling.storage import source_from_plain, source_to_plain
from ..studies.groups import distances, wording
from ..studies.groups.composition import Composition, subsamples
from ..studies.groups.contrasts import compare_groups
from ..studies.groups.design import ungrouped
from ..studies.metadata import as_text
from ..studies.samples import SampleSet, item_counts
from ..studies.variables import Column, Columns


class Study(SampleSet):
    """Samples, with their metadata matched to them by name.

    Parameters
    ----------
    samples : dict
        Each sample's `Spectrum` or counts, by its name. `pooled` and the methods on composition
        need the items' names, so for those make the study with `read_study`.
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
            Columns to allow for, such as a block, a subject or an age. If `group` has a treatment
            and a time, and this is the subject who stays in one treatment, the first rows of the
            result test the interaction.
        n : int, optional
            The common size; smaller samples are left out. By default it is the smallest sample's
            size, after dropping samples under a quarter of the lowest group median.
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

        See Also
        --------
        composition : whether the groups hold different items.

        References
        ----------
        Chao and others (2014), Ecological Monographs 84, 45-67.

        Examples
        --------
        >>> plots = {"a": [9, 5, 1], "b": [8, 4, 3], "c": [6, 4, 2, 2, 1], "d": [5, 4, 3, 2, 1, 1]}
        >>> study = Study(plots, {"a": "dry", "b": "dry", "c": "wet", "d": "wet"})
        >>> study.contrast("group")["ratio"].round(1).tolist()
        [1.8, 1.8, 1.8]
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

    def distances(self, n: int | None = None, measure: str = "bray_curtis") -> pd.DataFrame:
        """Find the distance that is expected between subsamples of each pair of samples.

        This is what vegan's ``avgdist`` estimates by repeated rarefying. Here nothing is random.

        Parameters
        ----------
        n : int, optional
            The size of the subsamples; smaller samples are left out. By default it is the
            smallest sample's size, after dropping samples under a quarter of the median.
        measure : {"bray_curtis", "sorensen"}
            Bray-Curtis compares counts, and Sørensen only which items are present.

        Returns
        -------
        pandas.DataFrame
            Samples by samples, from 0 to 1. Its ``attrs`` hold ``common_size`` and ``left_out``.
        """
        check_choice("measure", measure, distances.MEASURES)
        design = ungrouped(self.samples, n)
        found, size, warnings = subsamples(self, design.samples, design.size, n is not None)
        warn(*design.warnings, *warnings)
        table = pd.DataFrame(found.distances(measure), design.samples, design.samples)
        table.attrs = {"common_size": size, "left_out": [*design.left_out, *self.empty]}
        return table

    def composition(
        self,
        group: Columns,
        adjust: Columns | None = None,
        seed: Seed = 1,
        *,
        n: int | None = None,
        average: Column | None = None,
    ) -> pd.Series:
        """Test whether the groups hold different items, by PERMANOVA at a common size.

        Parameters
        ----------
        group, adjust, n, average
            As for `contrast`. Samples are permuted within the levels of a column to adjust for.
        seed : int or numpy.random.Generator
            For the permutations.

        Returns
        -------
        pandas.Series
            ``r2`` is the share of the variation in Bray-Curtis distances that the group accounts
            for, ``f`` the pseudo-F statistic, and ``p`` its p-value. Groups whose samples only vary
            by different amounts can also give a small ``p``. ``dispersion_p`` tests for that, and
            is NaN for a column of numbers. If the groups differ in size, rely on
            ``corrected_dispersion_p``. The ``attrs`` hold ``common_size``, ``left_out``,
            ``summary``, ``notes`` and ``method``.

        See Also
        --------
        distances, differing_items

        References
        ----------
        Anderson (2001), Austral Ecology 26, 32-46. Anderson (2006), Biometrics 62, 245-253.

        Examples
        --------
        >>> from dplstan import read_study
        >>> trees = {"oak": [9, 8, 9, 7, 2, 1, 3, 2], "elm": [1, 2, 1, 3, 8, 9, 7, 8]}
        >>> counts = pd.DataFrame(trees, index=list("abcdefgh"))
        >>> soils = dict(zip("abcdefgh", ["dry"] * 4 + ["wet"] * 4))
        >>> study = read_study(counts, soils, format="samples-by-items")
        >>> study.composition("group")[["r2", "p"]].round(2).tolist()
        [0.94, 0.03]
        """
        found = Composition(self, compare_groups(self, group, adjust, n, average=average), seed)
        warn(*found.sharing_warnings())
        test = pd.Series(found.test._asdict()).drop(["permutations", "least_p"])
        test.attrs = _about(found) | {"summary": wording.composition_sentences(found)}
        test.attrs["method"] = wording.composition_method(found)
        return test

    def differing_items(
        self,
        group: Columns,
        adjust: Columns | None = None,
        *,
        n: int | None = None,
        against: Any = None,
        average: Column | None = None,
    ) -> pd.DataFrame:
        """Test each item for a difference between groups, at a common size.

        An item's score is the expected square root of its count in a subsample. Items whose scores
        sum to under 10 are not tested. An item can seem to fall only because another rose.

        Parameters
        ----------
        group, adjust, n, against, average
            As for `contrast`.

        Returns
        -------
        pandas.DataFrame
            A row for each ``item`` that was tested, with the smallest ``q`` first. ``level`` and
            ``against`` are the groups that differ most clearly in it, ``difference`` is that of
            their scores, and ``share_in_level`` and ``share_in_against`` are its mean shares.
            ``p`` allows for the pairs of groups, and ``q`` is the false discovery rate. The
            ``attrs`` hold ``common_size``, ``left_out`` and ``notes``.
        """
        found = Composition(
            self, compare_groups(self, group, adjust, n, against=against, average=average)
        )
        table = found.items.copy()
        table.attrs = _about(found)
        return table

    def __repr__(self) -> str:
        name = f" of {self.source.name!r}" if self.source.name else ""
        n = sum(data.n for data in self.samples.values())
        known = f"; metadata: {some(self.metadata, 12)}" if len(self.metadata.columns) else ""
        return f"<Study{name}: {count(len(self.samples), 'sample')}, n={n:_}{known}>"


def _about(found: Composition) -> dict[str, Any]:
    """The attrs of an answer about composition. Its warnings are issued."""
    warn(*found.design.warnings, *found.warnings)
    left_out, notes = list(found.design.left_out), wording.composition_notes(found)
    return {"common_size": found.size, "left_out": left_out, "notes": notes}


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
