"""Do the groups differ? Nothing here uses Stan or random numbers.

`variables` takes a column of the metadata as levels or as numbers, and `design` chooses the samples
and their common size. `contrasts` measures each sample at that size and compares the groups by
`regression`. `wording` says the result in sentences.
"""
