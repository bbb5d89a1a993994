"""All that the reader infers from the content. What the user or the file states is never guessed.

`text` finds the table in a text or a worksheet, `layouts` says what its columns are, and `margins`
leaves out the rows and columns that are not data.

These rules are frozen. A new doubtful case becomes an `AmbiguousInputError`, not another rule.
"""
