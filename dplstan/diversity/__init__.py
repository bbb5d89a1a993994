"""How diverse? `population` makes a whole population of each draw, and `sizes` says what samples
of other sizes would show of it. `samples` sums both up in a row, at an effort that several samples
have in common.
"""
