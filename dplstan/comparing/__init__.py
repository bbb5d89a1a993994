"""Which model? `evidence` scores a fit, and `checks` and `replicates` hold it to the data.
`prior_predictive` does the same for its prior.

`evaluation` does all three for each fit as it arrives, and `ranking` orders the results.
`exponents` and `local_exponent` say what a fit found, and `verdict` puts it all in words.
"""
