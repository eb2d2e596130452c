"""Solar array simulators: sources that hold a curve themselves."""

from . import keysight_pv8900

DRIVERS = (keysight_pv8900.DRIVER,)
