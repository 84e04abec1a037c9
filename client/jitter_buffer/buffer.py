"""Gathers packets into frames, and holds them while the decoder can use more."""

from collections.abc import Set
from dataclasses import dataclass, field

from ...common.rtp.h264_payload import unit_count
from ...common.rtp.packet import MediaPacket
from ..limits import MOST_FRAMES, MOST_HELD_BYTES, MOST_UNITS_A_FRAME, held_bytes
from .frames import DamagedPacket, ReceivedFrame


@dataclass
class _Gathering:
    packets: dict[int, MediaPacket] = field(default_factory=dict[int, MediaPacket])
    units: int = 0
    end: int | None = None


class JitterBuffer:
    def __init__(self) -> None:
        self.refused = 0  # packets, for passing a limit
        self._frames: dict[int, _Gathering] = {}  # by timestamp
        self._changed: dict[int, _Gathering] = {}  # since the last `take`
        self._taken = False
        self._held = 0
        self._frame_ends: list[int] = []

    @property
    def first_timestamp(self) -> int | None:
        """Of the frames that `take` would give."""
        return next(iter(self._changed), None)

    def add(self, packet: MediaPacket) -> None:
        frame = self._frames.get(packet.timestamp) or _Gathering()
        damaged = isinstance(packet, DamagedPacket)
        if (earlier := frame.packets.get(packet.sequence)) is not None and damaged:
            return
        held, units = self._held + held_bytes(packet), frame.units + unit_count(packet.payload)
        if earlier is not None:
            held, units = held - held_bytes(earlier), units - unit_count(earlier.payload)
        too_many = not frame.packets and len(self._frames) >= MOST_FRAMES
        if too_many or held > MOST_HELD_BYTES or units > MOST_UNITS_A_FRAME:
            self.refused += 1
            return
        self._frames[packet.timestamp] = self._changed[packet.timestamp] = frame
        self._held, frame.units = held, units
        frame.packets[packet.sequence] = packet
        if packet.marker:
            frame.end = packet.sequence
            self._frame_ends += [] if damaged else [packet.sequence]

    def completes_a_frame(self, complete: int) -> bool:
        return any(end <= complete for end in self._frame_ends)

    def take(self, complete: int) -> list[ReceivedFrame]:
        """The frames that are new or have changed."""
        self._frame_ends = [end for end in self._frame_ends if end > complete]
        changed, self._changed, self._taken = self._changed, {}, True
        return [
            ReceivedFrame(at, tuple(frame.packets[n] for n in sorted(frame.packets)), frame.end)
            for at, frame in changed.items()
        ]

    def release(self, still_open: Set[int]) -> None:
        """The decoder has seen all that was taken, and is done with the other frames."""
        if self._taken:
            self._taken = False
            for timestamp in self._frames.keys() - still_open - self._changed.keys():
                self._held -= sum(map(held_bytes, self._frames.pop(timestamp).packets.values()))
