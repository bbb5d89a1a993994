"""From rows to a layout. What is stated is never guessed.

`stated` lays the user's options over what a tool's entry knows. `guess` decides what kind of table
the rest shows, from the `columns` of its first rows, and `pairs` tells two columns of bare numbers
apart. `long`, `wide` and `edges` each complete a layout of their kind; `axes` tells the items from
the samples for them. Before all this, `filling` repeats a sample's name where only one row has it.
"""
