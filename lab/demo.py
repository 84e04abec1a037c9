"""The comparison in a window or a file, and its scores."""

import asyncio
import os
import time
from collections import deque
from collections.abc import Callable
from contextlib import AsyncExitStack, closing
from dataclasses import dataclass
from itertools import count

from ..client.video.shown import ShownFrame
from ..codec.picture import Picture, VideoFormat
from ..common.rtp.packet import CLOCK_RATE
from ..common.serial import unwrap
from ..common.tasks import first_of
from ..media.capture import Capture, Captured
from ..media.sinks.base import Sink
from ..media.sinks.display import display_available
from ..media.sinks.writer import SinkWriter
from ..media.sources.base import Source
from ..netem.model import LinkSettings
from ..netem.relay import Relay
from .comparison import ANY_PORTS, CAPTIONS, receiving_both, relaying_both, send_both
from .score import Score, Scorer
from .side_by_side import SideBySide


@dataclass(frozen=True)
class DemoResult:
    caption: str
    score: Score
    bitrate: float
    loss: float


def demo_output() -> str | None:
    """None for a window; with no display, the name of a file that does not exist yet."""
    if display_available():
        return None
    names = (f"mendcast-demo{f'-{number}' if number > 1 else ''}.mp4" for number in count(1))
    return next(name for name in names if not os.path.lexists(name))


async def run_demo(
    source: Source,
    sink: Sink,
    bitrate: float,
    latency: float,
    link: LinkSettings,
    seconds: float,
    on_progress: Callable[[float], None],
) -> list[DemoResult]:
    """Stops early if the source ends or the viewer leaves."""
    format, loop, frames = source.format, asyncio.get_running_loop(), 0
    layout, screens = SideBySide(format, CAPTIONS), [_Screen(format, latency) for _ in CAPTIONS]

    def show(side: int, frame: ShownFrame) -> None:
        loop.call_soon_threadsafe(screens[side].show, frame, time.monotonic())

    def draw(timestamps: tuple[int, ...]) -> None:
        pictures = (screen.at(stamp) for screen, stamp in zip(screens, timestamps, strict=True))
        writer.put(layout.compose(*pictures), layout.format)

    def on_captured(captured: Captured, timestamps: tuple[int, ...]) -> None:
        nonlocal frames
        for screen, timestamp in zip(screens, timestamps, strict=True):
            screen.scorer.add_source(timestamp, captured.at, captured.picture)
        for _ in range(1 + captured.dropped):
            loop.call_later(captured.at + latency - time.monotonic(), draw, timestamps)
        frames += 1 + captured.dropped
        on_progress(frames / float(format.fps))
        if frames >= seconds * format.fps:
            capture.close()

    async with AsyncExitStack() as stack:
        writer = stack.enter_context(closing(SinkWriter(sink, lambda: capture.close())))
        receivers = await stack.enter_async_context(receiving_both(ANY_PORTS, latency, show))
        targets = [receiver.address for receiver in receivers]
        relays = await stack.enter_async_context(relaying_both(ANY_PORTS, targets, link))
        capture = stack.enter_context(closing(Capture(source)))
        await first_of(
            send_both(capture, format, [relay.address for relay in relays], bitrate, on_captured),
            *(receiver.run() for receiver in receivers),
        )
        await asyncio.sleep(latency + 0.05)
        sides = zip(CAPTIONS, screens, relays, strict=True)
        return [_result(*side, frames / float(format.fps)) for side in sides if frames]


def _result(caption: str, screen: "_Screen", relay: Relay, seconds: float) -> DemoResult:
    link = relay.forward.counters
    loss = (link.lost + link.overflowed) / max(link.offered, 1)
    return DemoResult(caption, screen.scorer.result(), 8 * link.offered_bytes / seconds, loss)


class _Screen:
    """Holds early pictures back, so that the two sides show the same moment."""

    def __init__(self, format: VideoFormat, latency: float) -> None:
        self.scorer = Scorer(format, latency)
        self._half_frame = CLOCK_RATE / format.fps / 2
        self._coming: deque[ShownFrame] = deque()
        self._picture: Picture | None = None

    def show(self, frame: ShownFrame, now: float) -> None:
        self.scorer.add_shown(frame, now)
        self._coming.append(frame)

    def at(self, timestamp: int) -> Picture | None:
        while (
            self._coming
            and unwrap(self._coming[0].timestamp, timestamp, 32) < timestamp + self._half_frame
        ):
            self._picture = self._coming.popleft().picture
        return self._picture
