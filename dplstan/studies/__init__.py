"""Many samples, and what is known about them.

`study` holds the samples and their metadata. `sheets` finds the table in a file of metadata, and
`metadata` matches it to the samples by name. `variables` takes a column as groups or as numbers.
`contrasts` compares the groups at a common size, with `design` choosing who takes part and
`regression` doing the sums, and `wording` says the result in sentences.
"""
