"""Sends again what the receiver asks for, and what is stuck in a path that has stalled."""

from ...common.rtp.packet import MediaPacket
from ...common.rtp.rtcp import Compound
from ...common.rtp.status import ReceiverStatus
from ..allocation.allocator import Allocator
from ..bond.bond import Bond
from ..bond.dispatcher import Dispatcher
from ..bond.stalls import give_up_on
from .packetiser import Packetiser
from .repair_window import RepairWindow
from .resend import without_overtaken, worth_resending

_FEW = 1
_LONGEST_RESENDING = 0.7  # of the time left


class Resender:
    def __init__(
        self,
        bond: Bond,
        allocator: Allocator,
        dispatcher: Dispatcher,
        packetiser: Packetiser,
        window: RepairWindow,
        sliding: bool | None,
    ) -> None:
        self._bond, self._allocator, self._dispatcher = bond, allocator, dispatcher
        self._packetiser, self._window, self._sliding = packetiser, window, sliding
        self.is_ending = False  # no fresh start will follow, so repair is never given up

    def answer(self, compound: Compound, status: ReceiverStatus, newest: int, now: float) -> None:
        """`newest` is the last media packet sent."""
        missing = without_overtaken(self._window.repairable(compound.missing, newest), self._bond)
        self._window.take(status, len(missing), self._allocator.frames_left)
        self._resend(missing, now)

    def rescue(self, now: float) -> None:
        """Waits until there is another path to use."""
        if all(path.is_stalled for path in self._bond.trusted):
            return
        for path in self._bond:
            if path.is_stalled:
                stuck = {at for at in give_up_on(path) if at >= self._window.oldest}
                self._resend(sorted(stuck), now)
                self._dispatcher.move_off(path, now)

    def _resend(self, missing: list[int], now: float) -> None:
        if not missing or (self._window.broken and not self.is_ending):
            return
        wanted = worth_resending(missing, self._bond, self._sliding, now)
        packets = [packet for at in wanted for packet in self._packetiser.kept(at, at + 1)]
        if self._bond.is_several and not self.is_ending and self._would_clog(packets, now):
            self._window.broken = True
            return
        for packet in packets:
            if not self._allocator.can_resend:
                break
            self._dispatcher.send(self._packetiser.resend(packet), now)

    def _would_clog(self, packets: list[MediaPacket], now: float) -> bool:
        """What a wide path has swallowed may take a narrow one longer than a fresh start."""
        paths, size = self._bond.trusted, sum(len(packet.payload) for packet in packets)
        wait = min(path.wait(now, now) for path in paths)
        seconds = wait + size / sum(path.speed.expected for path in paths)
        return len(packets) > _FEW and seconds > _LONGEST_RESENDING * self._bond.lead.time_left
