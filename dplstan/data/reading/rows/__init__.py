"""From bytes to rows, with no guess about what they mean.

`streams` unpacks and decodes. In text, `dialect` and `quoting` find how lines divide into cells,
`chunks` divides them, and `heading` finds the header; `prose` knows running text. `workbooks` and
`stores` open the files that are not text, and `foreign` names those that cannot be read. The result
is a `table.Table`.
"""
