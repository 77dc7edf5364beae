"""The panel's routes (docs/panel.md)."""

import asyncio
import functools
import json
import os
import re
from collections.abc import Awaitable, Callable
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
from aiohttp import web

from pixelwire_pico.play.palettes import PALETTES
from pixelwire_pico.settings_types import SceneSpec

from .. import paths
from ..config import loading, patterns, schema
from ..config.patterns import NAME_FORM
from ..device import programs
from ..device.change_schema import in_zone, parsed
from ..device.names import UnknownNameError
from ..device.serial_port import PortBusyError
from ..device.state import keep
from ..device.styles import STYLES
from ..errors import PicoGoneError, PixelwireError
from ..shading import compiler
from . import previews
from .access import Access, Handler, refusal
from .compiling import Compiling
from .events import Events
from .keeper import AbsentError, Keeper, OwnFaultError, Strips
from .media_jobs import BusyError, MediaJobs, NoSuchShowError
from .state import change_in

MOST_UPLOAD_BYTES = 100_000_000
_MOST_JSON_BYTES = 256_000
_FRESH_SECONDS = 3
_PAGE = Path(__file__).with_name("page")
_TYPES = {".html": "text/html", ".css": "text/css", ".js": "text/javascript", ".svg": "image/svg+xml"}
_Result = TypeVar("_Result")


class _TooLargeError(PixelwireError):
    pass


_STATUSES = {AbsentError: 503, PicoGoneError: 503, BusyError: 409, PortBusyError: 409, _TooLargeError: 413}
_STATUSES |= {NoSuchShowError: 404, OwnFaultError: 500}


@web.middleware
async def _errors_as_json(request: web.Request, handler: Handler) -> web.StreamResponse:
    try:
        return await handler(request)
    except compiler.PatternError as error:
        return web.json_response({"error": error.text, "line": error.line}, status=400)
    except PixelwireError as error:
        return refusal(next((status for kind, status in _STATUSES.items() if isinstance(error, kind)), 400), str(error))
    except web.HTTPClientError as error:
        return refusal(error.status, f"{error.reason}.")
    except OSError as error:
        return refusal(500, f"{error.strerror or error}.")


async def _json_of(request: web.Request) -> Any:
    try:
        return json.loads(await request.read())
    except (ValueError, RecursionError):
        raise PixelwireError('The body must be JSON, such as {"on": true}.') from None


@functools.lru_cache(maxsize=256)
def _tile(name: str, style: str, is_plane: bool, still: bool) -> bytes:
    return previews.tile(compiler.built_in(name), _styled(json.loads(style)), is_plane, still)


def _styled(style: dict[str, Any]) -> SceneSpec:
    return loading.scene_spec(loading.validated(schema.Scene, style | {"pattern": "solid"}), Path(), {})


def _built_in(request: web.Request) -> str:
    if (name := request.match_info["name"]) not in patterns.built_in() or name == "off":
        raise web.HTTPNotFound
    return name


class _Routes:
    def __init__(self, keeper: Keeper, media: MediaJobs, compiling: Compiling) -> None:
        self._keeper = keeper
        self._media = media
        self._compiling = compiling

    def _state(self) -> web.Response:
        return web.json_response(self._keeper.state)

    def _strips(self) -> Strips:
        if self._keeper.strips is None:
            raise AbsentError(" ".join(self._keeper.state["notices"]))
        return self._keeper.strips

    async def page(self, request: web.Request) -> web.Response:
        name = request.match_info.get("file", "index.html")
        if name not in os.listdir(_PAGE):
            raise web.HTTPNotFound
        return web.Response(body=(_PAGE / name).read_bytes(), content_type=_TYPES[Path(name).suffix], charset="utf-8")

    async def state(self, _request: web.Request) -> web.Response:
        with suppress(AbsentError, OwnFaultError, TimeoutError):
            await asyncio.wait_for(asyncio.wrap_future(self._keeper.refresh()), _FRESH_SECONDS)
        return self._state()

    async def change(self, request: web.Request) -> web.Response:
        await self._media.change(change_in(await _json_of(request)))
        return self._state()

    async def save(self, _request: web.Request) -> web.Response:
        await self._media.ask(keep)
        return self._state()

    async def catalogue(self, _request: web.Request) -> web.Response:
        palettes = {name: [f"#{colour:06x}" for colour in colours] for name, colours in PALETTES.items()}
        return web.json_response(
            {"patterns": patterns.built_in(), "palettes": palettes, "most_upload_bytes": MOST_UPLOAD_BYTES}
        )

    async def layout(self, _request: web.Request) -> web.Response:
        strips = self._strips()
        places = [None if np.isnan(x) else [x, y] for x, y in strips.positions.round(2).tolist()]
        return web.json_response({"places": places, "plane": bool(strips.places.heights.max() > 1)})

    async def source(self, request: web.Request) -> web.Response:
        name = request.match_info["name"].strip().lower()
        if not (self._keeper.state["connected"] and re.fullmatch(NAME_FORM, name)):
            return web.json_response({"source": (paths.PATTERNS / f"{_built_in(request)}.py").read_text("utf-8")})
        try:
            return web.json_response({"source": await self._media.ask(lambda pico: programs.source_of(pico, name))})
        except UnknownNameError as error:
            return refusal(404, str(error))

    async def tile(self, request: web.Request) -> web.Response:
        query = request.query
        style = json.dumps({key: query[key] for key in ("palette", "colors") if query.get(key)})
        gif = await asyncio.to_thread(_tile, _built_in(request), style, "plane" in query, "still" in query)
        return web.Response(body=gif, content_type="image/gif", headers={"Cache-Control": "private, max-age=3600"})

    async def _translation(self, request: web.Request) -> compiler.Translation:
        body, strips = await _json_of(request), self._strips()
        if not (isinstance(body, dict) and isinstance(body.get("source"), str)):
            raise PixelwireError('Send the pattern\'s text, as {"source": "def shade(x, y, t): ..."}.')
        return await self._compiling.translated(body["source"], strips)

    async def play_source(self, request: web.Request) -> web.Response:
        name = request.match_info["name"].strip().lower()
        if not re.fullmatch(NAME_FORM, name):
            raise PixelwireError("Give it a name of up to 32 letters, digits and _, with a letter first.")
        translation = await self._translation(request)
        await self._media.change(parsed(in_zone(request.query.get("zone"), {"pattern": name})), translation.program)
        return web.json_response(self._keeper.state | {"warnings": [asdict(each) for each in translation.cautions]})

    async def preview(self, request: web.Request) -> web.Response:
        program, state = (await self._translation(request)).program, self._keeper.state
        spec = _styled({key: state[key] for key in STYLES if state.get(key)})
        gif = await asyncio.to_thread(previews.on_strips, program, spec, self._strips(), "still" in request.query)
        return web.Response(body=gif, content_type="image/gif")

    async def _with_upload(self, request: web.Request, work: Callable[[Path, str], Awaitable[_Result]]) -> _Result:
        too_large = _TooLargeError(
            f"The file is over the limit of {MOST_UPLOAD_BYTES // 10**6} MB. Shorten it, or scale it down."
        )
        if (request.content_length or 0) > MOST_UPLOAD_BYTES:
            raise too_large
        async with self._media.upload() as path:
            with path.open("wb") as file:
                async for part in request.content.iter_any():
                    if file.tell() + len(part) > MOST_UPLOAD_BYTES:
                        raise too_large
                    file.write(part)
            return await work(path, request.match_info["name"][:100])

    async def play_file(self, request: web.Request) -> web.Response:
        await self._with_upload(request, self._media.play)
        return self._state()

    async def stop_file(self, _request: web.Request) -> web.Response:
        await self._media.stop()
        return self._state()

    async def store(self, request: web.Request) -> web.Response:
        return web.json_response({"name": await self._with_upload(request, self._media.store)})

    async def remove(self, request: web.Request) -> web.Response:
        await self._media.remove(request.match_info["name"])
        return self._state()


def application(keeper: Keeper, media: MediaJobs, access: Access) -> web.Application:
    app = web.Application(middlewares=[access.check, _errors_as_json], client_max_size=_MOST_JSON_BYTES)
    compiling = Compiling()
    routes, events = _Routes(keeper, media, compiling), Events(keeper)
    app.on_response_prepare.append(access.add_headers)
    app.on_shutdown.extend([events.close, compiling.close, lambda _app: media.close()])
    app.add_routes(
        [
            web.get("/", routes.page),
            web.get("/page/{file}", routes.page),
            web.get("/api/state", routes.state),
            web.patch("/api/state", routes.change),
            web.post("/api/save", routes.save),
            web.get("/api/patterns/{name}", routes.source),
            web.put("/api/patterns/{name}", routes.play_source),
            web.put("/api/shows/{name}", routes.store),
            web.delete("/api/shows/{name}", routes.remove),
            web.put("/api/file/{name}", routes.play_file),
            web.delete("/api/file", routes.stop_file),
            # These are the page's own, and may change.
            web.get("/live/events", events.follow),
            web.get("/live/catalogue", routes.catalogue),
            web.get("/live/layout", routes.layout),
            web.get("/live/tiles/{name}", routes.tile),
            web.post("/live/preview", routes.preview),
        ]
    )
    return app
