"""From a layout to counts by item and sample. Everything that is read goes this way.

`stated` lays the user's options over what a tool's entry knows. `cells` counts a table by its
layout, and `plain` the input that needs none. Both give a `matrix.CountMatrix`, with its
items and samples named by `labels`. `spectra` pools the counts or splits them by sample. `order`
measures their true order, and `networks` describes a list of edges.
"""
