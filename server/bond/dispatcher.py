"""Hands packets to the paths' pacers, and charges them to the rate."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from ...common.rtp.packet import MediaPacket
from ..allocation.allocator import Allocator
from ..path.pacer import Outgoing
from ..path.path import Path
from .bond import Bond
from .prober import Prober
from .scheduler import place, quickest


class Dispatcher:
    def __init__(
        self, bond: Bond, allocator: Allocator, resend: Callable[[MediaPacket], Outgoing]
    ) -> None:
        self._bond, self._allocator, self._resend = bond, allocator, resend
        self._prober = Prober()
        self._last_used: Path | None = None

    def send_frame(
        self,
        outgoing: Sequence[Outgoing],
        media: Sequence[MediaPacket],
        media_bytes: int,
        now: float,
    ) -> None:
        """`outgoing` is the `media` with its parity."""
        bond, sizes = self._bond, [packet.size for packet in outgoing]
        places = place(sizes, bond.unstalled_offers)
        for path in bond:
            own = [packet for packet, at in zip(outgoing, places, strict=True) if at is path]
            part = sum(packet.size for packet in own) / sum(sizes)
            if own := own + self._spares(path, len(own), media, media_bytes, now):
                self._allocator.set_pace(path, part * media_bytes)
            for packet in own:
                self._queue(packet, path, now)

    def send(self, packet: Outgoing, now: float) -> None:
        """For a packet that belongs to no new frame."""
        paths = self._bond.trusted
        if packet.is_copy:
            paths = [path for path in paths if path is not self._last_used] or paths
        self._last_used = quickest(paths, packet.size, now)
        self._queue(packet, self._last_used, now)

    def move_off(self, path: Path, now: float) -> None:
        for packet in self._take_back(path):
            if not packet.is_copy:
                self.send(packet, now)

    def drop_video(self) -> None:
        for path in self._bond:
            self._take_back(path)

    def _spares(
        self, path: Path, given: int, media: Sequence[MediaPacket], media_bytes: int, now: float
    ) -> list[Outgoing]:
        bond = self._bond
        if not bond.may_probe(path):
            return []
        at_cap = not self._allocator.wants_more(media_bytes)
        count = self._prober.spares(path, given, media_bytes / len(media), bond.rate, at_cap, now)
        copied = (media[at % len(media)] for at in range(count))
        return [replace(self._resend(packet), is_copy=True) for packet in copied]

    def _queue(self, packet: Outgoing, path: Path, now: float) -> None:
        self._allocator.bucket.charge(packet.size)
        path.pacer.add(packet, now)

    def _take_back(self, path: Path) -> list[Outgoing]:
        packets = path.pacer.drop_video()
        self._allocator.bucket.charge(-sum(packet.size for packet in packets))
        return packets
