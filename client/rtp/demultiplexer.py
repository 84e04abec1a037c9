"""Which stream a packet belongs to, and when a new stream takes the place of the last."""

import logging
from collections.abc import Callable
from typing import TypeVar

from ...common.rtp.mtu import LARGEST_MTU
from ...common.rtp.packet import MEDIA_PAYLOAD_TYPE, Flow, Integrity, RtpPacket, read_rtp
from ...common.rtp.rtcp import Compound, is_rtcp
from ...common.rtp.status import SenderStatus
from ...common.side.streams import SideStreams
from ..settings import ReceiverSettings
from .mendcast_stream import MendcastStream
from .probation import Arrival, Probation, has_sps
from .stream import Stream
from .third_party import ThirdPartyStream

_log = logging.getLogger(__name__)

_STATIC_TYPES = range(35)  # payload types that RFC 3551 gives to other codecs
_NO_PARAMETER_SETS = (
    "the stream has brought no H.264 parameter sets (SPS and PPS): give its SDP file with --sdp,"
    " or have the sender repeat them"
)

Kind = TypeVar("Kind", bound=Stream)


class Demultiplexer:
    def __init__(
        self,
        settings: ReceiverSettings,
        sides: SideStreams,
        new_stream: Callable[[type[Stream], int, float], Stream],
    ) -> None:
        """`new_stream` takes a kind, an SSRC and the time."""
        self.stream: Stream | None = None
        self.redeemed = 0  # packets that `take` refused, and that then began a stream
        self._settings, self._sides, self._new_stream = settings, sides, new_stream
        self._probation = Probation()
        self._has_warned = False

    def take(self, datagram: bytes, now: float) -> bool:
        """Whether a stream had a use for it. May raise MalformedPacket."""
        if is_rtcp(datagram) and not self._only_looks_like_rtcp(datagram):
            return self._take_report(Compound.parse(datagram), len(datagram), now)
        return self._take_packet(*read_rtp(datagram), len(datagram), now)

    def _only_looks_like_rtcp(self, datagram: bytes) -> bool:
        """A marked packet of a payload type from 64 to 95 does (RFC 5761, section 4)."""
        stream = self._stream_of(int.from_bytes(datagram[8:12]), ThirdPartyStream)
        return stream is not None and stream.payload_type == datagram[1] & 0x7F

    def _take_report(self, compound: Compound, size: int, now: float) -> bool:
        has_checksums = isinstance(compound.status, SenderStatus)
        if has_checksums and not compound.bye:
            self._adopt(compound.ssrc, MendcastStream, now)
        if stream := self._stream_of(
            compound.ssrc, MendcastStream if has_checksums else ThirdPartyStream
        ):
            stream.take_report(compound, size, now)
        return stream is not None

    def _take_packet(self, packet: RtpPacket, integrity: Integrity, size: int, now: float) -> bool:
        # A third-party sender's own padding may pass for the short check of a header.
        damaged = integrity is Integrity.PAYLOAD_DAMAGED
        padded = damaged and self._stream_of(packet.ssrc, ThirdPartyStream)
        if integrity is Integrity.UNCHECKED or padded:
            return self._take_third_party_packet(packet, size, now)
        if not 0 <= packet.payload_type - MEDIA_PAYLOAD_TYPE < len(Flow):
            return False
        if not packet.payload or size > LARGEST_MTU:
            return False
        flow = Flow(packet.payload_type - MEDIA_PAYLOAD_TYPE)
        ssrc = (packet.ssrc - flow) % 2**32
        stream = self._stream_of(ssrc, MendcastStream)
        if damaged:
            if stream:
                stream.take_damaged(flow, packet, now)
            return False
        if stream and stream.feedback.arrivals[flow].has_lost_count(packet.sequence_number, now):
            self.stream = None
        self._adopt(ssrc, MendcastStream, now)
        if (stream := self._stream_of(ssrc, MendcastStream)) is None:
            return False
        if not flow.is_side:
            stream.take_packet(flow, packet, size, now)
        elif stream.take_side_packet(flow, packet, size, now):
            self._sides.receive(flow, packet, now)
        return True

    def _take_third_party_packet(self, packet: RtpPacket, size: int, now: float) -> bool:
        if (ours := self._stream_of(packet.ssrc, MendcastStream)) and ours.presence.is_live(now):
            ours.damaged += packet.payload_type >= MEDIA_PAYLOAD_TYPE
            return False
        stream = self._stream_of(packet.ssrc, ThirdPartyStream)
        if stream and stream.continues_with(packet, now) and not stream.presence.has_timed_out(now):
            stream.take_packet(packet, size, now)
            if stream.lacks_parameter_sets and not self._has_warned:
                self._has_warned = True
                _log.warning(_NO_PARAMETER_SETS)
            return True
        pair = self._probation.pair(Arrival(packet, size, now))
        if pair is None or (stream := self._stream_for(pair, now)) is None:
            return False
        self.redeemed += 1
        stream.count_from(pair)
        return True

    def _stream_for(self, pair: tuple[Arrival, Arrival], now: float) -> ThirdPartyStream | None:
        """Sound may share the port, and pass for H.264 until a stream with an SPS comes."""
        packet, old = pair[1].packet, self.stream
        proven = any(has_sps(arrival.packet) for arrival in pair)
        if packet.payload_type in _STATIC_TYPES and not (proven or self._settings.parameter_sets):
            return None
        if isinstance(old, ThirdPartyStream):
            if old.ssrc == packet.ssrc and not (proven or old.means_video(packet, now)):
                return None
            if old.presence.left or (proven and not old.has_frames):
                self.stream = None
        self._adopt(packet.ssrc, ThirdPartyStream, now)
        return self._stream_of(packet.ssrc, ThirdPartyStream)

    def _stream_of(self, ssrc: int, kind: type[Kind]) -> Kind | None:
        stream = self.stream
        return stream if isinstance(stream, kind) and stream.ssrc == ssrc else None

    def _adopt(self, ssrc: int, kind: type[Stream], now: float) -> None:
        """Starts a stream, unless it is there already or another is live."""
        if old := self._stream_of(ssrc, kind):
            vacant = old.presence.has_timed_out(now)
        else:
            vacant = self.stream is None or not self.stream.presence.is_live(now)
        if vacant:
            self.stream = self._new_stream(kind, ssrc, now)
