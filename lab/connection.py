"""One sender and one receiver, the very objects that run on sockets, on a virtual clock."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import partial

from ..client.receiver import Receiver
from ..client.settings import ReceiverSettings
from ..client.video.shown import ShownFrame
from ..common.data.message import Message
from ..common.sound.samples import Samples
from ..server.sender import HANDSHAKE_WAIT, Sender
from ..server.settings import SenderSettings
from .clock import VirtualClock, VirtualTimer

# From a datagram and its sending time, to what comes out at the far end and when.
Carrier = Callable[[bytes, float], list[tuple[float, bytes]]]

_KEYS_POLL = 0.01


@dataclass(frozen=True)
class Ends:
    sender: SenderSettings = field(default_factory=SenderSettings)
    receiver: ReceiverSettings = field(default_factory=ReceiverSettings)
    receiver_clock_rate: float = 1.0  # against the sender's
    cpu_speed: float = 1.0  # of both, against the stand-ins


class Connection(ABC):
    def __init__(
        self,
        clock: VirtualClock,
        sender: Sender,
        receiver: Receiver,
        ends: Ends,
        forward: Carrier,
        backward: Carrier | None,
        paths: Mapping[str, tuple[Carrier, Carrier]] | None,
    ) -> None:
        """`paths` are a bonded sender's, by the names in its settings; each goes both ways."""
        self.sender, self.receiver = sender, receiver
        self._clock = clock
        self._ends = ends
        self._paths = {"": (forward, backward), **(paths or {})}
        self._has_way_back = backward is not None
        if paths:
            self.sender.use_paths(ends.sender.via, ends.sender.backup)
        self.started_at = clock.now
        self._is_decoding = False
        self._sender_timer = VirtualTimer(clock, self._serve_sender)
        self._receiver_timer = VirtualTimer(clock, self._serve_receiver)
        clock.at(clock.now, self._await_keys)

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

    @abstractmethod
    def _capture(self) -> None:
        """Takes the first frame, and sees to the others."""

    @abstractmethod
    def _decode(self, play: Callable[[], Iterator[ShownFrame]]) -> None:
        """Sets `_is_decoding`, and has `_end_decoding` called when the job has had its time."""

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

    def _end_decoding(self, until_first: float | None) -> None:
        self._is_decoding = False
        if until_first is not None:
            self.receiver.note_decoding(until_first)
        self._serve_receiver()
