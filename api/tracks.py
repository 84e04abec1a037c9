"""The bridge to aiortc's tracks, in both directions."""

import asyncio
import contextlib
from collections.abc import Callable
from typing import cast

from aiortc.mediastreams import MediaStreamError, MediaStreamTrack
from av import VideoFrame

from ..common.bounded_queue import BoundedQueue
from ..common.errors import BadSetting
from .frame import Frame


class ReceivedTrack(MediaStreamTrack):
    """Decoded frames, so that aiortc can answer a browser's call for a key frame by itself."""

    kind = "video"

    def __init__(self, frames: BoundedQueue[Frame], on_stop: Callable[[], None]) -> None:
        super().__init__()
        self._frames = frames
        self._on_stop = on_stop

    async def recv(self) -> VideoFrame:
        frame = await self._frames.get() if self.readyState == "live" else None
        if frame is None:
            self.stop()
            raise MediaStreamError
        return frame.to_av()

    def stop(self) -> None:
        self._frames.end()
        self._on_stop()
        super().stop()


class TrackReader:
    """Keeps a track's newest frame, since aiortc would queue unread ones without limit."""

    def __init__(self, track: MediaStreamTrack) -> None:
        if track.kind != "video":
            raise BadSetting(f"only a video track can be sent, and this one is {track.kind}")
        self._track = track
        self._newest: VideoFrame | None = None
        self._fresh = self._ended = False
        self._changed = asyncio.Event()

    async def run(self) -> None:
        """Until the track ends."""
        try:
            while True:
                frame = cast(object, await self._track.recv())  # pyright: ignore[reportUnknownMemberType]
                if not isinstance(frame, VideoFrame):
                    raise BadSetting("the track must give decoded frames, not packets")
                self._newest, self._fresh = frame, True
                self._changed.set()
                await asyncio.sleep(0)  # a track that never waits must not stop the loop
        except MediaStreamError:
            pass
        finally:
            self._ended = True
            self._changed.set()

    async def take(self, patience: float) -> VideoFrame | None:
        """A new frame or, if none comes in time, the last one again. None at the end."""
        if not (self._fresh or self._ended):
            self._changed.clear()
            with contextlib.suppress(TimeoutError):
                async with asyncio.timeout(None if self._newest is None else patience):
                    await self._changed.wait()
        fresh, self._fresh = self._fresh, False
        return self._newest if fresh or not self._ended else None
