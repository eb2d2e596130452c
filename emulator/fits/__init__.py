"""Fits of a model to a datasheet or to measured sweeps."""
