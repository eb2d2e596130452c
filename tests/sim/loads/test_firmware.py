import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from pvemu.app import Bench
from pvemu.emulator import InputError, StandardGenerator
from pvemu.sim import make_load

pytestmark = pytest.mark.skipif(not (shutil.which("cc") and shutil.which("c++")), reason="needs C and C++ compilers")

MODULE = StandardGenerator(200, 30)
LOSSLESS = "buck:battery=12,battery_ohms=0,ohms=0"
RUN = ("run", "en50530:c-si:200:30", "--source", "sim:ideal", "--duration", "2", "--json", "--load")


@pytest.fixture
def write(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("pvemu.app.reports.write_report", lambda folders: None)

    def source(body, before="", name="fw.c"):
        head = "".join(f"#include <{header}.h>\n" for header in ("stdio", "stdlib", "assert")) + '#include "pvemu.h"'
        Path(name).write_text(
            f"{head}\n{before}\nvoid pvemu_control(const pvemu_sensors *in, pvemu_drive *out) {{{body}}}"
        )
        return name

    return source


def settled(load, plant=LOSSLESS):
    with Bench(MODULE, "sim:ideal", load=load, plant=plant) as bench:
        bench.wait(2)
        return bench.reading


@pytest.mark.parametrize(("command", "volts"), [("duty = 0.5", 24), ("voltage = 27", 27)])
def test_a_command_sets_the_operating_point(write, command, volts):
    assert settled(write(f"out->enabled = 1; out->{command};")).voltage == pytest.approx(volts, rel=2e-3)


def test_a_current_is_held_at_the_output_and_zero_current_is_not_zero_duty(write):
    reading = settled(write("out->enabled = 1; out->current = 5;"))
    assert reading.voltage * reading.current == pytest.approx(60, rel=5e-3)
    load = make_load(write("out->enabled = out->rectify = 1; out->current = in->time_s < 1 ? 5 : 0;"))
    settled(load, None)
    assert load.backfed_J == pytest.approx(0, abs=1e-3)


def test_c_and_cpp_sources_and_flags_go_together(write):
    Path("lib").mkdir()
    Path("lib/half.c").write_text("double share(void) { int class = 1; return class * SHARE; }")
    write(
        "out->enabled = 1; out->duty = Box<double>{share()}.value;",
        'extern "C" double share(); template <class T> struct Box { T value; };',
        "lib/fw.cpp",
    )
    assert settled("lib/fw.cpp:sources=half.c,flags=-DSHARE=0.48 -std=c++17,rate=50").voltage == pytest.approx(
        25, rel=2e-3
    )


@pytest.mark.parametrize("built", [False, True])
def test_static_state_is_fresh_for_each_run_and_after_each_brown_out(write, cli, built):
    name = write(
        'out->enabled = 1; out->duty = 0.5; pvemu_telemetry(out, "calls", ++counter());',
        "inline int &counter() { static int calls; return calls; }",
        "fw.cpp",
    )
    if built:
        Path("pvemu.h").write_text(cli("sim", "header").stdout)
        subprocess.run(["c++", "-shared", "-fPIC", "-fvisibility=hidden", name, "-o", name := "fw.so"], check=True)
    loads = [make_load(name, plant="buck:powered=panel,standby=0.5") for _ in range(2)]
    for load in loads:
        with Bench(MODULE, "sim:ideal", load=load) as bench:
            bench.wait(3)
            assert load.telemetry["calls"] == pytest.approx(30, abs=1)
            for light in (0, 1000):
                bench.set(irradiance=light)
                bench.wait(2)
            assert (load.restarts, load.telemetry["calls"]) == (1, pytest.approx(20, abs=1))


@pytest.mark.parametrize(
    ("body", "words"),
    [
        ("out->duty = ;", r"fw.c did not compile:(?s:.*)fw.c:6"),
        ("extern int gone(void); gone();", r"did not link:(?s:.*)gone(?s:.*)sources="),
        ("if (in->time_s > 1) *(volatile int *)8 = 1;", r"fw.c crashed at 1.1 s.*SIGSEGV"),
        ("assert(in->time_s < 0.55);", r"fw.c crashed at 0.6 s.*failed assert"),
        ("volatile char room[999]; room[0] = 1; pvemu_control(in, out); room[1] = room[0];", "endless recursion"),
        ("for (volatile int ever = 1; ever;);", "fw.c hangs at 0 s"),
        ("out->enabled = 1; out->duty = 128;", "set duty = 128.*from 0 to 1"),
        ("out->enabled = 1; out->duty = 0.5; out->voltage = 20;", "only one of"),
        ("out->enabled = 1; out->duty = 0 / (in->time_s * 0);", "set duty = nan"),
    ],
)
def test_a_fault_of_the_firmware_is_named_and_pvemu_lives(write, monkeypatch, body, words):
    monkeypatch.setattr("pvemu.sim.firmware.controller.HANG_S", 1.0 if "ever" in body else 10.0)
    with pytest.raises(InputError, match=words):
        settled(write(body))


def test_a_file_without_the_function_and_one_that_is_no_library_are_named(write):
    Path("empty.c").write_text("int other;")
    Path("text.so").write_text("text")
    for name, words in (("empty.c", "no function pvemu_control"), ("text.so", "cannot be loaded"), ("x.c", "no file")):
        with pytest.raises(InputError, match=words):
            make_load(name)


def test_firmware_that_never_enables_gets_a_hint(write, cli):
    assert "never set out->enabled" in cli(*RUN, write("out->duty = 0.5;")).stderr


@pytest.mark.parametrize(("body", "status"), [('printf("chatter"); out->enabled = 1;', 0), ("exit(0);", 2)])
def test_what_it_prints_stays_out_of_the_result_and_exit_is_no_success(write, body, status):
    program = "import pvemu.app.reports as r, pvemu.app.cli as c; r.write_report = lambda folders: None; c.main()"
    result = subprocess.run([sys.executable, "-c", program, *RUN, write(body)], capture_output=True, text=True)
    assert result.returncode == status and "chatter" not in result.stdout
    assert ("fw.c called exit" if status else "chatter") in result.stderr
