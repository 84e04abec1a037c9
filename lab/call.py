"""Pictures through a sender and a receiver on a virtual clock, with their score."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import partial

from ..client.receiver import Receiver
from ..client.video.shown import ShownFrame
from ..codec.picture import Picture, VideoFormat
from ..common.rtp.packet import CLOCK_RATE
from ..server.sender import Sender
from ..server.video.encoder import EncodeResult
from .clock import VirtualClock
from .connection import Carrier, Connection, Ends
from .score import Scorer

__all__ = ["Call", "Carrier", "Ends"]

# Stand-ins for CPU time, so that a run does not depend on the machine.
ENCODING_SECONDS_PER_PIXEL = 1.1e-8, 2e-8, 5.4e-8  # at each effort
DECODING_SECONDS_PER_PIXEL = 0.6e-8
_LONGEST_WAIT = 2.0  # beyond the latency, for the last pictures


class Call(Connection):
    """It starts at the clock's present time. `on_coded` and `on_shown` may be replaced."""

    def __init__(
        self,
        clock: VirtualClock,
        pictures: Iterable[Picture],
        format: VideoFormat,
        ends: Ends,
        forward: Carrier,
        backward: Carrier | None,
        seed: int,
        paths: Mapping[str, tuple[Carrier, Carrier]] | None = None,
    ) -> None:
        ends_of_call = Sender(format, ends.sender, seed), Receiver(ends.receiver, seed)
        super().__init__(clock, *ends_of_call, ends, forward, backward, paths)
        self.scorer = Scorer(format, ends.receiver.latency)
        self.on_coded: Callable[[EncodeResult], None] = lambda _: None
        self.on_shown: Callable[[ShownFrame, Picture | None], None] = lambda _frame, _source: None
        self.captured = 0
        self._pictures = iter(pictures)
        self._interval = float(1 / format.fps)
        self._waiting: list[tuple[float, Picture]] = []  # captured while the encoder was busy
        self._is_encoding = False
        self._over_at: float | None = None

    def is_over(self) -> bool:
        if self._over_at is None:
            return False
        all_shown = self.sender.finished and len(self.scorer.frames) == self.captured
        return all_shown or self._clock.now > self._over_at

    @property
    def seconds(self) -> float:
        return self.captured * self._interval

    def _capture(self) -> None:
        now, picture = self._clock.now, next(self._pictures, None)
        if picture is None:
            self._over_at = now + self._ends.receiver.latency + _LONGEST_WAIT
        else:
            self._waiting.append((self.started_at + self.captured * self._interval, picture))
            self.captured += 1
            self._clock.at(self.started_at + self.captured * self._interval, self._capture)
        self._serve_encoder()

    def _serve_encoder(self) -> None:
        """Of the pictures that wait, all but the newest are dropped."""
        now, sender = self._clock.now, self.sender
        if self._waiting and not self._is_encoding:
            waiting, self._waiting = self._waiting, []
            newest_at, newest = waiting[-1]
            job = sender.next_job(newest, newest_at, now, len(waiting) - 1)
            for at, picture in waiting:
                timestamp = sender.timestamp - round((newest_at - at) * CLOCK_RATE)
                self.scorer.add_source(timestamp, at, picture)
            if job is not None:
                coded, self._is_encoding = sender.encoder.encode(job), True
                pixels = coded.format.width * coded.format.height
                busy = ENCODING_SECONDS_PER_PIXEL[job.effort] * pixels / self._ends.cpu_speed
                self._clock.at(now + busy, partial(self._send, coded))
        if self._over_at is not None and not self._is_encoding:
            sender.finish(now)
            self._serve_sender()

    def _send(self, coded: EncodeResult) -> None:
        self.sender.send(coded, self._clock.now)
        self.on_coded(coded)
        self._serve_sender()
        self._is_encoding = False
        self._serve_encoder()

    def _decode(self, play: Callable[[], Iterator[ShownFrame]]) -> None:
        """Each picture comes out once all that was decoded for it has had its time."""
        now, frames = self._clock.now, self.receiver.player.playout.open
        before, self._is_decoding, first = frames.decoded_pixels, True, None

        def busy() -> float:
            pixels = frames.decoded_pixels - before
            return DECODING_SECONDS_PER_PIXEL * pixels / self._ends.cpu_speed

        for frame in play():
            first = busy() if first is None else first
            self._clock.at(now + busy(), partial(self._show, frame))
        self._clock.at(now + busy(), partial(self._end_decoding, first))

    def _show(self, frame: ShownFrame) -> None:
        self.on_shown(frame, self.scorer.add_shown(frame, self._clock.now))
