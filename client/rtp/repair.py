"""The sequence of media packets: what is there, what parity rebuilds, and what is missing."""

import math

from ...common.errors import MalformedPacket
from ...common.fec.cauchy import SPAN
from ...common.fec.interleaving import Deinterleaver
from ...common.fec.payload import Stripe, parse_payload
from ...common.fec.solver import Solver
from ...common.fec.symbol import from_symbol, to_symbol
from ...common.rtp.packet import MediaPacket
from ...common.serial import unwrap

MOST_OPEN_PACKETS = 4096  # between the oldest missing packet and the newest
_LONGEST_REORDERING = 0.1  # seconds


class PacketRepair:
    """Its `add_` methods return the media packets that are new, rebuilt ones included."""

    def __init__(self) -> None:
        self.complete: int | None = None  # nothing up to this one is still awaited
        self.whole_from = -math.inf  # no packet from here on has been given up
        self.newest = 0
        self.rebuilt = 0
        self._start: int | None = None  # while the stream may yet turn out to have begun earlier
        self._missing: dict[int, float] = {}  # sequence number -> when the gap was seen
        self._solver = Solver()
        self._deinterleaver = Deinterleaver()
        self._forgotten_before = 0
        self._reordering = 0.0

    def unwrapped(self, sequence: int) -> int:
        return sequence if self.complete is None else unwrap(sequence, self.newest, 16)

    def add_media(self, packet: MediaPacket, original: bool, now: float) -> list[MediaPacket]:
        self.expect(packet.sequence, packet.sequence, now)
        missed_at = self._missing.pop(packet.sequence, None)
        if missed_at is None:
            return []
        if original:
            late = min(now - missed_at, _LONGEST_REORDERING)
            self._reordering = max(0.999 * self._reordering, late)
        solved = self._solver.add_symbol(packet.sequence, to_symbol(packet))
        return [packet, *self._accept(solved, packet.timestamp)]

    def add_parity(self, payload: bytes, row: int, timestamp: int, now: float) -> list[MediaPacket]:
        parity = parse_payload(payload, None if self.complete is None else self.newest)
        if isinstance(parity, Stripe):
            # The rest of the block is on its way, so its packets are not missing yet.
            self.expect(parity.first, parity.first - 1, now)
            symbols = self._deinterleaver.add(parity)
            if symbols:
                self.expect(min(symbols), max(symbols), now)
            return self._accept(symbols, timestamp)
        self.expect(parity.columns[0], parity.columns[-1], now)
        if parity.columns[0] < self._forgotten_before:
            return []
        return self._accept(self._solver.add_parity(parity.columns, row, parity.value), timestamp)

    def expect(self, first: int, last: int, now: float) -> None:
        """These packets have been sent, so any that are not here are missing."""
        if self.complete is None:
            self.complete = self.newest = first - 1
            self._start, self._forgotten_before = first, first - 2 * SPAN
        if self._start is not None and 0 < self._start - first <= MOST_OPEN_PACKETS:
            self._missing = dict.fromkeys(range(first, self._start), now) | self._missing
            self._start, self.complete = first, first - 1
        if last > self.newest:
            self.give_up_before(last - MOST_OPEN_PACKETS)
            self._missing |= dict.fromkeys(range(self.newest + 1, last + 1), now)
            self.newest = last

    def give_up_before(self, sequence: int) -> None:
        if self._start is not None and sequence > self._start:
            self._start = None
        if self.complete is not None and sequence > self.complete + 1:
            self._missing = {at: seen for at, seen in self._missing.items() if at >= sequence}
            self.newest, self.whole_from = max(self.newest, sequence - 1), sequence
            self._advance()

    def needed(self, now: float) -> list[int]:
        """As few packets as would let the parity at hand rebuild all other missing ones."""
        promised, overdue = self._solver.promised, now - self._reordering
        return [at for at, seen in self._missing.items() if seen <= overdue and at not in promised]

    def _accept(self, symbols: dict[int, bytes], timestamp: int) -> list[MediaPacket]:
        packets: list[MediaPacket] = []
        for sequence in sorted(symbols.keys() & self._missing.keys()):
            try:
                packets.append(from_symbol(symbols[sequence], sequence, timestamp))
            except MalformedPacket:
                continue
            del self._missing[sequence]
        self.rebuilt += len(packets)
        self._advance()
        return packets

    def _advance(self) -> None:
        self.complete = next(iter(self._missing), self.newest + 1) - 1
        if self.complete - self._forgotten_before > 4 * SPAN:
            self._forgotten_before = self.complete - 2 * SPAN
            self._solver.forget_before(self._forgotten_before)
