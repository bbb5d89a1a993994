"""Whatever the user gave, as a count matrix or as metadata.

`inputs` tells a path, a folder, a list of files, a stream and an object apart. `folders` reads many
files, and `files` one, which `archives` unwraps. `objects` has Python's objects. `tables` takes
each table of counts along the one path. `metadata` reads a table of samples.
"""
