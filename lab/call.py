"""One sender and one receiver, the very objects that run on sockets, on a virtual clock."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import partial

from ..client.receiver import Receiver
from ..client.settings import ReceiverSettings
from ..client.video.shown import ShownFrame
from ..codec.picture import Picture, VideoFormat
from ..common.data.message import Message
from ..common.rtp.packet import CLOCK_RATE
from ..common.sound.samples import Samples
from ..server.sender import HANDSHAKE_WAIT, Sender
from ..server.settings import SenderSettings
from ..server.video.encoder import EncodeResult
from .clock import VirtualClock, VirtualTimer
from .score import Scorer

# From a datagram and its sending time, to what comes out at the far end and when.
Carrier = Callable[[bytes, float], list[tuple[float, bytes]]]

# Stand-ins for CPU time, so that a run does not depend on the machine.
ENCODING_SECONDS_PER_PIXEL = 1.1e-8, 2e-8, 5.4e-8  # at each effort
DECODING_SECONDS_PER_PIXEL = 0.6e-8
_KEYS_POLL = 0.01
_LONGEST_WAIT = 2.0  # beyond the latency, for the last pictures


@dataclass(frozen=True)
class Ends:
    sender: SenderSettings = field(default_factory=SenderSettings)
    receiver: ReceiverSettings = field(default_factory=ReceiverSettings)
    receiver_clock_rate: float = 1.0  # against the sender's
    cpu_speed: float = 1.0  # of both, against the stand-ins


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
        paths: Mapping[str, tuple[Carrier, Carrier]] | None = None,
    ) -> None:
        """`paths` are a bonded sender's, by the names in its settings; each goes both ways."""
        self.sender = Sender(format, ends.sender, seed)
        self.receiver = Receiver(ends.receiver, seed)
        self.scorer = Scorer(format, ends.receiver.latency)
        self.on_coded: Callable[[EncodeResult], None] = lambda _: None
        self.on_shown: Callable[[ShownFrame, Picture | None], None] = lambda _frame, _source: None
        self.captured = 0
        self._clock = clock
        self._pictures = iter(pictures)
        self._ends = ends
        self._paths = {"": (forward, backward), **(paths or {})}
        self._has_way_back = backward is not None
        if paths:
            self.sender.use_paths(ends.sender.via, ends.sender.backup)
        self.started_at = clock.now
        self._interval = float(1 / format.fps)
        self._waiting: list[tuple[float, Picture]] = []  # captured while the encoder was busy
        self._is_encoding = self._is_decoding = False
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

    def send_sound(self, samples: Samples, captured_at: float) -> None:
        assert self.sender.sound is not None
        self.sender.sound.add(samples, captured_at)
        self._serve_sender()

    def send_message(self, message: Message, from_receiver: bool) -> None:
        """It may be called while a message is being delivered."""
        if from_receiver:
            self.receiver.data.send(message, self._receiver_now)
        else:
            self.sender.data.send(message, self._clock.now)
        self._clock.at(
            self._clock.now, self._serve_receiver if from_receiver else self._serve_sender
        )

    @property
    def _receiver_now(self) -> float:
        return 1000 + self._clock.now * self._ends.receiver_clock_rate

    def _await_keys(self) -> None:
        if self.sender.has_keys or self._clock.now >= self.started_at + HANDSHAKE_WAIT:
            self.started_at = self._clock.now
            self._capture()
        else:
            self._serve_sender()
            self._clock.at(self._clock.now + _KEYS_POLL, self._await_keys)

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

    def _serve_sender(self, feedback: bytes | None = None, via: str = "") -> None:
        now = self._clock.now
        if feedback is not None:
            self.sender.receive(feedback, now, via)
        for datagram, name in self.sender.poll(now, now):
            for arrival, data in self._paths[name][0](datagram, now):
                self._clock.at(arrival, partial(self._serve_receiver, data, name))
        self._sender_timer.set(self.sender.next_deadline)

    def _serve_receiver(self, datagram: bytes | None = None, via: str = "") -> None:
        rate, receiver = self._ends.receiver_clock_rate, self.receiver
        now = self._receiver_now
        if datagram is not None:
            receiver.receive(datagram, now, (via, 0), self._clock.now)
        if not self._is_decoding and (play := receiver.next_job(now)):
            self._decode(play)
        due = math.inf if self._is_decoding else receiver.picture_due
        if self._has_way_back:
            for report, (name, *_) in receiver.poll(now):
                backward = self._paths[name][1]
                for arrival, data in backward(report, self._clock.now) if backward else ():
                    self._clock.at(arrival, partial(self._serve_sender, data, name))
            due = min(due, receiver.feedback_due)
        self._receiver_timer.set((due - 1000) / rate)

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

    def _end_decoding(self, until_first: float | None) -> None:
        self._is_decoding = False
        if until_first is not None:
            self.receiver.note_decoding(until_first)
        self._serve_receiver()
