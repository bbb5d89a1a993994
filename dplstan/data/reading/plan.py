"""The outcome of deciding what a table means, and the input to counting it."""

from dataclasses import dataclass, field


@dataclass(frozen=True)
class Plan:
    """How to count a table. Columns are given by their indices.

    Attributes
    ----------
    format : str
        One of `FORMATS`.
    values : list of int
        The columns to add up: counts, samples, numbers of clusters, or weights of edges.
    labels : list of int
        The columns that say what is counted: items, tokens, sizes, or the two ends of an edge.
    numeric_labels : bool
        The labels are numbers, so that ``12.0`` is ``12`` and ``Total`` is not a label.
    merge : bool
        Rows with the same label are one item.
    sample : str or None
        The one row to count, in a table whose rows are samples.
    blank_is_zero : bool
        The table leaves its zeros out.
    unit : int or None
        The column that names the sampling unit of each record.
    exact : bool
        The format is known to have no totals or remarks among its rows.
    """

    format: str
    values: list[int] = field(default_factory=list)
    labels: list[int] = field(default_factory=list)
    numeric_labels: bool = False
    merge: bool = False
    sample: str | None = None
    blank_is_zero: bool = False
    unit: int | None = None
    exact: bool = False
