"""Counts, from a file or an object to a checked `Spectrum`, and what needs no model."""
