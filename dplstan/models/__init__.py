"""The models, in numpy.

`processes` has the random measures, and `simulation` draws data from them. A `model.Model` joins a
process to its Stan program and its `priors`, and works on many `draws` at once. `catalogue` lists
the models, of which `rivals` has the two with no power law. `curve` is any of them on a grid.
"""
