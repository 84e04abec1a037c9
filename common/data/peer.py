"""What is known of one program at the other end, from its data packets."""

from ..side.stream import LinkState
from .inbox import Inbox
from .payload import DataPayload
from .peer_clock import PeerClock


class DataPeer:
    def __init__(self, first: DataPayload) -> None:
        self.clock, self.inbox = PeerClock(), Inbox(first.oldest)
        self.is_one_way = first.is_one_way
        self.max_age = first.max_age

    def transit(self, payload: DataPayload, own_stamp: int, link: LinkState) -> float | None:
        """How long the packet last noted was on its way. None if it was meant for another."""
        if payload.is_one_way:
            return self.clock.queue
        if payload.echo is None:
            return None
        return self.clock.transit(payload.echo, own_stamp, link.round_trip)
