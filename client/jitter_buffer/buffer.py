"""Packets on their way from the receiver's packet half to its pixel half."""

from ...common.rtp.packet import MediaPacket
from ..limits import MOST_HELD_BYTES, held_bytes
from ..video.damage import is_damaged


class Unplayed:
    def __init__(self) -> None:
        self.refused = 0
        self._packets: list[MediaPacket] = []
        self._held = 0
        self._frame_ends: list[int] = []

    @property
    def first_timestamp(self) -> int | None:
        return self._packets[0].timestamp if self._packets else None

    def add(self, packet: MediaPacket) -> None:
        if self._held + held_bytes(packet) > MOST_HELD_BYTES:
            self.refused += 1
            return
        self._held += held_bytes(packet)
        self._packets.append(packet)
        if packet.marker and not is_damaged(packet):
            self._frame_ends.append(packet.sequence)

    def completes_a_frame(self, complete: int) -> bool:
        return any(end <= complete for end in self._frame_ends)

    def take(self, complete: int) -> list[MediaPacket]:
        self._frame_ends = [end for end in self._frame_ends if end > complete]
        packets, self._packets, self._held = self._packets, [], 0
        return packets
