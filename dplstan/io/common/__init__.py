"""The values and words that every step of reading shares.

`options` is what the user said, `layout` what a table is, and `report` what the user is told.
`vocabulary` knows the names in headers and labels, and `numbers` the ways to write a count.
"""

from ...base.errors import InputError
from ...base.messages import Option
from . import vocabulary as words
from .layout import Layout
from .options import Options
from .report import AmbiguousInputError, Flags, Report, cite, flags, no_such

__all__ = [
    "AmbiguousInputError",
    "Flags",
    "InputError",
    "Layout",
    "Option",
    "Options",
    "Report",
    "cite",
    "flags",
    "no_such",
    "words",
]
