"""Fits to measured I-V sweeps."""

from .fit import METHODS, MODELS, OBJECTIVES, fit_sweep
from .result import SweepFit

__all__ = ["METHODS", "MODELS", "OBJECTIVES", "SweepFit", "fit_sweep"]
