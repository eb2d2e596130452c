"""Ordinary CV/CC supplies, which the software loop steers along a curve."""

from . import korad, riden, rigol_dp800, siglent_spd, tdk_genesys

DRIVERS = (rigol_dp800.DRIVER, siglent_spd.DRIVER, korad.DRIVER, tdk_genesys.DRIVER, riden.DRIVER)
