"""The models, in numpy: their processes, simulation, priors and catalogue."""
