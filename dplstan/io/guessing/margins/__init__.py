"""The rows and columns of a count matrix that are not data.

`trimming` leaves them out, or asks. `sums` finds totals and statistics, and `non_counts` finds
covariates and unassigned reads. Both look along one `axis` at a time: the items, or the samples.
Their comments call an entry of either axis a row.
"""
