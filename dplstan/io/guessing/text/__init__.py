"""From lines to a table.

`tables` finds a table of counts, and `sample_tables` one of metadata. Both rest on `separators`.
"""
