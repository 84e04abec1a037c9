"""Answers a receiver's requests for lost packets."""

from collections import Counter

from ..common.rtp import Flow
from .outbox import Outbox
from .peer import Peer

_TRUSTED_SPARE = 0.7  # of the parity on its way that new losses are not expected to use up
_REPORT_WAIT = 0.04  # beyond the round trip, before an unanswered resend is taken to be lost


def worth_resending(
    missing: list[int], outbox: Outbox, peer: Peer, sliding: bool, now: float
) -> list[int]:
    """Leaves out packets already on their way again, and as many as parity in flight will mend."""
    waited = (peer.path.round_trip or 1.0) + peer.path.standing_queue + _REPORT_WAIT
    sent = [packet for packet in outbox.history.in_flight() if now - packet.sent_at < waited]
    on_the_way = [(packet.flow, packet.sequence) for packet in (*sent, *outbox.pacer)]
    resends = {sequence for flow, sequence in on_the_way if flow is Flow.RESEND}
    wanted = [at for at in missing if outbox.last_resend_of(at) not in resends]
    if not sliding:
        return wanted
    flows, loss = Counter(flow for flow, _ in on_the_way), peer.channel.loss
    spare = flows[Flow.PARITY] * (1 - loss) - (flows[Flow.MEDIA] + len(resends)) * loss
    return wanted[max(0, int(_TRUSTED_SPARE * spare)) :]
