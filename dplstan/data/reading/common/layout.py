"""What a table is: the one value that passes from understanding a table to counting it."""

from dataclasses import dataclass

ITEMS_IN_ROWS, SAMPLES_IN_ROWS = WIDE = ("items-by-samples", "samples-by-items")
FORMATS = ("counts", "spectrum", "tokens", "text", "edges", "matrix-market", *WIDE)

Columns = tuple[int, ...]


@dataclass(frozen=True)
class Layout:
    """Which columns of a table are what. The user's options, a tool's entry and the guess each
    fill in what those before them have left as None.

    Attributes
    ----------
    format : str
        One of `FORMATS`.
    items : tuple of int
        The columns that name the item: rows that agree in them are added up. If there are none,
        each row is an item, or in a table of samples by items each column. In a spectrum this is
        the column of sizes, and in an edge list the two ends.
    samples : tuple of int
        The columns that name the sample. In a wide table without them, each column of counts is a
        sample, or each row.
    counts : tuple of int
        The columns of counts, of which a wide table has several. If there are none, each row is
        one observation.
    labels : tuple of int
        The columns that say what to call a row, where each is an item or a sample of its own.
    start : int
        The number of the line or row at which the data start.
    only : str
        The one sample to take.
    degree : str
        The ends at which an edge counts, where the file says so and not the user.
    absent : frozenset of str
        What stands for a count of 0, such as an empty cell or a dash.
    apart : tuple of int
        The columns of counts that lie beyond a column of text, and so may not be counts at all.
    exact : bool
        The format is known to have no totals or remarks among its rows.
    """

    format: str | None = None
    items: Columns | None = None
    samples: Columns | None = None
    counts: Columns | None = None
    labels: Columns = ()
    start: int = 0
    only: str | None = None
    degree: str | None = None
    absent: frozenset[str] = frozenset()
    apart: Columns = ()
    exact: bool = False
