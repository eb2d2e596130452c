import http.client
import json
import os
import shutil
import socket
from urllib.parse import urlsplit

import pytest


class Page:
    def __init__(self, process):
        self.process = process
        self.url = next(line for line in process.stderr if line.startswith("Live page:")).split()[-1]
        self.port, self.query = urlsplit(self.url).port, urlsplit(self.url).query

    def ask(self, path, body=None, query=None, **headers):
        connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=30)
        text = body if body is None or isinstance(body, str) else json.dumps(body)
        connection.request("GET" if body is None else "POST", f"{path}?{query or self.query}", text, headers)
        reply = connection.getresponse()
        with reply:
            return reply.status, reply.read().decode()

    @property
    def state(self):
        return json.loads(self.ask("/state")[1])


@pytest.fixture
def start(spawn, module_file, wait_until):
    def start(*arguments):
        page = Page(
            spawn("run", module_file, "--source", "sim", "--web", "--max-voltage", 36, "--out", "r", *arguments)
        )
        wait_until(lambda: "now" in page.state)
        return page

    return start


def test_only_its_own_page_is_obeyed_and_only_within_the_limits(start, wait_until, read_run, tmp_path):
    page = start()
    assert page.url.startswith("http://127.0.0.1:")
    for path, body in (("/", None), ("/state", None), ("/page.js", None), ("/set", {"irradiance": 5}), ("/off", {})):
        assert page.ask(path, body, query="token=wrong")[0] == 403
        assert page.ask(path, body, query="none")[0] == 403
        assert page.ask(path, body, Host=f"elsewhere.example:{page.port}")[0] == 403
        assert page.ask(path, body, Origin="http://elsewhere.example")[0] == 403
        assert page.ask(path, body, Origin="null")[0] == 403

    status, text = page.ask("/set", {"irradiance": 700, "temperature": -30})
    assert status == 400 and "--max-voltage 36" in text
    refused = [
        '{"irradiance": NaN}',
        '{"irradiance": "9"}',
        '{"shade": [1, 2, 1]}',
        '{"shade": [1, 1]}',
        '{"volts": 9}',
    ]
    for body in [*refused, '{"irradiance": 1e999}', '{"paused": 1}', "[]", "{", "[" * 50_000]:
        assert page.ask("/set", body)[0] == 400, body

    with socket.create_connection(("127.0.0.1", page.port)) as stalled:  # asks for megabytes, and never reads
        stalled.sendall(f"GET /plotly.js?{page.query} HTTP/1.1\r\nHost: 127.0.0.1:{page.port}\r\n\r\n".encode() * 3)
        assert page.ask("/set", {"irradiance": 400})[0] == 200
        wait_until(lambda: page.state["conditions"]["irradiance"] == 400)
        assert page.ask("/off", {})[0] == 200
        assert page.process.wait(120) == 0
    record, samples = read_run(tmp_path / "r")
    assert record["outcome"] == {"status": "stopped", "reason": "Switched off from the live page.", "output_off": True}
    assert set(samples["irradiance_W_m2"]) == {1000, 400} and set(samples["cell_temperature_C"]) == {25}


def test_each_of_two_inputs_is_steered_alone_and_off_is_for_both(start, wait_until, tmp_path):
    (tmp_path / "two.toml").write_text('[[inputs]]\nname = "east"\n[[inputs]]\nname = "west"\nmax_current = 9')
    page = start("--bench", "two.toml")
    west = f"{page.query}&input=west"
    assert page.ask("/set", {"irradiance": 1400}, west)[0] == page.ask("/state", query=f"{west}x")[0] == 400
    assert page.ask("/set", {"irradiance": 500}, west)[0] == 200
    wait_until(lambda: [each.get("irradiance") for each in page.state["inputs"]] == [1000, 500])
    assert page.state["total"]["pmp"] == pytest.approx(300, rel=0.01)
    page.ask("/off", {})
    assert page.process.wait(120) == 0
    record = json.loads((tmp_path / "r/run.json").read_text())
    assert record["outcome"]["status"] == "stopped" and all(each["output_off"] for each in record["inputs"])


def test_a_pause_holds_the_profile_and_resumes_where_it_was():
    from pvemu.app.web import Steering
    from pvemu.profiles import PointProfile

    steering = Steering(PointProfile([0, 10], [0, 1000]))
    assert steering.at(2).irradiance == 200
    steering.paused = True
    assert steering.at(30).irradiance == 200 and not steering.finished(30)
    steering.paused = False
    assert steering.at(31).irradiance == 300
    assert steering.duration_s == 38 and steering.finished(38)


def test_the_page_in_a_browser(start):
    playwright = pytest.importorskip("playwright.sync_api", reason="the playwright package is not installed")
    names = (os.environ.get("PVEMU_BROWSER", "chromium"), "chromium-browser", "google-chrome", "msedge")
    program = next(filter(None, map(shutil.which, names)), None)
    if not program:
        pytest.skip("no Chromium on the PATH; install one, or name it in PVEMU_BROWSER")
    page, expect = start(), playwright.expect
    expect.set_options(timeout=60_000)
    with playwright.sync_playwright() as driver:
        tab = driver.chromium.launch(executable_path=program, args=["--disable-background-networking"]).new_page()
        troubles, addresses = [], []
        tab.on("pageerror", troubles.append)
        tab.on("request", lambda request: addresses.append(request.url))
        tab.goto(page.url)
        expect(tab.locator("#pmp")).to_have_text("200.1 W")
        for plot, traces in (("#iv", 3), ("#pv", 3), ("#timeline", 2)):
            expect(tab.locator(f"{plot} .scatterlayer .trace")).to_have_count(traces)

        tab.locator("#shades input").last.fill("30")
        expect(tab.locator("#pmp")).not_to_have_text("200.1 W")
        assert page.state["conditions"]["shade"] == [1, 1, 0.3]
        tab.locator("#temperature").fill("-20")
        expect(tab.locator("#message")).to_contain_text("--max-voltage")
        tab.locator("#follow").click()
        expect(tab.locator("#pmp")).to_have_text("200.1 W")
        tab.locator("#pause").click()
        expect(tab.locator("#status")).to_contain_text("Paused")

        tab.locator("#off").click()
        expect(tab.locator("#status")).to_have_text("Output off, confirmed")
    assert page.process.wait(120) == 0
    assert not troubles
    assert all(address.startswith(f"http://127.0.0.1:{page.port}/") for address in addresses)
