"""From a layout to counts by item and sample. Everything that is read goes this way.

`cells` counts a table by its layout, and `plain` the input that needs none. Both give a
`matrix.CountMatrix`, with its items and samples named by `labels`. `spectra` pools the counts or
splits them by sample, and `order` measures their true order.
"""
