"""Frames that a late packet may still change, each with the decoder's state after it."""

from bisect import bisect_left
from dataclasses import dataclass, field

from ...codec.decoder import DecodedFrame, Decoder
from ...codec.hiding.salvage import Salvage
from ...common.rtp.h264_payload import unit_count
from ...common.rtp.packet import MediaPacket
from ..limits import MOST_FRAMES, MOST_HELD_BYTES, MOST_UNITS_A_FRAME, held_bytes
from .damage import DamagePolicy, is_damaged, salvage, sound_units

# A damaged frame is judged by the next, which may itself need the one after it, and so on.
_LOOK_AHEAD = 3


@dataclass
class OpenFrame:
    timestamp: int
    packets: dict[int, MediaPacket] = field(default_factory=dict[int, MediaPacket])
    units: int = 0
    last: int | None = None  # the sequence number of its last packet, once that is here
    decoded: DecodedFrame | None = None
    decoder: Decoder | None = None  # None until decoded, and again when that is out of date
    damaged: int = 0  # how many of its packets are
    salvage: Salvage | None = None  # of those packets; None until made, and when out of date


class OpenFrames:
    """In order of time. Snapshots share their pictures, so each frame holds one picture alive."""

    def __init__(self, decoder: Decoder, policy: DamagePolicy = "mend") -> None:
        self.frames: list[OpenFrame] = []
        self.settled: OpenFrame = OpenFrame(0, decoder=decoder)  # the last one decoded for good
        self.decoded_again = self.refused = self.decoded_pixels = 0
        self._held = 0
        self._policy: DamagePolicy = policy

    def add(self, packet: MediaPacket) -> None:
        if self.settled.packets and packet.timestamp <= self.settled.timestamp:
            return
        at = bisect_left(self.frames, packet.timestamp, key=lambda frame: frame.timestamp)
        is_new = at == len(self.frames) or self.frames[at].timestamp != packet.timestamp
        frame = OpenFrame(packet.timestamp) if is_new else self.frames[at]
        if (earlier := frame.packets.get(packet.sequence)) is not None and is_damaged(packet):
            return
        held, units = self._held + held_bytes(packet), frame.units + unit_count(packet.payload)
        if earlier is not None:
            held, units = held - held_bytes(earlier), units - unit_count(earlier.payload)
        too_many = len(self.frames) + is_new > MOST_FRAMES
        if too_many or held > MOST_HELD_BYTES or units > MOST_UNITS_A_FRAME:
            self.refused += 1
            return
        if is_new:
            self.frames.insert(at, frame)
        self._held, frame.units = held, units
        frame.packets[packet.sequence] = packet
        frame.damaged += is_damaged(packet) - (earlier is not None and is_damaged(earlier))
        if packet.marker:
            frame.last = packet.sequence
        self._outdate(at)

    def first_is_complete(self, complete: int) -> bool:
        """Whether nothing more will come for the oldest frame, or for any before it."""
        if self.frames and self.frames[0].last is not None:
            return self.frames[0].last <= complete
        return len(self.frames) > 1 and min(self.frames[1].packets) <= complete + 1

    def decode(self, count: int) -> OpenFrame:
        """Brings the oldest `count` frames up to date and returns the last of them."""
        before = self.settled
        for at, frame in enumerate(self.frames[:count]):
            if frame.decoder is None:
                assert before.decoder is not None
                self.decoded_again += frame.decoded is not None
                decoder = before.decoder.copy()
                salvaged = self._salvage(at, decoder, _LOOK_AHEAD)
                frame.decoded = decoder.decode(sound_units(frame.packets), salvaged)
                frame.decoder = decoder
                self.decoded_pixels += 256 * frame.decoded.concealed.size if frame.decoded else 0
            before = frame
        return before

    def settle(self, count: int) -> OpenFrame:
        self.settled = self.decode(count)
        self._remove(slice(count))
        return self.settled

    def refuse_all(self) -> None:
        self.refused += sum(len(frame.packets) for frame in self.frames)
        self._remove(slice(None))

    def _remove(self, span: slice) -> None:
        for frame in self.frames[span]:
            self._held -= sum(map(held_bytes, frame.packets.values()))
        del self.frames[span]

    def _outdate(self, changed: int) -> None:
        """Later frames predict from this one, and damaged ones just before it are judged by it."""
        first = changed
        while first > max(0, changed - _LOOK_AHEAD) and self.frames[first - 1].damaged:
            first -= 1
        for frame in self.frames[first : changed + 1]:
            frame.salvage = frame.decoder = None
        while (changed := changed + 1) < len(self.frames) and self.frames[changed].decoder:
            self.frames[changed].decoder = None

    def _salvage(self, at: int, decoder: Decoder, look_ahead: int) -> Salvage | None:
        frame = self.frames[at]
        if frame.salvage is not None or not frame.damaged or not look_ahead:
            return frame.salvage
        following: list[bytes] = []
        if at + 1 < len(self.frames):
            salvaged = self._salvage(at + 1, decoder, look_ahead - 1)
            following = sound_units(self.frames[at + 1].packets)
            following += salvaged.slices if salvaged else []
        frame.salvage = salvage(decoder, frame.packets, following, self._policy)
        return frame.salvage
