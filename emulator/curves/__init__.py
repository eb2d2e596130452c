"""I-V curves and the equations behind them."""

from .curve import Curve, Peak
from .diode import Floats, Parameters
from .point_curve import PointCurve
from .single_diode import DiodeCurve

__all__ = ["Curve", "DiodeCurve", "Floats", "Parameters", "Peak", "PointCurve"]
