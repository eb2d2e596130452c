"""Fit a datasheet, emulate it, and see what a cloud edge and a shadow cost the tracker."""

from pvemu.app import Bench
from pvemu.emulator import Datasheet, fit_datasheet
from pvemu.profiles import PointProfile

module = fit_datasheet(Datasheet(voc=32.9, isc=8.21, vmp=26.3, imp=7.61, cells=54))

with Bench(module, source="sim", load="perturb-observe", max_voltage=40) as bench:
    bench.set(irradiance=200, temperature=35)
    bench.wait(10)  # the tracker starts and settles
    print(f"steady light  {bench.wait(10).mppt_efficiency:.1%}")

    cloud_edge = PointProfile(time_s=[0, 5], irradiance=[200, 1000], temperature=35)
    print(f"cloud edge    {bench.play(cloud_edge).mppt_efficiency:.1%}")

    bench.wait(20)  # it finds its way back
    bench.set(shade=[1, 1, 0.3])
    print(f"partial shade {bench.wait(30).mppt_efficiency:.1%}")
