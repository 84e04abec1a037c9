"""The receiver: datagrams in, pictures and feedback out. It does no I/O and reads no clock."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from random import Random

from aiortc.rtp import RtpPacket

from ..common.errors import MalformedPacket
from ..common.rtp.h264_payload import is_h264
from ..common.rtp.mtu import LARGEST_MTU
from ..common.rtp.packet import MEDIA_PAYLOAD_TYPE, Flow, Integrity, read_rtp
from ..common.rtp.rtcp import Compound, is_rtcp
from ..common.rtp.status import SenderStatus
from .rtp.stream import Stream
from .rtp.third_party import Probation
from .settings import ReceiverSettings
from .statistics import ReceiverStatistics
from .video.shown import ShownFrame


class Receiver:
    """Pictures take two calls: `order`, then its result on any thread, one at a time."""

    def __init__(self, settings: ReceiverSettings, seed: int) -> None:
        self.stream: Stream | None = None
        self._settings = settings
        self._ssrc = Random(f"receiver {seed}").getrandbits(32)
        self._probation = Probation()
        self.bad_datagrams = 0

    @property
    def feedback_due(self) -> float:
        return self.stream.feedback.due(self.stream.checked) if self.stream else math.inf

    @property
    def picture_due(self) -> float:
        return self.stream.picture_due if self.stream else math.inf

    @property
    def statistics(self) -> ReceiverStatistics:
        counts = self.stream.statistics if self.stream else ReceiverStatistics()
        return replace(counts, bad_datagrams=self.bad_datagrams)

    def receive(self, datagram: bytes, now: float) -> bool:
        """Whether it belongs to the stream, so that feedback should go where it came from."""
        try:
            if is_rtcp(datagram):
                taken = self._take_report(Compound.parse(datagram), len(datagram), now)
            else:
                taken = self._take_packet(*read_rtp(datagram), len(datagram), now)
        except MalformedPacket:
            taken = False
        self.bad_datagrams += not taken
        return taken

    def poll(self, now: float) -> list[bytes]:
        """The feedback that is due."""
        return [self.stream.report(now)] if self.stream and self.feedback_due <= now else []

    def order(self, now: float) -> Callable[[], Iterator[ShownFrame]] | None:
        order = self.stream.order(now) if self.stream else None
        return partial(self.stream.player.play, order) if self.stream and order else None

    def _take_report(self, compound: Compound, size: int, now: float) -> bool:
        checked = isinstance(compound.status, SenderStatus)
        if checked and not compound.bye:
            self._adopt(compound.ssrc, True, now)
        if stream := self._stream_of(compound.ssrc, checked):
            stream.take_report(compound, size, now)
        return stream is not None

    def _take_packet(self, packet: RtpPacket, integrity: Integrity, size: int, now: float) -> bool:
        # A stock sender's own padding may pass for the short check of a header.
        padded = integrity is Integrity.PAYLOAD_DAMAGED and self._stream_of(packet.ssrc, False)
        if integrity is Integrity.UNCHECKED or padded:
            return self._take_third_party_packet(packet, size, now)
        if not 0 <= packet.payload_type - MEDIA_PAYLOAD_TYPE < len(Flow):
            return False
        if not packet.payload or size > LARGEST_MTU:
            return False
        flow = Flow(packet.payload_type - MEDIA_PAYLOAD_TYPE)
        ssrc = (packet.ssrc - flow) % 2**32
        stream = self._stream_of(ssrc, True)
        if integrity is Integrity.PAYLOAD_DAMAGED:
            if stream:
                stream.take_damaged(flow, packet, now)
            return False
        if stream and stream.feedback.arrivals[flow].has_lost_count(packet.sequence_number, now):
            self.stream = None
        self._adopt(ssrc, True, now)
        if stream := self._stream_of(ssrc, True):
            stream.take_packet(flow, packet, size, now)
        return stream is not None

    def _take_third_party_packet(self, packet: RtpPacket, size: int, now: float) -> bool:
        if packet.payload_type < MEDIA_PAYLOAD_TYPE:
            return False
        if (ours := self._stream_of(packet.ssrc, True)) and ours.presence.is_live(now):
            ours.damaged += 1
            return False
        stream = self._stream_of(packet.ssrc, False)
        if not (stream and stream.continues_with(packet, now)):
            earlier = is_h264(packet.payload) and self._probation.predecessor(packet, size)
            if not earlier:
                return False
            self.stream = None if stream else self.stream
            self._adopt(packet.ssrc, False, now)
            if (stream := self._stream_of(packet.ssrc, False)) is None:
                return False
            self.bad_datagrams -= 1
            stream.take_third_party_packet(*earlier, now)
        stream.take_third_party_packet(packet, size, now)
        return True

    def _stream_of(self, ssrc: int, checked: bool) -> Stream | None:
        stream = self.stream
        return stream if stream and (stream.ssrc, stream.checked) == (ssrc, checked) else None

    def _adopt(self, ssrc: int, checked: bool, now: float) -> None:
        """Starts a stream, unless it is there already or another is live."""
        if old := self._stream_of(ssrc, checked):
            vacant = old.presence.has_timed_out(now)
        else:
            vacant = self.stream is None or not self.stream.presence.is_live(now)
        if vacant:
            self.stream = Stream(ssrc, self._ssrc, checked, self._settings, now)
