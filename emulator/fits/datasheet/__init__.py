"""Fit a Module to a datasheet."""

from .methods import METHODS, fit_datasheet, fit_quietly

__all__ = ["METHODS", "fit_datasheet", "fit_quietly"]
