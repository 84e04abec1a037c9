"""The sender's side streams: what they are told of the link, and the packets that come for them."""

from ...common.errors import MalformedPacket
from ...common.rtp.packet import FRAMING_BYTES, Flow, Integrity, read_rtp
from ...common.rtp.status import ReceiverFeatures
from ...common.side.stream import LinkState
from ...common.side.streams import SideStreams
from ..bond.bond import Bond
from .media_clock import MediaClock
from .peer import Peer

_SILENCE = 0.25  # seconds


class SenderSides(SideStreams):
    def __init__(self, bond: Bond, peer: Peer, clock: MediaClock, mtu: int, overhead: int) -> None:
        super().__init__(self._link_state)
        self._bond, self._peer, self._clock = bond, peer, clock
        self._largest_payload, self._overhead = mtu - FRAMING_BYTES, overhead

    def take(self, datagram: bytes, now: float) -> None:
        (packet, integrity), receiver = read_rtp(datagram), self._peer.receiver_ssrc
        flows = (
            flow for flow in self if receiver is not None and flow.ssrc(receiver) == packet.ssrc
        )
        if (flow := next(flows, None)) is None or integrity is not Integrity.INTACT:
            raise MalformedPacket("packet is damaged, or not from this stream's receiver")
        self.receive(flow, packet, now)

    def _link_state(self, flow: Flow, now: float) -> LinkState:
        bond, peer = self._bond, self._peer
        return LinkState(
            understood=peer.understands(ReceiverFeatures.of([flow])) if peer.status else None,
            is_silent=all(path.silence(now) > _SILENCE for path in bond.usable),
            largest_payload=self._largest_payload,
            overhead=self._overhead,
            round_trip=bond.lead.delay.round_trip,
            loss=bond.channel.loss,
            rate=bond.rate,
            video_timestamp=self._clock.timestamp_at(now),
        )
