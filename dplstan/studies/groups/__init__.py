"""Do the groups differ? Nothing here uses Stan.

`design` chooses the samples and their common size. `effects` compares the groups by `regression`,
and `repeated` does so for groups that are followed over time.

`contrasts` applies those to each sample's diversity. `composition` applies them to each item, and
tests the samples' `distances` by `permanova`. `wording` says the results in sentences.
"""
