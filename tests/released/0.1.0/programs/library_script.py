"""Fits, curves, profiles and a simulated instrument, with the members of what they return."""

from pytest import approx

from pvemu.emulator import (
    Array,
    Datasheet,
    MeasuredModel,
    TableRules,
    VirtualClock,
    fit_datasheet,
    fit_sweep,
    read_datasheet,
    read_sweep,
    refit_module,
)
from pvemu.profiles import LiveProfile, open_profile
from pvemu.sim import Fault, SimLink, create_instrument

module = fit_datasheet(Datasheet(voc=32.9, isc=8.21, vmp=26.3, imp=7.61, cells=54, beta_voc="-123 mV/K"))
curve = module.curve(irradiance=1000, temperature=25)
assert (curve.voc, curve.isc, curve.vmp, curve.imp) == approx((32.9, 8.21, 26.3, 7.61), rel=1e-4)
assert (*curve.current([0, 26.3]), curve.voltage(7.61)) == approx((8.21, 7.61, 26.3), rel=1e-4)
table = curve.table(128, TableRules(voltage_decimals=3, current_decimals=4))
assert len(table.voltage) == 128 and table.pmp == approx(26.3 * 7.61, rel=1e-3)
peaks = Array(module, series=3, shade=[1, 0.6, 0.3]).curve().peaks
assert [peak.power for peak in peaks] == approx([177, 253, 202], rel=0.03)
assert peaks[0].voltage * peaks[0].current == approx(peaks[0].power)

fit = fit_sweep(table.voltage, table.current, cells=54, temperature=25, objective="current")
photocurrent, saturation_current, resistance_series, resistance_shunt, nNsVth = fit.parameters
assert fit.rmse < 0.01 and photocurrent == approx(8.21, rel=0.01) and fit.curve.pmp == approx(curve.pmp, rel=2e-3)
sweep = read_sweep("sweep.csv")
refit = refit_module(fit_datasheet(read_datasheet("module.toml")), sweep)
assert abs(refit.after.pmp_error) < 0.01 and abs(refit.before.pmp_error) < 0.3
assert refit.model.curve(850, 40).pmp == approx(sweep.pmp, rel=0.01)
assert MeasuredModel.from_sweep(sweep).curve(850, 40).pmp == approx(sweep.pmp, rel=0.01)

day = open_profile("clear-day", day="06-21", tilt=30)
assert day.at(0).irradiance == 0 and 700 < day.at(12 * 3600).irradiance < 1200
live = LiveProfile(irradiance=200, temperature=25)
live.set(irradiance=900)
irradiance, temperature, shade = live.at(0)
assert (irradiance, temperature, shade) == (900, 25, None)

clock = VirtualClock()
supply = create_instrument("rigol-dp800", clock, load="resistor:10")
link = SimLink(supply, clock, faults=[Fault("trip", 2)])
link.write(b":APPL CH1,5,1;:OUTP CH1,ON\n")
clock.sleep(1)
assert supply.operating_point() == approx((5, 0.5), rel=0.02)
link.write(b":MEAS:VOLT? CH1\n")
assert float(link.read(timeout_s=1)) == approx(5, rel=0.02)
link.write(b":OUTP? CH1\n")
assert link.read(timeout_s=1) == b"OFF\n"
