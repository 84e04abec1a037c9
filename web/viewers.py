"""The open pages. One that is slow or hidden misses pictures, and holds up nobody."""

import asyncio
import contextlib
import json

from aiohttp import WSMsgType, web

from ..common.bounded_queue import BoundedQueue

_UNANSWERED = 16  # pictures that may be on their way to a page
_LONGEST_QUEUE = 64
_HEARTBEAT = 20.0


class _Viewer:
    def __init__(self) -> None:
        self.credit = _UNANSWERED
        self._queue = BoundedQueue[str | bytes](_LONGEST_QUEUE)

    def put(self, message: str | bytes) -> int:
        """Returns how many pictures were dropped to make room."""
        dropped = sum(isinstance(older, bytes) for older in self._queue.put(message))
        self.credit += dropped - isinstance(message, bytes)
        return dropped

    async def write(self, socket: web.WebSocketResponse) -> None:
        with contextlib.suppress(ConnectionError):
            while (message := await self._queue.get()) is not None:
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

    def show(self, message: bytes | None, pictures: int = 1) -> None:
        """None stands for pictures that were not made."""
        for viewer in self._viewers:
            self.dropped += viewer.put(message) if message and viewer.credit else pictures

    def tell(self, message: object) -> None:
        text = json.dumps(message)
        for viewer in self._viewers:
            self.dropped += viewer.put(text)

    async def serve(self, request: web.Request, greeting: object) -> web.WebSocketResponse:
        """A page answers each binary message, once it has drawn or dropped it."""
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
