"""Which paths carry a frame: each must add more to the picture than its failures take away."""

import math
from collections.abc import Sequence

from ..allocation.plan import DB_PER_DOUBLING
from .offer import Offer

_PATH_DB = 0.1  # for the packets' worth of room that is left over on each path
_FAILURE_DB = 4.0  # less than a damaged frame costs, since another path often saves it
_PART = 0.5
_BACKUP_DB = 1.0  # that a metered path must add
_PARITY_PER_LOSS = 2.0
_PACKET_BYTES = 1200
_SMALLEST_PART = 0.5  # of a packet; a path with less room would hold up the one that it got


def worth_using(offers: Sequence[Offer], most_bytes: float) -> list[Offer]:
    """Leaves paths out, the worst first, while that improves the frame. One always stays."""
    offers = [offer for offer in offers if not offer.path.is_stalled] or offers
    packet = min(_PACKET_BYTES, max(offer.share for offer in offers))
    chosen = [offer for offer in offers if offer.share >= _SMALLEST_PART * packet]
    if not packet:
        return [min(offers, key=lambda offer: offer.wait)]
    while len(chosen) > 1:
        without = ([other for other in chosen if other is not offer] for offer in chosen)
        best = max(without, key=lambda rest: _decibels(rest, most_bytes))
        if _decibels(best, most_bytes) < _decibels(chosen, most_bytes):
            break
        chosen = best
    return chosen


def _decibels(offers: Sequence[Offer], most_bytes: float) -> float:
    total = sum(offer.share for offer in offers)
    loss = sum(offer.share * offer.path.channel.loss for offer in offers) / total
    picture = min(total, most_bytes) / (1 + _PARITY_PER_LOSS * loss)
    # Concealment makes a part of a frame cost less than all of it, but not in proportion.
    risk = sum(offer.path.health.risk * (offer.share / total) ** _PART for offer in offers)
    # Of paths that are otherwise alike, the nearer leaves more time for repair.
    delay = max(offer.path.one_way_delay for offer in offers)
    cost = _FAILURE_DB * risk + _PATH_DB * len(offers) + delay
    cost += _BACKUP_DB * any(offer.path.is_backup for offer in offers)
    return DB_PER_DOUBLING * math.log2(picture) - cost
