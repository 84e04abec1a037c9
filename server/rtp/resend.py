"""Answers a receiver's requests for lost packets."""

from collections import Counter

from ...common.rtp.packet import Flow
from ...common.serial import unwrap
from ..allocation.planner import Planner
from ..allocation.token_bucket import Budget
from .packetiser import Outbox
from .peer import Peer

_TRUSTED_SPARE = 0.7  # of the parity on its way that new losses are not expected to use up
_REPORT_WAIT = 0.04  # beyond the round trip, before an unanswered resend is taken to be lost
_LEAST_CREDIT = 0.1  # seconds of the rate that resends may borrow


class Resender:
    def __init__(self, outbox: Outbox, peer: Peer, planner: Planner, budget: Budget) -> None:
        self._outbox = outbox
        self._peer = peer
        self._planner = planner
        self._budget = budget

    def repairable(self, asked: list[int], oldest: int) -> list[int]:
        """Of these numbers from the wire, those sent from `oldest` on, unwrapped and in order."""
        newest = self._outbox.newest_sent
        unwrapped = {unwrap(sequence, newest, 16) for sequence in asked}
        return sorted(at for at in unwrapped if oldest <= at <= newest)

    def resend(self, missing: list[int], rate: float, now: float) -> None:
        for sequence in self._worth_resending(missing, now):
            if self._budget.debt > rate * max(self._planner.slack, _LEAST_CREDIT):
                break
            for packet in self._outbox.kept(sequence, sequence + 1):
                self._outbox.resend(packet, now)

    def _worth_resending(self, missing: list[int], now: float) -> list[int]:
        """Leaves out those on their way again, and as many as parity in flight will mend."""
        outbox, path = self._outbox, self._peer.path
        waited = (path.round_trip or 1.0) + path.standing_queue + _REPORT_WAIT
        sent = [packet for packet in outbox.history.in_flight() if now - packet.sent_at < waited]
        on_the_way = [(packet.flow, packet.sequence) for packet in (*sent, *outbox.pacer)]
        resends = {sequence for flow, sequence in on_the_way if flow is Flow.RESEND}
        wanted = [at for at in missing if outbox.last_resend_of(at) not in resends]
        if not self._planner.scheme.sliding:
            return wanted
        flows, loss = Counter(flow for flow, _ in on_the_way), self._peer.channel.loss
        spare = flows[Flow.PARITY] * (1 - loss) - (flows[Flow.MEDIA] + len(resends)) * loss
        return wanted[max(0, int(_TRUSTED_SPARE * spare)) :]
