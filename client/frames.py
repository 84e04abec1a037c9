"""Frames that a late packet may still change, each with the decoder's state after it."""

from bisect import bisect_left
from dataclasses import dataclass, field

from ..codec.decoder import DecodedFrame, Decoder
from ..common.h264_payload import units_of
from ..common.rtp import MediaPacket

MOST_HELD_BYTES = 48_000_000  # of packets, in all open frames
_BOOKKEEPING_BYTES = 400


def _cost(packet: MediaPacket) -> int:
    return len(packet.payload) + _BOOKKEEPING_BYTES


@dataclass
class OpenFrame:
    timestamp: int
    packets: dict[int, MediaPacket] = field(default_factory=dict[int, MediaPacket])
    last: int | None = None  # the sequence number of its last packet, once that is here
    decoded: DecodedFrame | None = None
    decoder: Decoder | None = None  # None until decoded, and again when that is out of date


class OpenFrames:
    """In order of time. Snapshots share their pictures, so each frame holds one picture alive."""

    def __init__(self, decoder: Decoder) -> None:
        self.frames: list[OpenFrame] = []
        self.settled: OpenFrame = OpenFrame(0, decoder=decoder)  # the last one decoded for good
        self.decoded_again = self.refused = 0
        self._held = 0

    def add(self, packet: MediaPacket) -> None:
        if self.settled.packets and packet.timestamp <= self.settled.timestamp:
            return
        if self._held + _cost(packet) > MOST_HELD_BYTES:
            self.refused += 1
            return
        self._held += _cost(packet)
        at = bisect_left(self.frames, packet.timestamp, key=lambda frame: frame.timestamp)
        if at == len(self.frames) or self.frames[at].timestamp != packet.timestamp:
            self.frames.insert(at, OpenFrame(packet.timestamp))
        self.frames[at].packets[packet.sequence] = packet
        if packet.marker:
            self.frames[at].last = packet.sequence
        for frame in self.frames[at:]:
            frame.decoder = None

    def first_is_complete(self, complete: int) -> bool:
        """Whether nothing more will come for the oldest frame, or for any before it."""
        if self.frames and self.frames[0].last is not None:
            return self.frames[0].last <= complete
        return len(self.frames) > 1 and min(self.frames[1].packets) <= complete + 1

    def decode(self, count: int) -> OpenFrame:
        """Brings the oldest `count` frames up to date and returns the last of them."""
        before = self.settled
        for frame in self.frames[:count]:
            if frame.decoder is None:
                assert before.decoder is not None
                self.decoded_again += frame.decoded is not None
                decoder = before.decoder.copy()
                packets = (frame.packets[sequence] for sequence in sorted(frame.packets))
                frame.decoded, frame.decoder = decoder.decode([*units_of(packets)]), decoder
            before = frame
        return before

    def settle(self, count: int) -> OpenFrame:
        self.settled = self.decode(count)
        for frame in self.frames[:count]:
            self._held -= sum(map(_cost, frame.packets.values()))
        del self.frames[:count]
        return self.settled
