import math

from pvemu.drivers import Driver, ScpiInstrument, SourceSpec, Supply, SupplyReading, scpi


class LabSupply(ScpiInstrument, Supply):
    def __init__(self, channel, identity, options):
        super().__init__(channel, identity)
        self.settle_s = options.number("settle", 0.2, low=0, high=2)
        self.spec = SourceSpec(
            kind="software",
            max_voltage=30,
            max_current=3,
            max_power=90,
            min_period_s=self.settle_s + 0.1,
            voltage_resolution=0.01,
            current_resolution=0.001,
        )

    def configure(self, protection):
        self.set_levels(0, 0)
        self.command([f":OUTP:OVP:VAL CH1,{min(protection.voltage, 33):.2f}", ":OUTP:OVP ON"])

    def set_levels(self, voltage, current):
        self.command(f":APPL CH1,{math.floor(voltage * 100) / 100:.2f},{math.floor(current * 1000) / 1000:.3f}")
        self.channel.sleep(self.settle_s)

    def measure(self):
        volts, amps, _ = self.channel.query(":MEAS:ALL? CH1", lambda reply: scpi.numbers(reply, 3))
        return SupplyReading(volts, amps, self.output_is_on())

    def set_output(self, on):
        if on:
            self.command(":OUTP CH1,ON")
        else:
            self.send(":OUTP CH1,OFF")

    def output_is_on(self):
        return self.channel.query(":OUTP? CH1", scpi.boolean)


DRIVER = Driver(
    name="lab-supply",
    role="source",
    models="Lab PS-30",
    identity=r"^Lab,PS-30,",
    create=LabSupply,
    evidence="its manual",
    options={"settle": "seconds for the output to follow a setting; default 0.2"},
)
