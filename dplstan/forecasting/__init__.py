"""What will more data bring?

`forecaster` has the methods that users call. `efforts` turns their question into sample sizes. A
future says what the draws expect at a size: `process_future` for a model with parameters,
`curve_future` for the flexible one, and `repeats` for the items seen r times or more. `forecasts`
makes tables with bands from the futures, and `targets` finds the effort that a target needs.
`assumptions` is about where further data come from, `totals` about all the items that there are,
and `backtests` about the real error. `outlook` gathers these for the command and the report.
"""
