"""From bytes to rows, with no guess about what they mean.

`streams` unpacks and decodes. In text, `chunks` divides the lines into cells as a `dialect` says.
`workbooks`, `stores` and `r_files` open the files that are not text, and `foreign` names those that
cannot be read. The result is a `table.Table`.
"""

from .chunks import Chunk, Row
from .dialect import Dialect
from .streams import Text
from .table import Table, table_of_columns, table_of_rows

__all__ = ["Chunk", "Dialect", "Row", "Table", "Text", "table_of_columns", "table_of_rows"]
