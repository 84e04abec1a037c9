"""The receiver: datagrams in, pictures and feedback out. It does no I/O and reads no clock."""

import logging
import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from random import Random
from typing import TypeVar

from ..codec.conceal.registry import concealment
from ..codec.decoder import Decoder
from ..common.data.stream import DataStream
from ..common.errors import MalformedPacket
from ..common.net.address import SocketAddress
from ..common.rtp.mtu import LARGEST_MTU
from ..common.rtp.packet import MEDIA_PAYLOAD_TYPE, Flow, Integrity, RtpPacket, read_rtp
from ..common.rtp.rtcp import Compound, is_rtcp
from ..common.rtp.status import ReceiverFeatures, SenderFeatures, SenderStatus
from ..common.sound.opus import SoundDecoder
from .admission import Admission, Reply
from .jitter_buffer.capture_clock import CaptureClock
from .jitter_buffer.frames import DecodeJob
from .rtp.mendcast_stream import MendcastStream
from .rtp.probation import Arrival, Probation, has_sps
from .rtp.sides import ReceiverSides
from .rtp.stream import Stream
from .rtp.third_party import ThirdPartyStream
from .settings import ReceiverSettings
from .sound.receiver import HeardSound, Placer, SoundReceiver
from .statistics import ReceiverStatistics
from .video.dating import Dating
from .video.encoded import EncodedOutput
from .video.fallback import Fallback
from .video.player import Player
from .video.shown import ShownFrame
from .video.timeline import Timeline

_log = logging.getLogger(__name__)

_ONLY_PEER = ("", 0)  # where there are no sockets
_MOST_EARLIER = 2  # streams
_STATIC_TYPES = range(35)  # payload types that RFC 3551 gives to other codecs
_NO_PARAMETER_SETS = (
    "the stream has brought no H.264 parameter sets (SPS and PPS): give its SDP file with --sdp,"
    " or have the sender repeat them"
)

Kind = TypeVar("Kind", bound=Stream)


class Receiver:
    """Admission, then the stream's transport, then its player.

    Pictures take two calls: `next_job`, then its result on any thread, one at a time.
    """

    def __init__(
        self, settings: ReceiverSettings, seed: int, fallback: Fallback | None = None
    ) -> None:
        """`fallback` makes a decoder for a third-party stream that is beyond ours."""
        self._settings = settings
        self._fallback = fallback
        self._ssrc = Random(f"receiver {seed}").getrandbits(32)
        self._admission = Admission(settings.key)
        self._probation = Probation()
        self._timeline, self._dating = Timeline(), Dating()
        self._age: float | None = None  # of the newest picture, as its job began
        self._decoding_time = 0.0
        self._bad_datagrams = 0
        self._has_warned = False
        self._sound: SoundReceiver | None = None
        self._encoded: EncodedOutput | None = None
        self.stream: Stream | None = None
        self.sides = ReceiverSides(self._ssrc, lambda: self.stream, self._admission.credit)
        self.data = DataStream(
            seed, settings.data_max_age, is_receiver=True, has_key=bool(settings.key)
        )
        self.sides.add(self.data)
        self.player = self._new_player(in_order=False)
        self._earlier: list[tuple[Stream, Player]] = []  # replaced while frames waited their turn

    @property
    def feedback_due(self) -> float:
        if self._admission.owes_welcome:
            return -math.inf
        report_due = (
            self.stream.feedback.due(self.stream.has_checksums) if self.stream else math.inf
        )
        return min(report_due, self.sides.next_deadline)

    @property
    def picture_due(self) -> float:
        return min((stream.picture_due for stream, _ in self._playing), default=math.inf)

    @property
    def statistics(self) -> ReceiverStatistics:
        counts, player = (
            self.stream.statistics if self.stream else ReceiverStatistics(),
            self.player,
        )
        return replace(
            self._sound.add_counts(counts) if self._sound else counts,
            frames=player.frames,
            exact_frames=player.exact_frames,
            frames_decoded_again=player.playout.open.decoded_again,
            refused_packets=counts.refused_packets + player.refused,
            age_seconds=None if self._age is None else self._age + self._decoding_time,
            bad_datagrams=self._bad_datagrams,
            **vars(self.data.statistics),
        )

    @property
    def has_sound(self) -> bool | None:
        """Whether the sender has; None until its first report."""
        if not isinstance(stream := self.stream, MendcastStream):
            return False
        return None if stream.features is None else SenderFeatures.SOUND in stream.features

    def start_sound(
        self, new_decoder: Callable[[], SoundDecoder], hear: Callable[[HeardSound], None]
    ) -> None:
        """Before the first datagram. `receive` and `poll` then call `hear`, with each block."""

        def current() -> tuple[Stream | None, Placer]:
            return self.stream, partial(self._timeline.place_sound, self.player)

        self._sound = SoundReceiver(new_decoder, hear, current, self._settings.even_pace)
        self.sides.add(self._sound)

    def pass_on_encoded(self, output: EncodedOutput) -> None:
        """For the streams that start from now on. Their jobs call it."""
        self._encoded = output

    def receive(
        self,
        datagram: bytes,
        now: float,
        source: SocketAddress = _ONLY_PEER,
        unix_time: float = 0.0,
    ) -> bool:
        """Whether it was of any use. Only the keys of a one-way link depend on `unix_time`."""
        try:
            if (plain := self._admission.admit(datagram, source, unix_time)) is None:
                return True
            if is_rtcp(plain) and not self._only_looks_like_rtcp(plain):
                taken = self._take_report(Compound.parse(plain), len(plain), now)
            else:
                taken = self._take_packet(*read_rtp(plain), len(plain), now)
        except MalformedPacket:
            taken = False
        if taken:
            path = self.stream.feedback.path if self.stream else None
            self._admission.note_accepted(len(datagram), source, path)
        self._bad_datagrams += not taken
        return taken

    def poll(self, now: float) -> list[Reply]:
        """The feedback and the side streams' packets that are due, and where they go."""
        stream = self.stream
        paths = stream.feedback.paths_due(stream.has_checksums, now) if stream else []
        replies = self._admission.replies((stream.report(now, at), at) for at in paths if stream)
        return replies + self._admission.replies(self.sides.datagrams(now))

    def next_job(self, now: float) -> Callable[[], Iterator[ShownFrame]] | None:
        if self._earlier and (self.player.frames or self._earlier[0][0].picture_due == math.inf):
            del self._earlier[: None if self.player.frames else 1]
        for stream, player in self._playing:
            if (job := stream.next_job(now)) is not None:
                return partial(self._play, player, job, stream.capture_clock, now)
        return None

    def note_decoding(self, seconds: float) -> None:
        """How long a job took, from `next_job` to its first picture."""
        self._decoding_time = seconds
        if self.stream:
            self.stream.deadline.note_decoding(seconds)

    def last_job(self, now: float) -> Callable[[], Iterator[ShownFrame]] | None:
        """On closing: for the frames of a third-party stream that are still held."""
        if not isinstance(self.stream, ThirdPartyStream):
            return None
        self.stream.end()
        return self.next_job(now)

    @property
    def _playing(self) -> list[tuple[Stream, Player]]:
        return [*self._earlier, (self.stream, self.player)] if self.stream else self._earlier

    def _play(
        self, player: Player, job: DecodeJob, clock: CaptureClock, now: float
    ) -> Iterator[ShownFrame]:
        player.ticks_of = partial(self._timeline.place_sound, player, now=now)
        for frame in player.play(job):
            frame = self._dating.date(frame, player, clock)
            self._age = frame.capture.age(now)
            yield self._timeline.place(frame, player, now)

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
            self.sides.receive(flow, packet, now)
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
        self._bad_datagrams -= 1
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
            if self._settings.even_pace and isinstance(self.stream, MendcastStream):
                self.stream.end()
                self._earlier = self._playing[-_MOST_EARLIER:]
            self.player = player = self._new_player(in_order=not kind.has_checksums)
            self.stream = kind(ssrc, self._ssrc, self._settings, lambda: player.progress, now)
            if isinstance(self.stream, MendcastStream):
                self.stream.own_features |= ReceiverFeatures.of(self.sides)

    def _new_player(self, in_order: bool) -> Player:
        decoder = Decoder(concealment(self._settings.conceal, self._settings.refine))
        return Player(decoder, self._settings.damaged, self._fallback, in_order, self._encoded)
