"""Which of a receiver's requests for lost packets are worth answering."""

from collections import Counter

from ...common.rtp.packet import Flow
from ..path.path import Path

_TRUSTED_SPARE = 0.7  # of the parity on its way that new losses are not expected to use up
_REPORT_WAIT = 0.04  # beyond the round trip, before an unanswered resend is taken to be lost
_LONG_PATH = 0.4  # seconds of round trip; a lost resend damages every frame in one


def worth_resending(
    missing: list[int], path: Path, sliding: bool | None, time_left: float, now: float
) -> list[int]:
    """On a long path, a packet goes twice if there is time for one try and not for another."""
    wanted, round_trip = _uncovered(missing, path, sliding, now), path.delay.round_trip or 0.0
    is_last_try = _LONG_PATH < round_trip < time_left < 2 * round_trip
    return wanted * 2 if is_last_try else wanted


def _uncovered(missing: list[int], path: Path, sliding: bool | None, now: float) -> list[int]:
    """Leaves out those on their way again, and as many as `sliding` parity in flight will mend."""
    waited = (path.delay.round_trip or 1.0) + path.delay.standing_queue + _REPORT_WAIT
    sent = [packet for packet in path.history.in_flight() if now - packet.sent_at < waited]
    on_the_way = [*sent, *path.pacer]
    resent = {packet.newest_media for packet in on_the_way if packet.flow is Flow.RESEND}
    wanted = [sequence for sequence in missing if sequence not in resent]
    if not sliding:
        return wanted
    flows, loss = Counter(packet.flow for packet in on_the_way), path.channel.loss
    spare = flows[Flow.PARITY] * (1 - loss) - (flows[Flow.MEDIA] + flows[Flow.RESEND]) * loss
    return wanted[max(0, int(_TRUSTED_SPARE * spare)) :]
