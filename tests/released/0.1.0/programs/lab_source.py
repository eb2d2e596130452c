"""A source that holds a table. It takes the Keysight PV8900's commands, so that it can run on that simulator."""

from pvemu.drivers import Driver, Framing, Held, Reading, ScpiInstrument, SourceSpec, scpi
from pvemu.emulator import InputError, Source, TableRules

RULES = TableRules(3, 1024, voltage_decimals=3, current_decimals=4, max_slope=1.9)


def parse_reading(reply):
    volts, amps, on = scpi.fields(reply, 3)
    return Reading(scpi.number(volts), scpi.number(amps), scpi.boolean(on))


class LabSource(ScpiInstrument, Source):
    def __init__(self, channel, identity, options):
        super().__init__(channel, identity)
        self.points = options.integer("points", 64, low=3, high=1024)
        self.spec = SourceSpec("table", 100, 20, 2000, 0.05, 0.02, 0.001)

    def plan(self, curve):
        if curve.voc > self.spec.max_voltage:
            raise InputError("The Lab SAS-100 ends at 100 V. Use fewer modules.")
        table = curve.table(self.points, RULES)
        return Held(table.pmp, table.vmp, table.deviation)

    def configure(self, protection):
        self.command(["SAS:MODE TABL", f"SOUR:VOLT:PROT:LEV {protection.voltage:.3f}"])
        self.attempt("SAS:SCAL:CURR 100")

    def load(self, curve):
        table = curve.table(self.points, RULES)
        volts, amps = (",".join(f"{value:.4f}" for value in values) for values in (table.voltage, table.current))
        slot = 2 if self.channel.query("SAS:TABL:SEL?", scpi.integer) == 1 else 1
        self.command(f"SAS:TABL{slot}:VOLT {volts};:SAS:TABL{slot}:CURR {amps};:SAS:TABL:ACT {slot}")
        return self.plan(curve)

    def read(self):
        return self.channel.query("MEAS:VOLT?;:MEAS:CURR?;:OUTP:STAT?", parse_reading)

    def set_output(self, on):
        if on:
            self.command("OUTP:STAT 1")
        else:
            self.send("OUTP:STAT 0")

    def output_is_on(self):
        return self.channel.query("OUTP:STAT?", scpi.boolean)


DRIVER = Driver(
    name="lab-source",
    role="source",
    models="Lab SAS-100",
    identity=r"^Lab,SAS-100,",
    create=LabSource,
    evidence="its manual",
    options={"points": "points in a table; default 64"},
    framing=Framing(timeout_s=2),
)
