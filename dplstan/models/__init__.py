"""The models, in numpy.

`processes` has the random measures, and `simulation` draws data from them. `model` says what the
package asks of a model, which works on many `draws` at once and gives each as a `curve`. Its kinds
are `closed_form` (with `integrated` and `alternatives`), `flexible` and `levy`. `catalogue` lists
the built-in ones, and `stan_files` finds their programs. Their `parameters` have `priors`, on the
scales that `transforms` lead to.
"""
