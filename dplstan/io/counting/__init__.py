"""From a layout to counts by item and sample. Everything that is read goes this way.

`cells` counts a table by its layout, and `plain` the input that needs none. Both give a
`tally.Tally`, with its items and samples named by `labels`. `margins` then leaves out the rows and
columns that are not data, on the evidence of `sums` and `strangers`. `spectra` pools the tally or
splits it by sample, and `order` measures its true order.
"""
