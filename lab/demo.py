"""The same video through the same kind of link, with the protection off and on."""

import asyncio
import os
import time
from collections import deque
from collections.abc import Callable
from contextlib import AsyncExitStack
from dataclasses import dataclass
from itertools import count

from ..client.settings import ReceiverSettings
from ..client.video.shown import ShownFrame
from ..codec.picture import Picture, VideoFormat
from ..common.rtp.packet import CLOCK_RATE
from ..common.serial import unwrap
from ..media.capture import Capture
from ..media.sinks.base import Sink
from ..media.sinks.display import display_available
from ..media.sinks.writer import SinkWriter
from ..media.sources.base import Source
from ..media.sources.opening import open_source
from ..netem.model import LinkSettings
from ..server.settings import SenderSettings
from .call import Ends
from .loopback import LoopbackCall, loopback_call
from .score import Score
from .side_by_side import SideBySide

CAPTIONS = "protection off", "mendcast"
_MOST_PIXELS = 640 * 360  # two whole chains must keep up on two cores
_KEY_SECONDS = 1


@dataclass(frozen=True)
class DemoResult:
    caption: str
    score: Score
    bitrate: float
    loss: float


def demo_ends(format: VideoFormat, bitrate: float, latency: float) -> tuple[Ends, Ends]:
    """The unprotected side is a plain RTP stream: regular key frames and ordinary concealment."""
    plain, protected = map(Ends, demo_senders(format, bitrate), demo_receivers(latency))
    return plain, protected


def demo_senders(format: VideoFormat, bitrate: float) -> tuple[SenderSettings, SenderSettings]:
    plain = SenderSettings(
        max_bitrate=bitrate,
        refresh="off",
        fec="off",
        congestion="off",
        resend=False,
        keyint=max(1, round(_KEY_SECONDS * format.fps)),
    )
    return plain, SenderSettings(max_bitrate=bitrate)


def demo_receivers(latency: float) -> tuple[ReceiverSettings, ReceiverSettings]:
    return ReceiverSettings(latency, conceal="bma"), ReceiverSettings(latency)


def demo_output() -> str | None:
    """None for a window; with no display, the name of a file that does not exist yet."""
    if display_available():
        return None
    names = (f"mendcast-demo{f'-{number}' if number > 1 else ''}.mp4" for number in count(1))
    return next(name for name in names if not os.path.lexists(name))


def open_demo_source(name: str, endless: bool = False) -> Source:
    """Large pictures are scaled down. With `endless`, a file plays over and over."""
    loop = endless and os.path.isfile(name)
    source = open_source(name, loop=loop)
    scale = (_MOST_PIXELS / (source.format.width * source.format.height)) ** 0.5
    if scale >= 1 or name == "-":
        return source
    source.close()
    width, height = (
        max(2, int(scale * side / 2 + 0.01) * 2)
        for side in (source.format.width, source.format.height)
    )
    return open_source(name, (width, height), loop=loop)


async def run_demo(
    source: Source,
    sink: Sink,
    sides: tuple[Ends, Ends],
    link: LinkSettings,
    seconds: float,
    on_progress: Callable[[float], None],
) -> list[DemoResult]:
    """Stops early if the source ends or the viewer leaves."""
    format, latency = source.format, sides[0].receiver.latency
    layout, screens = SideBySide(format, CAPTIONS), (_Screen(format), _Screen(format))
    capture, loop = Capture(source), asyncio.get_running_loop()
    writer = SinkWriter(sink, capture.stop)

    def draw(timestamps: list[int]) -> None:
        pictures = (screen.at(stamp) for screen, stamp in zip(screens, timestamps, strict=True))
        writer.put(layout.compose(*pictures), layout.format)

    async with AsyncExitStack() as closing:
        closing.callback(writer.close)
        closing.callback(capture.stop)
        calls = [
            await closing.enter_async_context(loopback_call(format, ends, link, screen.show))
            for ends, screen in zip(sides, screens, strict=True)
        ]
        frames = 0
        async for captured in capture:
            picture, at, dropped = captured.picture, captured.at, captured.dropped
            await asyncio.gather(*(call.sender.send(picture, at, dropped) for call in calls))
            stamps = [call.sender.sender.timestamp for call in calls]
            for _ in range(1 + dropped):
                loop.call_later(at + latency - time.monotonic(), draw, stamps)
            frames += 1 + dropped
            on_progress(frames / float(format.fps))
            if frames >= seconds * format.fps:
                break
        await asyncio.gather(asyncio.sleep(latency + 0.05), *(c.sender.finish() for c in calls))
        length = frames / float(format.fps)
        return [_result(*side, length) for side in zip(CAPTIONS, calls, strict=True) if frames]


def _result(caption: str, call: LoopbackCall, seconds: float) -> DemoResult:
    link = call.relay.forward.counters
    loss = (link.lost + link.overflowed) / max(link.offered, 1)
    return DemoResult(caption, call.scorer.result(), 8 * link.offered_bytes / seconds, loss)


class _Screen:
    """Holds early pictures back, so that the two sides show the same moment."""

    def __init__(self, format: VideoFormat) -> None:
        self._half_frame = CLOCK_RATE / format.fps / 2
        self._coming: deque[ShownFrame] = deque()
        self._picture: Picture | None = None

    def show(self, frame: ShownFrame) -> None:
        self._coming.append(frame)

    def at(self, timestamp: int) -> Picture | None:
        while (
            self._coming
            and unwrap(self._coming[0].timestamp, timestamp, 32) < timestamp + self._half_frame
        ):
            self._picture = self._coming.popleft().picture
        return self._picture
