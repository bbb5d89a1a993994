"""Whatever the user gave, as a count matrix or as metadata.

`inputs` tells a path, a folder, a list of files, a stream and an object apart. `folders` reads many
files, whose items `item_keys` matches. `files` reads one: `archives` unwraps it, and `sheets` picks
among its tables. `objects` has Python's objects. `tables` takes each table of counts along the one
path. `metadata` reads a table of samples from the same kinds of file.
"""
