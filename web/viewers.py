"""The open pages. One that is slow or hidden misses pictures, and holds up nobody."""

import asyncio
import contextlib
import json
from collections import deque

from aiohttp import WSMsgType, web

_UNANSWERED = 16  # pictures that may be on their way to a page
_LONGEST_QUEUE = 64
_HEARTBEAT = 20.0


class _Viewer:
    def __init__(self) -> None:
        self.credit = _UNANSWERED
        self._queue: deque[str | bytes] = deque()
        self._waiting = asyncio.Event()

    def put(self, message: str | bytes) -> bool:
        if has_room := len(self._queue) < _LONGEST_QUEUE:
            self.credit -= isinstance(message, bytes)
            self._queue.append(message)
            self._waiting.set()
        return has_room

    async def write(self, socket: web.WebSocketResponse) -> None:
        with contextlib.suppress(ConnectionError):
            while await self._waiting.wait():
                self._waiting.clear()
                while self._queue:
                    message = self._queue.popleft()
                    if isinstance(message, str):
                        await socket.send_str(message)
                    else:
                        await socket.send_bytes(message)


class Viewers:
    def __init__(self) -> None:
        self.dropped = 0  # pictures, counted for each page that missed them
        self._viewers: set[_Viewer] = set()

    @property
    def want_pictures(self) -> bool:
        return any(viewer.credit for viewer in self._viewers)

    def show(self, picture: bytes | None) -> None:
        """None stands for a picture that was not made."""
        for viewer in self._viewers:
            self.dropped += not (picture and viewer.credit and viewer.put(picture))

    def tell(self, message: object) -> None:
        text = json.dumps(message)
        for viewer in self._viewers:
            viewer.put(text)

    async def serve(self, request: web.Request, greeting: object) -> web.WebSocketResponse:
        """A page answers each picture with a message, once it has drawn or dropped it."""
        socket = web.WebSocketResponse(heartbeat=_HEARTBEAT, compress=False, max_msg_size=256)
        await socket.prepare(request)
        viewer = _Viewer()
        viewer.put(json.dumps(greeting))
        self._viewers.add(viewer)
        writing = asyncio.create_task(viewer.write(socket))
        try:
            async for message in socket:
                if message.type is WSMsgType.TEXT:
                    viewer.credit = min(viewer.credit + 1, _UNANSWERED)
        finally:
            self._viewers.remove(viewer)
            writing.cancel()
        return socket
