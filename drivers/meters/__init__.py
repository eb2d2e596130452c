"""Power meters."""

from . import hioki_pw, yokogawa_wt

DRIVERS = (hioki_pw.DRIVER, yokogawa_wt.DRIVER)  # Hioki's line ending comes first in detection, since both take it
