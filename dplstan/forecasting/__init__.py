"""What will more data bring?

`query` has the question and its answer as types, and `efforts` turns it into sample sizes. A
`predictor` says what the draws expect at a size: `process_predictor` by closed forms,
`curve_predictor` from any model's curve, and `repeats` for the items seen r times or more.
`predicting` makes prediction intervals from them, and `targets` finds the effort that a target
needs. `assumptions` is about where further data come from, and `backtests` about the real error.
`totals` counts all the items that there are, with `negative_binomial` as a check, and `graphs` a
graph's nodes and edges. `summary` gathers these for the commands and the report.
"""
