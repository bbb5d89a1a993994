"""How diverse? `population` makes a whole population of each draw, and `samples` sums one up in
a row, at an effort that several samples have in common.
"""
