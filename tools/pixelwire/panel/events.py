"""Sends each open page the state, as JSON, and the picture, as bytes. A slow page gets only the newest."""

import asyncio
from contextlib import suppress

from aiohttp import web

from .keeper import Keeper

_HEARTBEAT_SECONDS = 20


class Events:
    def __init__(self, keeper: Keeper) -> None:
        self._keeper = keeper
        self._loop = asyncio.get_running_loop()
        self._pages: dict[web.WebSocketResponse, asyncio.Event] = {}
        self._picture = b""
        keeper.on_state.append(lambda _state: self._wake())
        keeper.on_picture.append(self._take_picture)

    def _take_picture(self, picture: bytes) -> None:
        if picture != self._picture:
            self._picture = picture
            self._wake()

    def _wake(self) -> None:
        with suppress(RuntimeError):  # the server has stopped
            for news in list(self._pages.values()):
                self._loop.call_soon_threadsafe(news.set)

    async def _feed(self, page: web.WebSocketResponse, news: asyncio.Event) -> None:
        state, picture = None, b""
        with suppress(ConnectionError):
            while True:
                news.clear()
                if state is not self._keeper.state:
                    await page.send_json(state := self._keeper.state)
                if picture is not self._picture:
                    await page.send_bytes(picture := self._picture)
                await news.wait()

    async def follow(self, request: web.Request) -> web.WebSocketResponse:
        page = web.WebSocketResponse(heartbeat=_HEARTBEAT_SECONDS, max_msg_size=1024)
        await page.prepare(request)
        self._pages[page], self._keeper.watched = asyncio.Event(), True
        self._keeper.refresh()
        feeding = asyncio.create_task(self._feed(page, self._pages[page]))
        try:
            async for _ in page:
                pass
        finally:
            feeding.cancel()
            del self._pages[page]
            self._keeper.watched = bool(self._pages)
        return page

    async def close(self, _app: web.Application) -> None:
        await asyncio.gather(*(page.close() for page in list(self._pages)))
