"""What a `Posterior` says: evidence, checks, replicates, forecasts and backtests."""
