"""One received stream on its way to the page."""

import asyncio
import time
from collections.abc import Callable
from dataclasses import dataclass

from ..client.endpoint import ReceiverEndpoint
from ..client.rtp.stream import Stream
from ..client.video.shown import ShownFrame
from ..common.bounded_queue import BoundedQueue
from ..common.rtp.packet import Flow
from ..lab.metrics import psnr
from .meter import Meter
from .originals import Original

_LONGEST_HOLD = 0.25
_LONGEST_QUEUE = 32


@dataclass(frozen=True)
class Label:
    name: str  # for Prometheus and the style sheet
    title: str
    detail: str


@dataclass(frozen=True)
class _Held:
    frame: ShownFrame
    decoded_at: float  # time.time
    due: float  # time.monotonic
    estimated_delay: float | None


class Panel:
    """Early pictures wait for their deadline: motion is even, and two streams stay in step."""

    def __init__(self, label: Label, endpoint: ReceiverEndpoint) -> None:
        self.label = label
        self.endpoint = endpoint
        self._meter = Meter()
        self._metered: Stream | None = None
        self._held = BoundedQueue[_Held](_LONGEST_QUEUE)
        self._loop = asyncio.get_running_loop()

    @property
    def meter(self) -> Meter:
        if self._metered is not self.endpoint.receiver.stream:
            self._metered, self._meter = self.endpoint.receiver.stream, Meter()
        return self._meter

    @property
    def is_receiving(self) -> bool:
        stream = self.endpoint.receiver.stream
        return stream is not None and stream.presence.is_live(time.monotonic())

    def show(self, frame: ShownFrame) -> None:
        """May be called on any thread."""
        self._loop.call_soon_threadsafe(self._hold, frame)

    async def run(
        self, project: Callable[[ShownFrame], None], original_of: Callable[[int], Original | None]
    ) -> None:
        while (held := await self._held.get()) is not None:
            await asyncio.sleep(max(0.0, held.due - time.monotonic()))
            self._measure(held, original_of(held.frame.timestamp))
            project(held.frame)

    def _hold(self, frame: ShownFrame) -> None:
        if (stream := self.endpoint.receiver.stream) is None:
            return
        self.meter.add_frame(frame, stream.feedback.arrivals[Flow.MEDIA].among)
        deadline, now = stream.deadline, time.monotonic()
        due = deadline.of(frame.timestamp)
        captured_at = None if deadline.round_trip is None else deadline.captured_at(frame.timestamp)
        delay = None if captured_at is None else max(0.0, now - captured_at)
        self._held.put(_Held(frame, time.time(), min(due, now + _LONGEST_HOLD), delay))

    def _measure(self, held: _Held, original: Original | None) -> None:
        if (age := held.frame.capture.age(time.monotonic())) is not None:
            self.meter.add_age(age)
        luma = held.frame.picture.y
        if original is not None and original.luma.shape == luma.shape:
            self.meter.add_psnr(psnr(original.luma, luma))
            self.meter.add_delay(held.decoded_at - original.captured_at)
        elif held.estimated_delay is not None:
            self.meter.add_delay(held.estimated_delay)
