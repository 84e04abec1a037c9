"""The receiver's side streams: what they are told of the link, and the packets that they send."""

from collections.abc import Callable
from random import Random

from ...common.rtp.packet import CLOCK_RATE, FRAMING_BYTES, Flow, write_rtp
from ...common.rtp.status import SenderFeatures
from ...common.side.stream import LinkState
from ...common.side.streams import SideStreams
from ...common.srtp.cipher import TAG_BYTES
from .mendcast_stream import MendcastStream
from .stream import Stream

_SILENCE = 0.6  # seconds; a sender speaks every 0.25 s at least
_OVERHEAD = FRAMING_BYTES + TAG_BYTES + 48  # at most, with UDP and IPv6


class ReceiverSides(SideStreams):
    def __init__(
        self,
        own_ssrc: int,
        stream: Callable[[], Stream | None],
        credit: Callable[[int | None], float],
    ) -> None:
        super().__init__(self._link_state)
        self._ssrc, self._stream, self._credit = own_ssrc, stream, credit
        random = Random(own_ssrc)
        self._sequences = {flow: random.getrandbits(15) for flow in Flow}

    def datagrams(self, now: float) -> list[tuple[bytes, int | None]]:
        """Each with its path."""
        datagrams: list[tuple[bytes, int | None]] = []
        turn = 0
        for flow, packet in self.poll(now):
            self._sequences[flow] += 1
            header = self._sequences[flow], packet.timestamp, packet.marker
            paths, turn = self._paths(now), turn + 1 if packet.is_copy else 0
            datagram = write_rtp(flow, self._ssrc, *header, packet.payload)
            datagrams.append((datagram, paths[turn % len(paths)]))
        return datagrams

    def _paths(self, now: float) -> list[int | None]:
        stream = self._stream()
        return stream.feedback.trusted_paths(now) if stream else [None]

    def _link_state(self, flow: Flow, now: float) -> LinkState:
        stream = self._stream()
        if not isinstance(stream, MendcastStream):
            return LinkState(
                understood=None, is_silent=True, largest_payload=0, overhead=_OVERHEAD, credit=0
            )
        features, media = stream.features, stream.feedback.arrivals[Flow.MEDIA]
        origin = stream.deadline.captured_at(0)
        return LinkState(
            understood=None if features is None else SenderFeatures.of([flow]) in features,
            is_silent=stream.presence.left or now > stream.presence.heard_at + _SILENCE,
            largest_payload=stream.feedback.room - FRAMING_BYTES,
            overhead=_OVERHEAD,
            round_trip=stream.deadline.round_trip,
            loss=media.lost / max(1, media.expected),
            credit=self._credit(self._paths(now)[0]),
            video_timestamp=None if origin is None else round((now - origin) * CLOCK_RATE),
        )
