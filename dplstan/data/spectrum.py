"""The frequency spectrum: all that the models need to know about a data set."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..base.errors import InputError, whole_number
from ..base.messages import Diagnostic, Option, in_words
from .edges import Edges, count_degrees, is_network
from .validation import LARGEST_TOTAL, checked_counts, token_counts

if TYPE_CHECKING:
    import pandas as pd

    from .presences import Presences

SEEMS_TRUNCATED = "seems_truncated"
_FEWEST_TO_JUDGE = 15  # items. A smaller sample often has no rare item, by chance


@dataclass(frozen=True)
class Source:
    """Where a spectrum came from, and what was understood of it.

    Attributes
    ----------
    name : str
        The file, folder or data set.
    format : str
        What it was read as: one of the formats that `read` takes.
    column : str
        The column that held the counts, where there was a choice.
    notes : tuple of str
        What was skipped, pooled or assumed.
    warnings : tuple of str
        Reasons to doubt a fit to these data. `diagnostics` has the same as values, with codes.
    tool : str
        The program or standard whose format was recognized, if any.
    open_ended : bool
        Whether the largest size pools all higher counts, as the last row of a histogram may.
    layout : str
        The options that would state how a table was read, as they are typed in the shell.
    commonest : tuple of (str, int)
        The five items with the largest counts, if the items have labels.
    samples : int or None
        The number of samples that were pooled, if there were several.
    first_samples : tuple of str
        The names of the first five of them.
    edges : Edges or None
        For the degrees of a network: which ends were counted (``degree``), whether an edge is
        ``repeated``, the number of ``loops``, and whether every edge is listed ``both_ways``.
    paths : tuple of str
        The files and folders that were read, which dplstan refuses to overwrite. A saved fit does
        not keep them.
    """

    name: str = ""
    format: str = ""
    column: str = ""
    notes: tuple[str, ...] = ()
    diagnostics: tuple[Diagnostic, ...] = ()
    tool: str = ""
    open_ended: bool = False
    layout: str = ""
    commonest: tuple[tuple[str, int], ...] = ()
    samples: int | None = None
    first_samples: tuple[str, ...] = ()
    edges: Edges | None = None
    paths: tuple[str, ...] = field(default=(), compare=False, repr=False)

    @property
    def warnings(self) -> tuple[str, ...]:
        """Reasons to doubt a fit to these data, in words."""
        return in_words(self.diagnostics)

    def to_dict(self) -> dict[str, Any]:
        """The attributes as plain values, as ``dplstan describe --json`` prints them.

        Returns
        -------
        dict
        """
        plain = {k: v for k, v in vars(self).items() if k not in ("diagnostics", "edges", "paths")}
        return plain | {"warnings": self.warnings}


@dataclass(frozen=True)
class Order:
    """What the true order of the data shows, and their spectrum does not.

    Positions count observations, or units in an incidence spectrum.

    Attributes
    ----------
    split : int
        A position near the middle.
    before, after : int
        The number of distinct items up to the split, and beyond it. An item may be in both.
    prefixes : tuple of Spectrum
        The data as they stood at earlier positions, shortest first. Each has its own `order`,
        without prefixes, and its own `by_unit`, where it is long enough for them.
    """

    split: int
    before: int
    after: int
    prefixes: tuple["Spectrum", ...] = ()


class Spectrum:
    """A frequency spectrum: `clusters[j]` distinct items were seen `sizes[j]` times each.

    Parameters
    ----------
    sizes, clusters : array_like
        Whole numbers, in any order. Repeated sizes are merged, and items of size 0 are dropped
        with a note. The number of observations may be up to 2^53, about 9e15.
    min_count : int, default 1
        Drop the sizes below this, and mark the spectrum as left-truncated. The models then treat
        the rarer items as unknown, not as absent.
    units : int, optional
        For incidence data: `clusters[j]` items occur in `sizes[j]` of this many sampling units.
    source : Source, optional
        Where the data came from. It plays no part in ``==``.

    Attributes
    ----------
    sizes, clusters : ndarray of int64
        Read-only and positive, with `sizes` increasing.
    n, k, largest : int
        The number of observations, the number of distinct items, and the largest count.
    by_unit : Spectrum or None
        If the data were read with their units, the incidence spectrum of the same items.
    order : Order or None
        If the data were read in their true order, what that shows.
    presences : Presences or None
        In an incidence spectrum that was read from a table, which units hold which items.

    See Also
    --------
    read : makes a spectrum from a file.

    Examples
    --------
    >>> Spectrum([1, 2, 70], [120, 31, 1])
    <Spectrum: n=252, k=152, largest=70>
    """

    units: int | None = None
    by_unit: "Spectrum | None" = None
    order: Order | None = None
    presences: "Presences | None" = None

    def __init__(
        self,
        sizes: ArrayLike,
        clusters: ArrayLike,
        *,
        min_count: int = 1,
        units: int | None = None,
        source: Source | None = None,
    ) -> None:
        self.min_count = whole_number("min_count", min_count)
        sizes = checked_counts(sizes, "size")
        clusters = checked_counts(clusters, "number of clusters")
        if sizes.size != clusters.size:
            raise InputError(
                f"sizes and clusters must have the same length, not {sizes.size} and "
                f"{clusters.size}."
            )
        self.source = _note_zeros(source or Source(), sum(clusters[sizes == 0].tolist()))
        keep = (clusters > 0) & (sizes >= self.min_count)
        if not keep.any():
            raise InputError(_why_empty(sizes[clusters > 0], self.min_count))
        self.n = _total(sizes[keep], clusters[keep])
        self.sizes, self.clusters = _merged(sizes[keep], clusters[keep])
        self.k = int(self.clusters.sum())
        self.largest = int(self.sizes[-1])
        if units is not None:
            self.units = whole_number("units", units)
            if self.largest > self.units:
                raise InputError(
                    f"An item cannot occur in {self.largest:,} of {self.units:,} units. Give the "
                    "number of units that were sampled, and counts of units, not of observations."
                )
        self._freeze()

    @classmethod
    def from_counts(cls, counts: Any, *, min_count: int = 1) -> Self:
        """Build a spectrum from the count of each item.

        Parameters
        ----------
        counts : list, array, Series, Counter, dict or networkx graph
            One whole number an item. Zeros are dropped with a note. A graph gives its degrees, or
            its out-degrees if it is directed.
        min_count : int, default 1
            As for `Spectrum`.

        Returns
        -------
        Spectrum

        Examples
        --------
        >>> Spectrum.from_counts({"the": 3, "whale": 1, "sea": 1}).clusters
        array([2, 1])
        """
        if is_network(counts):
            return cls.from_edges(counts, min_count=min_count)
        return cls(*np.unique(checked_counts(counts), return_counts=True), min_count=min_count)

    @classmethod
    def from_tokens(cls, tokens: Iterable[Any], *, min_count: int = 1) -> Self:
        """Build a spectrum from the observations themselves.

        Parameters
        ----------
        tokens : iterable
            Words, ids or any hashable values, compared as they are. A generator is not stored.
        min_count : int, default 1
            As for `Spectrum`.

        Returns
        -------
        Spectrum

        Examples
        --------
        >>> Spectrum.from_tokens("to be or not to be".split())
        <Spectrum: n=6, k=4, largest=2>
        """
        return cls.from_counts(token_counts(tokens), min_count=min_count)

    @classmethod
    def from_edges(cls, edges: Any, degree: str = "out", *, min_count: int = 1) -> Self:
        """Build the spectrum of a network's degrees.

        Parameters
        ----------
        edges : iterable, array, DataFrame, sparse matrix or networkx graph
            Rows of ``(source, target)`` or ``(source, target, weight)``, a sparse adjacency
            matrix, or a graph. An edge of weight w counts w times. ``G.edges`` gives the edges of
            the graph G without their weights.
        degree : {"out", "in", "total"}, default "out"
            Count an edge at its source, at its target, or at both. An undirected graph always
            counts both.
        min_count : int, default 1
            As for `Spectrum`.

        Returns
        -------
        Spectrum

        Examples
        --------
        >>> Spectrum.from_edges([("a", "b"), ("a", "c"), ("b", "c")], degree="in")
        <Spectrum: n=3, k=2, largest=2>
        """
        degrees, found = count_degrees(edges, degree)
        sizes, clusters = np.unique(checked_counts(degrees), return_counts=True)
        return cls(sizes, clusters, min_count=min_count, source=Source(edges=found))

    def cut(self, min_count: int) -> Self:
        """Drop the rarer items, and mark the spectrum as left-truncated.

        Parameters
        ----------
        min_count : int
            The least count to keep.

        Returns
        -------
        Spectrum
        """
        min_count = whole_number("min_count", min_count)
        if min_count < self.min_count:
            raise InputError(
                f"These data are already truncated at {self.min_count}, so "
                f"{Option('min_count', min_count)} cannot be used: the smaller counts are gone."
            )
        source = self.source
        if min_count >= self.sizes[0]:
            kept = tuple(found for found in source.diagnostics if found.code != SEEMS_TRUNCATED)
            source = replace(source, diagnostics=kept)
        part = type(self)(
            self.sizes, self.clusters, min_count=min_count, units=self.units, source=source
        )
        if min_count == 1:  # otherwise they would describe other items
            part.by_unit, part.order, part.presences = self.by_unit, self.order, self.presences
        return part

    def to_csv(self) -> str:
        """Write the spectrum as CSV.

        Returns
        -------
        str
            The text, with the header ``size,clusters``.
        """
        rows = zip(self.sizes.tolist(), self.clusters.tolist(), strict=True)
        return "size,clusters\n" + "".join(f"{size},{clusters}\n" for size, clusters in rows)

    def to_frame(self) -> "pd.DataFrame":
        """Give the spectrum as a table.

        Returns
        -------
        pandas.DataFrame
            The columns are ``size`` and ``clusters``.
        """
        import pandas as pd

        return pd.DataFrame({"size": self.sizes, "clusters": self.clusters})

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Spectrum):
            return NotImplemented
        return self._key() == other._key()

    def __hash__(self) -> int:
        return hash(self._key())

    def __repr__(self) -> str:
        name = f" of {self.source.name!r}" if self.source.name else ""
        cut = f", min_count={self.min_count:_}" if self.min_count > 1 else ""
        cut += f", units={self.units:_}" if self.units else ""
        return f"<Spectrum{name}: n={self.n:_}, k={self.k:_}, largest={self.largest:_}{cut}>"

    def __setstate__(self, state: dict[str, Any]) -> None:
        # Arrays come back writable from a pickle or a deep copy.
        self.__dict__.update(state)
        self._freeze()

    def _freeze(self) -> None:
        self.sizes.flags.writeable = self.clusters.flags.writeable = False

    def _key(self) -> tuple[int, int | None, bytes, bytes]:
        return self.min_count, self.units, self.sizes.tobytes(), self.clusters.tobytes()


def as_spectrum(data: Any, *, min_count: int | None = None) -> Spectrum:
    """A public function's data as a `Spectrum`, left-truncated at `min_count` if that is given."""
    spectrum = data if isinstance(data, Spectrum) else Spectrum.from_counts(data)
    return spectrum if min_count is None else spectrum.cut(min_count)


def truncation_warning(spectrum: Spectrum) -> Diagnostic | None:
    """A warning if the spectrum seems to be left-truncated, and is not marked so."""
    least = int(spectrum.sizes[0])
    if spectrum.min_count > 1 or least == 1 or spectrum.units or spectrum.k < _FEWEST_TO_JUDGE:
        return None
    # Items crowd against a threshold, but thin out towards the rarest of a complete list.
    sizes, clusters = spectrum.sizes, spectrum.clusters
    rarest = clusters[sizes < 2 * least].sum()
    median = sizes[np.searchsorted(clusters.cumsum(), spectrum.k / 2)]
    lowest = clusters[sizes <= (least + median) / 2].sum()
    is_hump = sizes[-1] < 4 * median and clusters[0] < 10 and lowest < spectrum.k / 5
    if is_hump or sizes.size == 1 or rarest < np.clip(spectrum.k / 5, 5, 10):
        return None
    return Diagnostic(
        SEEMS_TRUNCATED,
        "The least count is {least}, so the rarer items seem to have been left out. Fitted as if "
        "complete, such a list gives wrong estimates. Use {whole} if it holds every item with that "
        "count or more. Use {top} if it holds only the top N items, since some items with the "
        "least count are then missing.",
        least=least,
        whole=Option("min_count", least),
        top=Option("min_count", least + 1),
    )


def _note_zeros(source: Source, zeros: int) -> Source:
    if not zeros:
        return source
    note = f"Dropped {zeros:,} item{'s' if zeros > 1 else ''} with a count of 0."
    return replace(source, notes=(*source.notes, note))


def _why_empty(sizes: NDArray[np.int64], min_count: int) -> str:
    if sizes.size == 0:
        return "There are no counts."
    if sizes.max() == 0:
        return "Every count is 0, so nothing was observed."
    return f"No count reaches {Option('min_count', min_count)}: the largest is {sizes.max()}."


def _total(sizes: NDArray[np.int64], clusters: NDArray[np.int64]) -> int:
    """The number of observations; a first sum in floats shows that int64 will not overflow."""
    rough = float((sizes.astype(float) * clusters).sum())
    if rough > 2 * LARGEST_TOTAL or (total := int(sizes @ clusters)) > LARGEST_TOTAL:
        raise InputError(
            f"The counts add up to {rough:.3g}, above the limit of 2^53 = {LARGEST_TOTAL:,}."
        )
    return total


def _merged(
    sizes: NDArray[np.int64], clusters: NDArray[np.int64]
) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    if (sizes[1:] > sizes[:-1]).all():
        return sizes, clusters
    order = np.argsort(sizes)
    distinct, starts = np.unique(sizes[order], return_index=True)
    return distinct, np.add.reduceat(clusters[order], starts)
