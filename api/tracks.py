"""The bridge to aiortc's tracks, in both directions."""

import asyncio
import contextlib
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from typing import cast

from aiortc.mediastreams import MediaStreamError, MediaStreamTrack
from av import VideoFrame

from ..codec.picture import VideoFormat
from ..common.bounded_queue import BoundedQueue
from ..common.errors import BadSetting
from ..media.fitting import Fitter, natural_format
from ..media.frames import MATRIX_NAMES, frame_of
from .frame import Frame

_BT601 = 5, 6  # two codes for one matrix
_ONE = Fraction(1)


class ReceivedTrack(MediaStreamTrack):
    """Decoded frames, so that aiortc can answer a browser's call for a key frame by itself."""

    kind = "video"

    def __init__(self, frames: BoundedQueue[Frame], on_stop: Callable[[], None]) -> None:
        super().__init__()
        self._frames = frames
        self._on_stop = on_stop
        self._fitter: tuple[VideoFormat, Fitter] | None = None

    async def recv(self) -> VideoFrame:
        await asyncio.sleep(0)  # a slow reader always finds a frame, and must not starve its loop
        frame = await self._frames.get() if self.readyState == "live" else None
        if frame is None:
            self.stop()
            raise MediaStreamError
        return self._in_usual_colours(frame.to_av())

    def stop(self) -> None:
        self._frames.end()
        self._on_stop()
        super().stop()

    def _in_usual_colours(self, frame: VideoFrame) -> VideoFrame:
        """aiortc encodes without the tags, so a viewer takes all for BT.601 in limited range."""
        own = natural_format(frame, _ONE, _ONE)
        if not own.full_range and (own.matrix in _BT601 or own.matrix not in MATRIX_NAMES):
            return frame
        target = replace(own, full_range=False, matrix=_BT601[-1])
        if self._fitter is None or self._fitter[0] != target:
            self._fitter = target, Fitter(target)
        converted = frame_of(self._fitter[1].fit(frame, _ONE).planes, target)
        converted.pts, converted.time_base = frame.pts, frame.time_base
        return converted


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
