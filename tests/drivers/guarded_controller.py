"""Switches a source on under its guard, says so, and beats until told to `hang` or to `stop`.

python guarded_controller.py RESOURCE DRIVER
"""

import sys
import threading
import time

from pvemu.app.bench.connect import connect
from pvemu.drivers import Protection
from pvemu.drivers.check import sample_curve

orders = []
threading.Thread(target=lambda: orders.append(sys.stdin.readline().strip()), daemon=True).start()
with connect(sys.argv[1], driver=sys.argv[2]) as link:
    source = link.instrument
    source.configure(Protection(10, 1))
    source.load(sample_curve(6, 0.5))
    guard = link.guard()
    guard.start()
    source.set_output(True)
    source.read()
    print("on", flush=True)
    while not orders:
        guard.beat()
        source.read()
        time.sleep(0.02)
    while orders == ["hang"] and not guard.fired:
        time.sleep(0.02)
    if orders == ["stop"]:
        guard.dismiss()
    print("fired" if guard.fired else "stopped", flush=True)
