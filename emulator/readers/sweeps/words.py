"""The words by which tracers and labs tell a curve's own readings from what stands beside them."""

from ...vocabulary.quantities import UNSPACED
from ...vocabulary.spelling import word_list

# Quantities that stand beside voltage and current, and are neither.
OTHER = word_list(
    "power p watt watts leistung puissance potencia potenza vermogen moc мощность 功率 電力 전력 resistance r ohm ohms "
    "widerstand resistencia time t date timestamp zeit temps tiempo tempo index idx no nr point points step status "
    "mode intensity efficiency eff pce ff wavelength frequency capacitance"
)
# Voltages and currents that are not the device's own measured ones.
ASIDE = word_list(
    "set setpoint setting control ctrl programmed target commanded soll sollwert ref reference monitor photodiode "
    "err error std stdev sigma uncertainty fit fitted model simulated limit compliance range shunt abs log supply "
    "battery pyranometer dac diode"
)
# What may follow V, U, I or J without a break, as in Vmeas.
SYMBOL_ENDINGS = ASIDE | word_list(
    "m meas measured mess pv cell mod module panel dut raw corr cor opc stc out in load dc exp data light dark fw rv "
    "fwd rev for bias app source sense bus solar"
)
CURVE_ID = word_list("curve sweep scan trace run direction pixel device sample module id kurve messung curva courbe")

# These tell a legacy code page from the others.
FOREIGN = (*UNSPACED, "напряжение", "напруга", "ток", "ρεύμα", "napięcie", "prąd", "napětí")
