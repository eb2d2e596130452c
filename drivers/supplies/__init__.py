"""Ordinary CV/CC supplies, which the software loop steers along a curve."""

DRIVERS = ()
