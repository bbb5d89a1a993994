"""Which items two samples share, and how alike their populations are.

`selection` picks two samples' `counts`. `model` is stan/overlap.stan in numpy, and `posterior`
samples it. `prediction` turns the draws into answers, for which `items` simulates the items.
"""
