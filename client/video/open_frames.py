"""Frames that a late packet may still change, each with the decoder's state after it."""

from bisect import bisect_left
from collections.abc import Callable
from dataclasses import dataclass

from ...codec.decoder import DecodedFrame, Decoder
from ...codec.hiding.salvage import Salvage
from ..jitter_buffer.frames import ReceivedFrame
from .damage import DamagePolicy, salvage

# A damaged frame is judged by the next, which may itself need the one after it, and so on.
_LOOK_AHEAD = 3


@dataclass
class OpenFrame:
    received: ReceivedFrame
    decoded: DecodedFrame | None = None
    decoder: Decoder | None = None  # None until decoded, and again when that is out of date
    salvage: Salvage | None = None  # of damaged packets; None until made, and when out of date

    @property
    def timestamp(self) -> int:
        return self.received.timestamp


class OpenFrames:
    """In order of time. Snapshots share their pictures, so each frame holds one picture alive."""

    def __init__(self, decoder: Decoder, policy: DamagePolicy = "mend") -> None:
        self.frames: list[OpenFrame] = []
        # The last one that is decoded for good.
        self.settled: OpenFrame = OpenFrame(ReceivedFrame(0, (), None), decoder=decoder)
        self.decoded_again = self.refused = self.decoded_pixels = 0
        self.on_settled: Callable[[ReceivedFrame], None] = lambda _: None
        self._policy: DamagePolicy = policy
        self._settled_step = 0

    def add(self, received: ReceivedFrame) -> None:
        if self.settled.received.packets and received.timestamp <= self.settled.timestamp:
            return
        at = bisect_left(self.frames, received.timestamp, key=lambda frame: frame.timestamp)
        if at == len(self.frames) or self.frames[at].timestamp != received.timestamp:
            self.frames.insert(at, OpenFrame(received))
        self.frames[at].received = received
        self._outdate(at)

    def first_is_complete(self, complete: int) -> bool:
        """Whether nothing more will come for the oldest frame, or for any before it."""
        if self.frames and (end := self.frames[0].received.end) is not None:
            return end <= complete
        return len(self.frames) > 1 and self.frames[1].received.first <= complete + 1

    def decode(self, count: int) -> OpenFrame:
        """Brings the oldest `count` frames up to date and returns the last of them."""
        before = self.settled
        for at, frame in enumerate(self.frames[:count]):
            if frame.decoder is None:
                assert before.decoder is not None
                self.decoded_again += frame.decoded is not None
                decoder = before.decoder.copy()
                salvaged = self._salvage(at, decoder, _LOOK_AHEAD)
                frame.decoded = self.counted(decoder.decode(frame.received.units, salvaged))
                frame.decoder = decoder
            before = frame
        return before

    def counted(self, decoded: DecodedFrame | None) -> DecodedFrame | None:
        self.decoded_pixels += 256 * decoded.concealed.size if decoded else 0
        return decoded

    def settle(self, count: int) -> OpenFrame:
        newest = self.decode(count)
        self.settled, self._settled_step = newest, self.step_to(newest)
        for frame in self.frames[:count]:
            self.on_settled(frame.received)
        del self.frames[:count]
        return self.settled

    def step_to(self, frame: OpenFrame) -> int:
        """Ticks from the frame before it; 0 if other packets, or nothing, came before it."""
        if frame is self.settled:
            return self._settled_step
        at = bisect_left(self.frames, frame.timestamp, key=lambda each: each.timestamp)
        before = (self.frames[at - 1] if at else self.settled).received
        follows = before.end is not None and before.end + 1 == frame.received.first
        return frame.timestamp - before.timestamp if follows else 0

    def refuse_all(self) -> None:
        self.refused += sum(len(frame.received.packets) for frame in self.frames)
        self.frames.clear()

    def _outdate(self, changed: int) -> None:
        """Later frames predict from this one, and damaged ones just before it are judged by it."""
        first = changed
        while first > max(0, changed - _LOOK_AHEAD) and self.frames[first - 1].received.is_damaged:
            first -= 1
        for frame in self.frames[first : changed + 1]:
            frame.salvage = frame.decoder = None
        while (changed := changed + 1) < len(self.frames) and self.frames[changed].decoder:
            self.frames[changed].decoder = None

    def _salvage(self, at: int, decoder: Decoder, look_ahead: int) -> Salvage | None:
        frame = self.frames[at]
        if frame.salvage is not None or not frame.received.is_damaged or not look_ahead:
            return frame.salvage
        following: list[bytes] = []
        if at + 1 < len(self.frames):
            salvaged = self._salvage(at + 1, decoder, look_ahead - 1)
            following = self.frames[at + 1].received.units
            following += salvaged.slices if salvaged else []
        frame.salvage = salvage(decoder, frame.received, following, self._policy)
        return frame.salvage
