"""The public calls that fit models, and their results.

`fitting` makes a `Fit` (in `result`), `comparison` a `Comparison`, and `importing` a `Fit` from
CmdStan's files. `many`, `forecasts` and `diversity` do the like for many data sets, in one table.
"""
