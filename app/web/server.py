"""The live page's server. It controls real power, so it answers only this computer, and only who has the token."""

import asyncio
import secrets
import socket
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from importlib.util import find_spec
from pathlib import Path

from aiohttp import web
from aiohttp.typedefs import Handler

from ...emulator.control.stage import Stage
from ...emulator.errors import InputError
from ..bench.rig import Rig
from .desk import Desk

_STATIC = Path(__file__).parent / "static"
_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src data:; "
    "frame-ancestors 'none'; base-uri 'none'",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-store",
}
_FAREWELL_S = 1.0  # how long an open page is given to learn how the run ended


class _Routes:
    def __init__(self, desk: Desk, port: int) -> None:
        self.desk = desk
        self.token = secrets.token_urlsafe(24)
        self.hosts = (f"127.0.0.1:{port}", f"localhost:{port}")
        self.last_poll = -_FAREWELL_S
        self.told_the_end = threading.Event()

    def application(self) -> web.Application:
        plotly = find_spec("plotly")
        assert plotly is not None and plotly.origin is not None
        self.files = {
            "page.js": _STATIC / "page.js",
            "page.css": _STATIC / "page.css",
            "plotly.js": Path(plotly.origin).parent / "package_data" / "plotly.min.js",
        }
        application = web.Application(middlewares=[self.admit], client_max_size=65536)
        application.add_routes(
            [
                web.get("/", self.page),
                web.get("/state", self.state),
                web.post("/set", self.change),
                web.post("/off", self.off),
                *(web.get(f"/{name}", self.file) for name in self.files),
            ]
        )
        return application

    @web.middleware
    async def admit(self, request: web.Request, handler: Handler) -> web.StreamResponse:
        """Host stops a foreign name that points here, and Origin a foreign page in the same browser."""
        host, token = request.headers.get("Host"), request.query.get("token", "").encode(errors="replace")
        if host not in self.hosts or request.headers.get("Origin", f"http://{host}") != f"http://{host}":
            raise web.HTTPForbidden(text="This page answers only to its own address.")
        if not secrets.compare_digest(token, self.token.encode()):
            raise web.HTTPForbidden(text="Open the whole address that `pvemu run --web` printed, with its token.")
        response = await handler(request)
        response.headers.update(_HEADERS)
        return response

    async def page(self, request: web.Request) -> web.Response:
        html = (_STATIC / "page.html").read_text(encoding="utf-8")
        return web.Response(text=html.replace("{token}", self.token), content_type="text/html")

    async def file(self, request: web.Request) -> web.FileResponse:
        # Not guessed from the name, because Windows's registry may give the wrong type.
        kind = "text/css" if request.path.endswith(".css") else "text/javascript"
        return web.FileResponse(self.files[request.path[1:]], headers={"Content-Type": f"{kind}; charset=utf-8"})

    async def state(self, request: web.Request) -> web.Response:
        try:
            state = self.desk.state(float(request.query.get("since", -1)), request.query.get("input"))
        except InputError as error:
            return web.json_response({"error": str(error)}, status=400)
        except ValueError:
            return web.json_response({"error": "since is a time in seconds."}, status=400)
        self.last_poll = time.monotonic()
        if state["outcome"]:
            self.told_the_end.set()
        return web.json_response(state)

    async def change(self, request: web.Request) -> web.Response:
        try:
            self.desk.change(await request.json(), request.query.get("input"))
        except InputError as error:
            return web.json_response({"error": str(error)}, status=400)
        except (ValueError, LookupError, RecursionError):
            return web.json_response({"error": "The request is not JSON."}, status=400)
        return web.json_response({})

    async def off(self, request: web.Request) -> web.Response:
        self.desk.switch_off()
        return web.json_response({})


@contextmanager
def live_page(rig: Rig, stages: Sequence[Stage]) -> Iterator[str]:
    """Serves from a thread of its own while the block lasts. Yields the address, with its token.

    There is a stage for each input, with its array under a Steering.
    """
    desk = Desk(rig, stages)
    listener = socket.create_server(("127.0.0.1", 0))
    routes = _Routes(desk, listener.getsockname()[1])
    runner = web.AppRunner(routes.application(), access_log=None, shutdown_timeout=0.2)
    events = asyncio.new_event_loop()
    events.run_until_complete(runner.setup())
    events.run_until_complete(web.SockSite(runner, listener).start())
    thread = threading.Thread(target=events.run_forever, name="pvemu live page", daemon=True)
    thread.start()
    try:
        yield f"http://{routes.hosts[0]}/?token={routes.token}"
    finally:
        if desk.outcome and time.monotonic() - routes.last_poll < 2 * _FAREWELL_S:
            routes.told_the_end.wait(_FAREWELL_S)
        asyncio.run_coroutine_threadsafe(runner.cleanup(), events).result()
        events.call_soon_threadsafe(events.stop)
        thread.join()
        events.close()
