"""Which model? The evidence, the predictive checks and the verdict.

`evidence` scores a fit. `checks`, `replicates` and `prior_predictive` compare it with the data.
`evaluation` runs the first three on each fit as it arrives, and `ranking` orders the results.
`exponents` and `local_exponent` say what a fit found, and `verdict` puts it all in words.
"""
