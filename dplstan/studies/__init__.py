"""Many samples, and what is known about them.

`study` holds the samples and their metadata. `sheets` finds the table in a file of metadata, and
`metadata` matches it to the samples by name. `groups` compares groups of samples, with no model.
`overview` gathers all that is said of a study, for the command and the page.
"""
