"""Many samples, and what is known about them.

`study` holds the samples and their metadata, and `reading` makes one from files. `sheets` finds the
table in a file of metadata, and `metadata` matches it to the samples by name. `groups` compares
groups of samples, with no model. `filtering` notices that the rarest items were removed.

`fitting` decides which samples share a curve (`model`, whose mode `centring` finds), `parts`
samples it, and `result` and `to_arviz` hold the answers. `overview` gathers all that the command
and the page say.
"""
