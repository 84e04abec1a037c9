"""Tells from feedback when the receiver may no longer be able to decrypt the stream."""

import math
from dataclasses import dataclass

from ..common.rtp.rtcp import Compound, is_rtcp
from ..common.srtp.cipher import sequence_and_ssrc

_PATIENCE = 0.6  # seconds
_FEWEST_PACKETS = 4  # of one SSRC; fewer may simply have been lost


@dataclass
class _Unreported:
    since: float
    packets: int = 0


class Watchdog:
    """No feedback at all suggests a receiver that has restarted, and lost the keys.

    Feedback that leaves out one SSRC suggests that the ends disagree on its rollover counter.
    """

    def __init__(self) -> None:
        self._unanswered_since = math.inf
        self._unreported: dict[int, _Unreported] = {}  # by SSRC
        self._reported_through: dict[int, int] = {}

    @property
    def doubts_from(self) -> float:
        """Unless feedback comes first."""
        runs = (run.since for run in self._unreported.values() if run.packets >= _FEWEST_PACKETS)
        return min([self._unanswered_since, *runs]) + _PATIENCE

    def note_sent(self, datagram: bytes, now: float) -> None:
        self._unanswered_since = min(self._unanswered_since, now)
        if not is_rtcp(datagram):
            _, ssrc = sequence_and_ssrc(datagram)
            self._unreported.setdefault(ssrc, _Unreported(now)).packets += 1

    def note_feedback(self, datagram: bytes) -> None:
        self._unanswered_since = math.inf
        arrivals = Compound.parse(datagram).arrivals if is_rtcp(datagram) else None
        for block in arrivals.blocks if arrivals else []:
            through = (block.begin + len(block.ages)) % 2**16
            if block.ssrc in self._unreported and through != self._reported_through.get(block.ssrc):
                self._reported_through[block.ssrc] = through
                del self._unreported[block.ssrc]

    def start_again(self) -> None:
        self._unanswered_since = math.inf
        self._unreported.clear()
