"""Hands packets to the paths' pacers, and charges them to the rate."""

from collections.abc import Callable, Sequence

from ..allocation.allocator import Allocator
from ..path.pacer import Outgoing
from ..path.path import Path
from .bond import Bond
from .prober import Prober
from .scheduler import place, quickest


class Dispatcher:
    def __init__(self, bond: Bond, allocator: Allocator) -> None:
        self._bond, self._allocator = bond, allocator
        self._prober = Prober()
        self._last_used: Path | None = None

    def send_frame(
        self,
        outgoing: Sequence[Outgoing],
        media_bytes: int,
        spares: Callable[[int], list[Outgoing]],
        now: float,
    ) -> None:
        """`outgoing` is the media with its parity. `spares` makes so many more packets."""
        bond, sizes = self._bond, [packet.size for packet in outgoing]
        places = place(sizes, bond.unstalled_offers)
        at_cap = not self._allocator.wants_more(media_bytes)
        for path in bond:
            own = [packet for packet, at in zip(outgoing, places, strict=True) if at is path]
            part = sum(packet.size for packet in own) / sum(sizes)
            if bond.may_probe(path):
                count = self._prober.spares(path, len(own), max(sizes), bond.rate, at_cap, now)
                own += spares(count) if count else []
            if own:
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

    def _queue(self, packet: Outgoing, path: Path, now: float) -> None:
        self._allocator.bucket.charge(packet.size)
        path.pacer.add(packet, now)

    def _take_back(self, path: Path) -> list[Outgoing]:
        packets = path.pacer.drop_video()
        self._allocator.bucket.charge(-sum(packet.size for packet in packets))
        return packets
