"""Fits to measured I-V sweeps, and modules refitted to them."""

from .fit import METHODS, MODELS, OBJECTIVES, fit_sweep
from .refit import Refit, refit_module
from .result import SweepFit

__all__ = ["METHODS", "MODELS", "OBJECTIVES", "Refit", "SweepFit", "fit_sweep", "refit_module"]
