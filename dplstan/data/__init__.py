"""The `Spectrum`, and what can be worked out from it without a model."""
