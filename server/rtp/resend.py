"""Which of a receiver's requests for lost packets are worth answering."""

from collections import Counter

from ...common.rtp.packet import Flow
from ..bond.bond import Bond
from ..path.history import SentPacket
from ..path.pacer import Outgoing
from ..path.path import Path

_TRUSTED_SPARE = 0.7  # of the parity on its way that new losses are not expected to use up
_REPORT_WAIT = 0.04  # beyond the round trip, before an unanswered resend is taken to be lost
_LONG_PATH = 0.4  # seconds of round trip; a lost resend damages every frame in one


def without_overtaken(missing: list[int], bond: Bond) -> list[int]:
    """Leaves out packets that the receiver misses only because another path was quicker."""
    if not missing or len(bond.paths) == 1:
        return missing
    sent = (packet for path in bond for packet in path.history.in_flight() if packet.is_relied_on)
    packets = *sent, *(packet for path in bond for packet in path.pacer)
    coming = {packet.newest_media for packet in packets if packet.flow is Flow.MEDIA}
    return [sequence for sequence in missing if sequence not in coming]


def worth_resending(missing: list[int], bond: Bond, sliding: bool | None, now: float) -> list[int]:
    """On a long path, a packet goes twice if there is time for one try and not for another."""
    wanted, round_trip = _uncovered(missing, bond, sliding, now), bond.lead.delay.round_trip or 0.0
    is_last_try = _LONG_PATH < round_trip < bond.lead.time_left < 2 * round_trip
    return wanted * 2 if is_last_try else wanted


def _uncovered(missing: list[int], bond: Bond, sliding: bool | None, now: float) -> list[int]:
    """Leaves out those on their way again, and as many as `sliding` parity in flight will mend."""
    on_the_way = [packet for path in bond for packet in _on_the_way(path, now)]
    resent = {packet.newest_media for packet in on_the_way if packet.flow is Flow.RESEND}
    wanted = [sequence for sequence in missing if sequence not in resent]
    if not sliding:
        return wanted
    flows, loss = Counter(packet.flow for packet in on_the_way), bond.channel.loss
    spare = flows[Flow.PARITY] * (1 - loss) - (flows[Flow.MEDIA] + flows[Flow.RESEND]) * loss
    return wanted[max(0, int(_TRUSTED_SPARE * spare)) :]


def _on_the_way(path: Path, now: float) -> list[SentPacket | Outgoing]:
    waited = (path.delay.round_trip or 1.0) + path.delay.standing_queue + _REPORT_WAIT
    sent = (packet for packet in path.history.in_flight() if now - packet.sent_at < waited)
    waiting = (packet for packet in path.pacer if not packet.is_copy)
    return [*(packet for packet in sent if packet.is_relied_on), *waiting]
