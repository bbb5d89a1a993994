"""From a spectrum to a `Posterior`: Stan programs, engines, diagnostics and storage."""
