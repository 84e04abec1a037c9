"""The receiver: datagrams in, pictures and feedback out. It does no I/O and reads no clock."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from random import Random

from aiortc.rtp import RtpPacket

from ..common.errors import MalformedPacket
from ..common.h264_payload import is_h264
from ..common.rtcp import Compound, is_rtcp
from ..common.rtp import MEDIA_PAYLOAD_TYPE, Flow, Integrity, read_rtp
from ..common.status import SenderStatus
from .settings import ReceiverSettings
from .shown import ShownFrame
from .stream import Stream

_HANDOVER_SILENCE = 0.7  # seconds before another sender may take a stream's place


@dataclass(frozen=True)
class ReceiverStatistics:
    """Counts are of the current stream, but for `bad_datagrams`."""

    frames: int = 0  # shown
    exact_frames: int = 0  # of those, equal to the sender's reconstruction
    frames_decoded_again: int = 0  # after a late repair
    received_bytes: int = 0  # of UDP payload
    media_packets: int = 0  # that the sender has sent, as far as is known
    lost_packets: int = 0  # of those, before repair
    rebuilt_packets: int = 0  # from parity
    resent_packets: int = 0  # that filled a gap
    delivered_packets: int = 0  # to the decoder, by whichever way
    damaged_packets: int = 0  # with bit errors
    refused_packets: int = 0  # because too many bytes were waiting to be decoded
    round_trip_seconds: float | None = None
    bad_datagrams: int = 0  # stray, short or beyond reading


class Receiver:
    """Pictures take two calls: `order`, then its result on any thread, one at a time."""

    def __init__(self, settings: ReceiverSettings, seed: int) -> None:
        self.stream: Stream | None = None
        self._settings = settings
        self._ssrc = Random(f"receiver {seed}").getrandbits(32)
        self._candidate: tuple[RtpPacket, int] | None = None
        self.bad_datagrams = 0

    @property
    def feedback_due(self) -> float:
        return self.stream.feedback.due(self.stream.checked) if self.stream else math.inf

    @property
    def picture_due(self) -> float:
        return self.stream.picture_due if self.stream else math.inf

    @property
    def statistics(self) -> ReceiverStatistics:
        if (stream := self.stream) is None:
            return ReceiverStatistics(bad_datagrams=self.bad_datagrams)
        media = stream.feedback.arrivals[Flow.MEDIA]
        return ReceiverStatistics(
            refused_packets=stream.player.playout.open.refused,
            frames=stream.player.frames,
            exact_frames=stream.player.exact_frames,
            received_bytes=stream.feedback.received_bytes,
            media_packets=media.expected,
            lost_packets=media.lost,
            rebuilt_packets=stream.assembly.rebuilt,
            resent_packets=stream.resent,
            delivered_packets=stream.delivered,
            damaged_packets=stream.damaged,
            frames_decoded_again=stream.player.playout.open.decoded_again,
            round_trip_seconds=stream.deadline.round_trip,
            bad_datagrams=self.bad_datagrams,
        )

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

    def order(self, now: float) -> Callable[[], list[ShownFrame]] | None:
        order = self.stream.order(now) if self.stream else None
        return partial(self.stream.player.play, order) if self.stream and order else None

    def _take_report(self, compound: Compound, size: int, now: float) -> bool:
        checked = isinstance(compound.status, SenderStatus)
        if checked and not compound.bye:
            self._adopt(compound.ssrc, True, now)
        if not self.stream or (self.stream.ssrc, self.stream.checked) != (compound.ssrc, checked):
            return False
        self.stream.take_report(compound, size, now)
        return True

    def _take_packet(self, packet: RtpPacket, integrity: Integrity, size: int, now: float) -> bool:
        if integrity is Integrity.UNCHECKED:
            return self._take_stock_packet(packet, size, now)
        if not 0 <= packet.payload_type - MEDIA_PAYLOAD_TYPE < len(Flow):
            return False
        flow = Flow(packet.payload_type - MEDIA_PAYLOAD_TYPE)
        ssrc = (packet.ssrc - flow) % 2**32
        if integrity is Integrity.INTACT:
            self._adopt(ssrc, True, now)
        if not self.stream or (self.stream.ssrc, self.stream.checked) != (ssrc, True):
            return False
        if integrity is Integrity.INTACT:
            self.stream.take_packet(flow, packet, size, now)
        else:
            self.stream.take_damaged(flow, packet)
        return integrity is Integrity.INTACT

    def _take_stock_packet(self, packet: RtpPacket, size: int, now: float) -> bool:
        """With no checksum to go by, it takes two packets in a row to start a stream."""
        if packet.payload_type < MEDIA_PAYLOAD_TYPE or not is_h264(packet.payload):
            return False
        stream = self.stream
        if stream and stream.ssrc == packet.ssrc:
            if stream.checked:
                stream.damaged += 1
                return False
            if stream.continues_with(packet, now):
                stream.take_packet(Flow.MEDIA, packet, size, now)
                return True
        earlier, self._candidate = self._candidate, (packet, size)
        if earlier is None or earlier[0].ssrc != packet.ssrc:
            return False
        if not 0 < (packet.sequence_number - earlier[0].sequence_number) % 2**16 <= 16:
            return False
        if stream and stream.ssrc == packet.ssrc:
            self.stream = None
        if not self._adopt(packet.ssrc, False, now) or self.stream is None:
            return False
        self.bad_datagrams -= 1
        self.stream.take_packet(Flow.MEDIA, *earlier, now)
        self.stream.take_packet(Flow.MEDIA, packet, size, now)
        return True

    def _adopt(self, ssrc: int, checked: bool, now: float) -> bool:
        old = self.stream
        if old and (old.ssrc == ssrc or not (old.left or now > old.heard_at + _HANDOVER_SILENCE)):
            return False
        self.stream = Stream(ssrc, self._ssrc, checked, self._settings)
        self.stream.heard_at = now
        return True
