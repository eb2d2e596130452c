"""The quick way through a fast controller's ordinary steps. Whatever is out of the ordinary is left to the stage.

These are the hottest loops of a simulation: hence the local names, and the work done in line.
"""

import math
from typing import TYPE_CHECKING

from .chargers import Charger
from .contract import Drive
from .panel import Panel
from .ringing import swing
from .stage import LOOP_OHMS

if TYPE_CHECKING:
    from .plant import Plant

_LONGEST_PERIOD_S = 0.0101  # over which the light may stand still
_NEARBY = 0.02  # of the voltage: the curve's slope and bend are measured anew beyond this
_NEARBY_DUTY = 0.03  # of the duty and of its complement: likewise for the circuit's ringing
_WIDEST_SWING = 0.025  # of the voltage
_LEAST_ROOM = 0.004  # of the voltage, to Voc, where the curve has a corner
_SHORTEST_S = 1e-7


def skim(plant: "Plant", panel: Panel, time_s: float, end_s: float) -> float:
    """Goes on for as long as the steps are ordinary, and gives the time reached."""
    stage = plant.stage
    if not isinstance(stage, Charger) or plant.period_s > _LONGEST_PERIOD_S or plant.settings.filter:
        return time_s
    while time_s < end_s and plant.calls is not None and stage.output_current > 0:
        voc = min(panel.voc(time_s), panel.voc(end_s))
        floor = plant.settings.brownout if plant.settings.powered == "panel" else 0.0
        room = min(voc - stage.voltage, stage.voltage - floor)
        if room < _LEAST_ROOM * voc or stage.lowest_voltage < floor:
            break
        before_s = time_s
        if stage.mode == "duty" and 0 < stage.level < 1:
            time_s = _under_a_duty(plant, stage, panel, room, time_s, end_s)
        elif stage.mode == "voltage":
            time_s = _under_a_voltage(plant, stage, panel, room, time_s, end_s)
        if time_s == before_s:
            break
    return time_s


def _under_a_duty(plant: "Plant", stage: Charger, panel: Panel, room: float, time_s: float, end_s: float) -> float:
    """As `Charger._conduct`, on a line through the present point whose slope is kept while the voltage stays near."""
    settings, lit, period_s, span_s = plant.settings, panel.lit, plant.period_s, plant.until_call_s
    voltage, current, duty, rectify = stage.voltage, stage.inductor_current, stage.level, stage.rectify
    is_partial = span_s < period_s or span_s > end_s - time_s
    if (span_s := min(span_s, end_s - time_s)) < _SHORTEST_S:
        return time_s

    nearby = min(_NEARBY * voltage, room / 2)
    lowest, highest, probe = voltage - nearby, voltage + nearby, nearby / 2
    given, below, above = lit(voltage, time_s), lit(voltage - probe, time_s), lit(voltage + probe, time_s)
    siemens = (below - above) / (2 * probe)
    bend = voltage * (below + above - 2 * given) / (2 * probe * probe) - siemens  # half of d2P/dV2
    inward, outward, ohms, against, edge_siemens, edge_voltage = stage.circuit(duty, rectify)
    capacitance, inductance = settings.capacitance, settings.inductance
    steps = swing(siemens / capacitance, ohms / inductance, inward / capacitance, inward / inductance, span_s)
    end_x_x, end_x_y, end_y_x, end_y_y, mean_x_x, mean_x_y, mean_y_x, mean_y_y, spread_xx, spread_xy, spread_yy = steps
    edge_A = 0.0 if rectify else edge_siemens * (voltage - edge_voltage)  # what flows back is counted elsewhere
    impedance_squared, widest_squared = inductance / capacitance, min(_WIDEST_SWING * voltage, room / 2) ** 2
    if not rectify:
        widest_squared = min(widest_squared, impedance_squared * max(current - edge_A / 2, 0.0) ** 2)

    counts = 2.0**settings.pwm_bits
    leeway = _NEARBY_DUTY * min(duty, 1 - duty)
    least_duty, most_duty = duty - leeway, min(duty + leeway, settings.duty_max - 1 / counts)
    read, control, circuit_at = plant.sensor_bank.read, plant.controller.control, stage.circuit
    emf, output_ohms, load_A, drain_A = stage.emf, stage.output_ohms, plant.load_A, stage.drain_A
    calls, last_s, half_s = plant.calls or 0, end_s - span_s + 1e-12, span_s / 2
    circuits: dict[float, tuple[float, ...]] = {}
    volts = amps = watts = output_amps = output_amps_squared = 0.0  # sums of the steps' means
    sensors, result = None, None
    makes_call = span_s == plant.until_call_s
    start_s = time_s

    while time_s <= last_s:
        rest_current = (inward * (given - drain_A + siemens * voltage) - siemens * against) / (
            inward * inward + siemens * ohms
        )
        rest_voltage = (against + ohms * rest_current) / inward
        x, y = voltage - rest_voltage, current - rest_current
        if x * x + impedance_squared * y * y > widest_squared or rest_current < edge_A:
            break
        mean = rest_voltage + mean_x_x * x + mean_x_y * y
        mean_given = lit(mean, time_s + half_s)
        mean_output = outward * (rest_current + mean_y_x * x + mean_y_y * y)
        volts += mean
        amps += mean_given
        watts += mean * mean_given + bend * (x * (spread_xx * x + spread_xy * y) + spread_yy * y * y)
        output_amps += mean_output
        output_amps_squared += mean_output * mean_output
        voltage, current = rest_voltage + end_x_x * x + end_x_y * y, rest_current + end_y_x * x + end_y_y * y
        time_s += span_s
        if not makes_call:
            break

        given, output_A = lit(voltage, time_s), outward * current
        sensors = read(calls * period_s, voltage, given, emf + output_ohms * output_A, output_A, load_A)
        calls += 1
        try:
            result = wanted = control(sensors)
        except (Exception, SystemExit) as error:
            raise plant.controller.blame(error, sensors) from error
        if type(wanted) is Drive and wanted.rectify == rectify and wanted.voltage is wanted.current is None:
            if wanted.limiting or wanted.telemetry is not None:
                plant.hear(wanted, sensors)
            wanted = wanted.duty
        elif rectify:
            break
        if type(wanted) is not float:
            break
        if wanted != duty:
            if not least_duty < wanted < most_duty:
                break
            duty = wanted
            if not (circuit := circuits.get(duty)):
                circuit = circuits[duty] = circuit_at((duty * counts + 0.5) // 1.0 / counts, rectify)[:4]
            inward, outward, ohms, against = circuit
        if is_partial or not lowest < voltage < highest:
            break

    if time_s == start_s:
        return time_s
    books = stage.books
    books.volt_seconds += volts * span_s
    books.drawn_C += amps * span_s
    books.drawn_J += watts * span_s
    books.output_C += output_amps * span_s
    # From the balance of energy, since the straight line gives a little more than the curve does.
    stored_J = (
        capacitance * (voltage**2 - stage.voltage**2) + inductance * (current**2 - stage.inductor_current**2)
    ) / 2
    lost = stage.own_ohms * output_amps_squared / outward**2 + (against / outward - emf) * output_amps
    books.output_J += (watts - lost - drain_A * volts) * span_s - stored_J
    stage.voltage, stage.inductor_current, stage.output_current = voltage, current, outward * current
    plant.until_call_s = period_s if makes_call else plant.until_call_s - span_s
    if sensors:
        plant.calls = calls
        plant.obey(result, sensors)
    return time_s


def _under_a_voltage(plant: "Plant", stage: Charger, panel: Panel, room: float, time_s: float, end_s: float) -> float:
    """As `PowerStage._regulate`, while the inner loop meets none of its bounds, so that it only lags."""
    lit, period_s, span_s, capacitance = panel.lit, plant.period_s, plant.until_call_s, plant.settings.capacitance
    voltage, target, drain_A = stage.voltage, stage.level, stage.drain_A
    nearby = min(_NEARBY * voltage, room / 2)
    lowest, highest = voltage - nearby, voltage + nearby
    given = lit(voltage, time_s)
    if stage.input_bounds(lowest)[1] < 2 * given + 2 * nearby / LOOP_OHMS or stage.input_bounds(highest)[0]:
        return time_s

    read, control, output_for = plant.sensor_bank.read, plant.controller.control, stage.output_for
    emf, output_ohms, load_A, lag_s = stage.emf, stage.output_ohms, plant.load_A, LOOP_OHMS * capacitance
    calls, output_A, until_call_s, start_s = plant.calls or 0, stage.output_current, span_s, time_s
    volt_seconds = drawn_C = drawn_J = output_C = output_J = 0.0
    sensors, result = None, None

    while time_s < end_s and lowest < target < highest and target - voltage < LOOP_OHMS * (given - drain_A):
        span_s = until_call_s if until_call_s <= end_s - time_s else end_s - time_s
        # What the lag adds is an integral over voltage, which the value halfway gives exactly for a parabola.
        gap, fade = voltage - target, math.exp(-span_s / lag_s)
        halfway, passing_s = target + 0.5 * gap * (1 + fade), 2 * lag_s * (1 - fade) / (1 + fade)
        held_s, middle_s = span_s - passing_s, time_s + 0.5 * span_s
        held_C, passing_C = lit(target, middle_s) * held_s, lit(halfway, middle_s) * passing_s
        mean = (target * held_s + halfway * passing_s) / span_s
        energy_J = target * held_C + halfway * passing_C
        mean_output = output_for(
            mean, (energy_J + capacitance * gap * (1 - fade) * halfway) / (mean * span_s) - drain_A
        )
        volt_seconds += mean * span_s
        drawn_C += held_C + passing_C
        drawn_J += energy_J
        output_C += mean_output * span_s
        output_J += mean_output * (emf + output_ohms * mean_output) * span_s
        voltage, until_call_s = target + gap * fade, until_call_s - span_s
        time_s = end_s if until_call_s else time_s + span_s
        given = lit(voltage, time_s)
        output_A = output_for(voltage, given - drain_A + gap * fade / LOOP_OHMS)
        if until_call_s:
            break

        sensors = read(calls * period_s, voltage, given, emf + output_ohms * output_A, output_A, load_A)
        calls, until_call_s = calls + 1, period_s
        try:
            result = wanted = control(sensors)
        except (Exception, SystemExit) as error:
            raise plant.controller.blame(error, sensors) from error
        if not (type(wanted) is Drive and type(wanted.voltage) is float and wanted.duty is wanted.current is None):
            break
        if wanted.limiting or wanted.telemetry is not None:
            plant.hear(wanted, sensors)
        target = wanted.voltage

    if time_s == start_s:
        return time_s
    books = stage.books
    books.volt_seconds += volt_seconds
    books.drawn_C += drawn_C
    books.drawn_J += drawn_J
    books.output_C += output_C
    books.output_J += output_J
    stage.voltage, stage.output_current = voltage, output_A
    stage.settle_inductor(given)
    plant.until_call_s = until_call_s
    if sensors:
        plant.calls = calls
        plant.obey(result, sensors)
    return time_s
