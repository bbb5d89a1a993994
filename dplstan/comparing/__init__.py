"""Which model? `evidence` ranks the fits, `checks` and `replicates` hold each one to the data,
`exponents` and `local_exponent` say what it found, and `verdict` puts all that in words.
"""
