"""Standard MPPT tests: their rows, running them, and the verdict."""
