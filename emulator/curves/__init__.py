"""I-V curves and the equations behind them."""

from ..floats import Floats
from .curve import Curve, Peak
from .diode import Parameters
from .point_curve import PointCurve
from .single_diode import DiodeCurve

__all__ = ["Curve", "DiodeCurve", "Floats", "Parameters", "Peak", "PointCurve"]
