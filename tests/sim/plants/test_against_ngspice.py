"""The averaged plants against the same circuits switching cycle by cycle in ngspice."""

import shutil
import subprocess

import numpy as np
import pytest

from pvemu.sim import Drive, make_load
from pvemu.sim.physics.characteristic import Characteristic
from pvemu.sim.physics.terminals import Terminals

pytestmark = pytest.mark.skipif(not shutil.which("ngspice"), reason="ngspice is not installed")

HENRIES, FARADS, OHMS, BATTERY_OHMS, DIODE_V = 47e-6, 100e-6, 0.05, 0.05, 0.4
CYCLE_S, STEP_AT_S, END_S = 20e-6, 0.006, 0.011
SLOPE_V, SATURATION_A = 1.5, 2e-9
SWITCHES = {
    ("buck", False): "S1 pv sw gate 0 switch\nBD 0 sw I=1e3*uramp(-v(sw)-{diode})",
    ("buck", True): "S1 pv sw gate 0 switch\nS2 sw 0 one gate switch",
    ("boost", False): "S1 sw 0 gate 0 switch\nBD sw out I=1e3*uramp(v(sw,out)-{diode})",
    ("boost", True): "S1 sw 0 gate 0 switch\nS2 sw out one gate switch",
}
NETLIST = """plant
BPV 0 cells I={isc}-{saturation}*(exp(min(v(cells),40)/{slope})-1)
VPV cells pv 0
CIN pv 0 {farads} IC={start}
{switches}
L1 {coil_from} coil {henries} IC=0
RL coil {coil_to} {ohms}
RSW sw 0 1e5
VOUT out smooth 0
COUT smooth 0 1e-3 IC={battery}
RB smooth cell {battery_ohms}
VB cell 0 {battery}
VONE one 0 1
VA first 0 PULSE(0 1 0 1n 1n {first_on} {cycle})
VC second 0 PULSE(0 1 0 1n 1n {second_on} {cycle})
BG gate 0 V=time<{step_at} ? v(first) : v(second)
.model switch SW(VT=0.5 RON=1e-4 ROFF=1e7)
.options method=gear reltol=1e-4
.control
tran 0.2u {end} 0 1u uic
wrdata waves.txt v(pv) i(VPV) i(VOUT) i(L1)
quit
.endc
.end
"""


def switching(folder, kind, battery, isc, duties, rectify):
    """For each cycle, the means of the panel's voltage and current and the output current; and the coil's least."""
    netlist = NETLIST.format(
        switches=SWITCHES[kind, rectify].format(diode=DIODE_V),
        **dict(zip(("coil_from", "coil_to"), ("sw", "out") if kind == "buck" else ("pv", "sw"), strict=True)),
        isc=isc,
        saturation=SATURATION_A,
        slope=SLOPE_V,
        start=27,
        farads=FARADS,
        henries=HENRIES,
        ohms=OHMS,
        battery=battery,
        battery_ohms=BATTERY_OHMS,
        cycle=CYCLE_S,
        end=END_S,
        first_on=duties[0] * CYCLE_S - 1e-9,
        second_on=duties[1] * CYCLE_S - 1e-9,
        step_at=STEP_AT_S,
    )
    if kind == "buck":  # the plants have no output capacitor, and only a boost needs one to smooth its pulses
        netlist = netlist.replace("COUT", "*COUT")
    (folder / "plant.cir").write_text(netlist)
    subprocess.run(["ngspice", "-n", "-b", "plant.cir"], cwd=folder, check=True, capture_output=True, timeout=300)
    columns = np.loadtxt(folder / "waves.txt").T
    times, edges = columns[0], np.linspace(0, END_S, round(END_S / CYCLE_S) + 1)
    areas = [np.append(0, np.cumsum(np.diff(times) * (wave[1:] + wave[:-1]) / 2)) for wave in columns[1:7:2]]
    means = np.array([np.diff(np.interp(edges, times, area)) / CYCLE_S for area in areas])
    return means, columns[7][times > END_S - 5 * CYCLE_S].min()


def averaged(kind, battery, isc, duties, rectify, cycles_a_step=1):
    class Fixed:
        duty = duties[0]

        def control(self, sensors):
            return Drive(self.duty, rectify=rectify)

    volts = np.linspace(0, SLOPE_V * np.log1p(isc / SATURATION_A), 2000)
    curve = Characteristic(volts.tolist(), [*(isc - SATURATION_A * np.expm1(volts[:-1] / SLOPE_V)).tolist(), 0.0])
    parts = f"inductance={HENRIES},capacitance={FARADS},ohms={OHMS},battery_ohms={BATTERY_OHMS},diode={DIODE_V}"
    controller, terminals, means = Fixed(), Terminals(), []
    plant = make_load(controller, plant=f"{kind}:battery={battery},pwm_hz={1 / CYCLE_S},{parts}", rate=1000)
    plant.draw(curve, terminals, 0.1005)  # it is called half a period in, and so again at this very instant
    for step in range(round(END_S / CYCLE_S / cycles_a_step)):
        seconds = cycles_a_step * CYCLE_S
        if (step + 0.5) * seconds > STEP_AT_S - 0.0005:
            controller.duty = duties[1]
        before = np.array([terminals.volt_seconds, terminals.charge_C, plant.output_C])
        plant.draw(curve, terminals, seconds)
        means.append((np.array([terminals.volt_seconds, terminals.charge_C, plant.output_C]) - before) / seconds)
    return np.array(means).T


@pytest.mark.parametrize(
    ("kind", "battery", "isc", "duties", "rectify", "conduction"),
    [
        ("buck", 12.8, 8, (0.48, 0.55), False, "continuous"),
        ("buck", 12.8, 0.5, (0.30, 0.33), False, "discontinuous"),
        ("buck", 12.8, 4, (0.50, 0.35), False, "discontinuous"),
        ("buck", 12.8, 0.5, (0.50, 0.47), True, "reversing"),
        ("boost", 48, 8, (0.42, 0.48), False, "continuous"),
        ("boost", 48, 1, (0.22, 0.27), False, "discontinuous"),
    ],
)
def test_in_steady_state_and_after_a_step_of_duty(tmp_path, kind, battery, isc, duties, rectify, conduction):
    expected, least_A = switching(tmp_path, kind, battery, isc, duties, rectify)
    assert conduction == ("continuous" if least_A > 0.1 else "reversing" if least_A < -0.1 else "discontinuous")
    found, step = averaged(kind, battery, isc, duties, rectify), round(STEP_AT_S / CYCLE_S)

    for steady in (slice(step - 25, step), slice(-25, None)):
        assert found[:, steady].mean(axis=1) == pytest.approx(expected[:, steady].mean(axis=1), rel=0.01)
    # Over each five cycles after the step, as a share of each quantity's highest.
    blocks = [means[:, step:].reshape(3, -1, 5).mean(axis=2) for means in (found, expected)]
    errors = np.abs(blocks[0] - blocks[1]).max(axis=1) / np.abs(expected[:, step - 5 :]).max(axis=1)
    assert errors.max() < 0.05
    # The controller's own period is too long to see that swing, and must end at the same place.
    assert averaged(kind, battery, isc, duties, rectify, 50)[:, -1] == pytest.approx(
        expected[:, -50:].mean(axis=1), rel=0.01
    )
