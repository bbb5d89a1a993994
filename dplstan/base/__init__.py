"""What every layer uses: errors, seeds, progress, writing files, formatting and numerics."""
