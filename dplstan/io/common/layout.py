"""What a table is: the one value that passes from understanding a table to counting it."""

from dataclasses import dataclass, field

ITEMS_IN_ROWS, SAMPLES_IN_ROWS = WIDE = ("items-by-samples", "samples-by-items")
FORMATS = ("counts", "spectrum", "tokens", "text", "edges", "matrix-market", *WIDE)

Columns = tuple[int, ...]
# The type that a file declares for a column: TEXT, NUMBER, or the levels of a factor in order.
Kind = str | tuple[str, ...]
TEXT, NUMBER = "text", "number"


@dataclass(frozen=True)
class Notation:
    """What is known of how a table writes its values."""

    kinds: dict[str, Kind] = field(default_factory=dict)  # by the name of the column
    decimal: str | None = "."  # None if a person may have written the numbers in any style
    separator: str = ""


@dataclass(frozen=True)
class Layout:
    """Which columns are what. Options, a tool's entry and the guess each fill in what is None."""

    format: str | None = None  # one of FORMATS
    # The columns that name the item: rows that agree in them are added up. With none, each row is
    # an item, or each column. A spectrum has its sizes here, and an edge list its two ends.
    items: Columns | None = None
    samples: Columns | None = None  # with none, each column or row of a wide table is a sample
    counts: Columns | None = None  # a wide table has several; with none, a row is one observation
    labels: Columns = ()  # what to call a row that is an item or a sample of its own
    start: int = 0  # the number of the line or row at which the data start
    only: str | None = None  # the one sample to take
    degree: str | None = None  # the ends at which an edge counts, if the file says so
    directed: bool = False  # the file says that its edges run from the source to the target
    absent: frozenset[str] = frozenset()  # what stands for 0, such as an empty cell or a dash
    apart: Columns = ()  # columns of counts that lie beyond a column of text, so may be none
    exact: bool = False  # the format is known to have no totals or remarks among its rows
