"""Another encoder's frames through a sender and a receiver on a virtual clock."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from itertools import chain

from ..client.receiver import Receiver
from ..client.video.encoded import EncodedOutput, MendedFrame
from ..client.video.fallback import Fallback
from ..client.video.shown import ShownFrame
from ..common.nal.access_unit import AccessUnit
from ..common.nal.stream_format import StreamFormat
from ..common.rtp.frame_note import FrameNote
from ..server.sender import Sender
from .clock import VirtualClock
from .connection import Carrier, Connection, Ends

_LONGEST_WAIT = 2.0  # beyond the latency, for a goodbye that may be lost


@dataclass(frozen=True)
class Delivery:
    frame: AccessUnit
    captured_at: float
    at: float


class CopiedCall(Connection):
    """Decoding takes no time, and happens only with a `decoder`. `note_for` may be replaced."""

    def __init__(
        self,
        clock: VirtualClock,
        frames: Iterable[AccessUnit],
        fps: Fraction,
        ends: Ends,
        forward: Carrier,
        backward: Carrier | None,
        seed: int,
        paths: Mapping[str, tuple[Carrier, Carrier]] | None = None,
        decoder: Fallback | None = None,
    ) -> None:
        first = next(frames := iter(frames))
        format = StreamFormat(first.syntax, fps, tuple(first.parameter_sets))
        both = Sender(format, ends.sender, seed), Receiver(ends.receiver, seed, decoder)
        super().__init__(clock, *both, ends, forward, backward, paths)
        self.receiver.pass_on_encoded(EncodedOutput(self._deliver, False, decoder is not None))
        self.note_for: Callable[[int], FrameNote | None] = lambda _number: None
        self.captured = 0
        self.delivered: list[Delivery] = []
        self.shown: list[ShownFrame] = []
        self._frames = chain([first], frames)
        self._interval = float(1 / fps)
        self._captures: dict[int, float] = {}  # by timestamp on the wire
        self._over_at: float | None = None

    def is_over(self) -> bool:
        if self._over_at is None or not self.sender.finished:
            return False
        stream = self.receiver.stream
        is_played = self.receiver.picture_due == math.inf
        return (
            bool(stream and stream.presence.left and is_played) or self._clock.now > self._over_at
        )

    def _capture(self) -> None:
        now = self._clock.now
        if (frame := next(self._frames, None)) is None:
            self._over_at = now + self._ends.receiver.latency + _LONGEST_WAIT
            self.sender.finish(now)
        else:
            self.sender.send_copied(frame, now, now, self.note_for(self.captured))
            self._captures[self.sender.timestamp % 2**32] = now
            self.captured += 1
            self._clock.at(self.started_at + self.captured * self._interval, self._capture)
        self._serve_sender()

    def _decode(self, play: Callable[[], Iterator[ShownFrame]]) -> None:
        self._is_decoding = True
        self.shown += play()
        self._clock.at(self._clock.now, lambda: self._end_decoding(None))

    def _deliver(self, mended: MendedFrame) -> None:
        captured_at = self._captures[mended.timestamp % 2**32]
        self.delivered.append(Delivery(mended.frame, captured_at, self._clock.now))
