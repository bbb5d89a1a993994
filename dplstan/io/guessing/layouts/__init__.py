"""From rows to a layout.

`detection` decides by `rules` what kind of table this is, from the `columns` of its first rows;
`pairs` tells two columns of bare numbers apart, and `one_column` knows what `column` names.
`long`, `wide` and `edges` each complete a layout of their kind. They ask `counts` for the counts,
`samples` for the samples, `orientation` for which is which, and `repeats` about repeated labels.
Before all this, `filling` repeats a sample's name where only one row has it.
"""
