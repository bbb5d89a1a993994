"""Many samples, and what is known about them.

`samples` holds the samples, and `metadata` matches a table to them by name. `variables` takes one
of its columns as levels or as numbers, and `groups` compares groups of samples, with no model.
`filtering` notices that the rarest items were removed.

`fitting` decides which samples share a curve. `model` describes that curve, `laplace` finds its
mode, and `joint` samples it. `result` holds all the fits, and gives each sample's answers.
"""
