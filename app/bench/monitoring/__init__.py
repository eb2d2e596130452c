"""The monitor of a run: the device's own readings, on the run's timeline."""
