"""From rows to a layout.

`detection` decides what kind of table this is, from the `columns` of its first rows; `pairs` tells
two columns of bare numbers apart. `long`, `wide` and `edges` each complete a layout of their kind.
They ask `counts` for the counts, `samples` for the samples, and `orientation` for which is which.
"""
