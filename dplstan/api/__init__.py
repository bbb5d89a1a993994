"""The public calls and their results: `fit`, `Fit`, `Comparison` and batches."""
