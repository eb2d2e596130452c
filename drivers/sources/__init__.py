"""Solar array simulators: sources that hold a curve themselves."""

from . import chroma_62000h_s, ea, keysight_e4360, keysight_pv8900

DRIVERS = (keysight_pv8900.DRIVER, keysight_e4360.DRIVER, chroma_62000h_s.DRIVER, ea.DRIVER)
