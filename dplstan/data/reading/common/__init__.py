"""The values and words that every step of reading shares.

`options` is what the user said, `layout` what a table is, and `report` what the user is told.
`vocabulary` knows the names in headers and labels, and `numbers` the ways to write a count.
"""
