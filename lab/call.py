"""One sender and one receiver, the very objects that run on sockets, on a virtual clock."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import partial

from ..client.receiver import Receiver
from ..client.settings import ReceiverSettings
from ..client.video.shown import ShownFrame
from ..codec.picture import Picture, VideoFormat
from ..server.sender import HANDSHAKE_WAIT, Sender
from ..server.settings import SenderSettings
from ..server.video.encoder import EncodeResult
from .clock import VirtualClock, VirtualTimer
from .score import Scorer

# From a datagram and its sending time, to what comes out at the far end and when.
Carrier = Callable[[bytes, float], list[tuple[float, bytes]]]

# Stand-ins for CPU time, so that a run does not depend on the machine.
ENCODING_SECONDS_PER_PIXEL = 2e-8
DECODING_SECONDS_PER_PIXEL = 0.6e-8
_KEYS_POLL = 0.01
_LONGEST_WAIT = 2.0  # beyond the latency, for the last pictures


@dataclass(frozen=True)
class Ends:
    sender: SenderSettings = field(default_factory=SenderSettings)
    receiver: ReceiverSettings = field(default_factory=ReceiverSettings)
    receiver_clock_rate: float = 1.0  # against the sender's


class Call:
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
    ) -> None:
        self.sender = Sender(format, ends.sender, seed)
        self.receiver = Receiver(ends.receiver, seed)
        self.scorer = Scorer(format, ends.receiver.latency)
        self.on_coded: Callable[[EncodeResult], None] = lambda _: None
        self.on_shown: Callable[[ShownFrame, Picture | None], None] = lambda _frame, _source: None
        self.captured = 0
        self._clock = clock
        self._pictures = iter(pictures)
        self._ends = ends
        self._forward, self._backward = forward, backward
        self._start = clock.now
        self._interval = float(1 / format.fps)
        self._pixels = format.width * format.height
        self._sender_timer = VirtualTimer(clock, self._serve_sender)
        self._receiver_timer = VirtualTimer(clock, self._serve_receiver)
        self._over_at: float | None = None
        clock.at(clock.now, self._await_keys)

    def is_over(self) -> bool:
        if self._over_at is None:
            return False
        all_shown = self.sender.finished and len(self.scorer.frames) == self.captured
        return all_shown or self._clock.now > self._over_at

    @property
    def seconds(self) -> float:
        return self.captured * self._interval

    def _await_keys(self) -> None:
        if self.sender.has_keys or self._clock.now >= self._start + HANDSHAKE_WAIT:
            self._start = self._clock.now
            self._capture()
        else:
            self._serve_sender()
            self._clock.at(self._clock.now + _KEYS_POLL, self._await_keys)

    def _capture(self) -> None:
        now, picture = self._clock.now, next(self._pictures, None)
        if picture is None:
            self._over_at = now + self._ends.receiver.latency + _LONGEST_WAIT
            self.sender.finish(now)
            self._serve_sender()
            return
        captured_at = self._start + self.captured * self._interval
        self.captured += 1
        job = self.sender.next_job(picture, captured_at, now)
        self.scorer.add_source(self.sender.timestamp, now, picture)
        if job is not None:
            busy = min(ENCODING_SECONDS_PER_PIXEL * self._pixels, 0.9 * self._interval)
            self._clock.at(now + busy, partial(self._send, self.sender.encoder.encode(job)))
        self._clock.at(self._start + self.captured * self._interval, self._capture)

    def _send(self, coded: EncodeResult) -> None:
        self.sender.send(coded, self._clock.now)
        self.on_coded(coded)
        self._serve_sender()

    def _serve_sender(self, feedback: bytes | None = None) -> None:
        now = self._clock.now
        if feedback is not None:
            self.sender.receive(feedback, now)
        for datagram in self.sender.poll(now, now):
            for arrival, data in self._forward(datagram, now):
                self._clock.at(arrival, partial(self._serve_receiver, data))
        self._sender_timer.set(self.sender.next_deadline)

    def _serve_receiver(self, datagram: bytes | None = None) -> None:
        rate, receiver = self._ends.receiver_clock_rate, self.receiver
        now = 1000 + self._clock.now * rate
        if datagram is not None:
            receiver.receive(datagram, now, unix_time=self._clock.now)
        if play := receiver.next_job(now):
            for frame in play():
                shown_at = self._clock.now + DECODING_SECONDS_PER_PIXEL * self._pixels
                self.on_shown(frame, self.scorer.add_shown(frame, shown_at))
        due = receiver.picture_due
        if self._backward is not None:
            for report, _ in receiver.poll(now):
                for arrival, data in self._backward(report, self._clock.now):
                    self._clock.at(arrival, partial(self._serve_sender, data))
            due = min(due, receiver.feedback_due)
        self._receiver_timer.set((due - 1000) / rate)
