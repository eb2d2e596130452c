"""I-V tracers: instruments that measure a curve."""

from . import iv_swinger2, keithley_2400, keithley_2450, rigol_dl3000

DRIVERS = (keithley_2400.DRIVER, keithley_2450.DRIVER, rigol_dl3000.DRIVER, iv_swinger2.DRIVER)
