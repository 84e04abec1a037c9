"""The sender: pictures and feedback in, datagrams out. It does no I/O and reads no clock."""

import logging
import math
from collections.abc import Sequence
from dataclasses import replace

from ..codec.picture import Picture, VideoFormat
from ..common.data.stream import DataStream
from ..common.errors import MalformedPacket
from ..common.nal.access_unit import AccessUnit
from ..common.nal.stream_format import StreamFormat
from ..common.nal.syntax import H265
from ..common.rtp.frame_note import FrameNote
from ..common.rtp.mtu import SMALLEST_MTU
from ..common.rtp.path_tag import PATH_TAG_BYTES
from ..common.rtp.status import ReceiverFeatures
from ..common.sound.opus import SoundEncoder
from ..common.srtp.cipher import LARGEST_DATAGRAM, TAG_BYTES
from .copy.maker import CopyMaker, profile_of_copy
from .frames import StreamProfile
from .settings import SenderSettings
from .sound.sender import SoundSender
from .srtp_session import SenderSession
from .statistics import SenderStatistics
from .transport import Addressed, Transport
from .video.control import EncoderControl
from .video.encoder import EncodeJob, EncodeResult, VideoEncoder
from .video.profile import profile_of

_log = logging.getLogger(__name__)

IPV4_OVERHEAD, IPV6_OVERHEAD = 28, 48
HANDSHAKE_WAIT = (
    4.0  # seconds that a source is held back for keys: the longest round trip, and loss
)


class Sender:
    """Encoder, transport and SRTP session, one after the other.

    A frame takes three calls: `next_job`, then `encoder.encode` on any thread, then `send`.
    """

    def __init__(
        self,
        format: VideoFormat | StreamFormat,
        settings: SenderSettings,
        seed: int,
        ip_overhead: int = IPV4_OVERHEAD,
    ) -> None:
        self._srtp = None
        if settings.key is not None:
            self._srtp = SenderSession(settings.key, settings.one_way_loss is not None)
            room = min(settings.mtu, LARGEST_DATAGRAM) - TAG_BYTES
            settings, ip_overhead = replace(settings, mtu=room, key=None), ip_overhead + TAG_BYTES
        if settings.is_bonded:
            settings = replace(settings, mtu=max(settings.mtu - PATH_TAG_BYTES, SMALLEST_MTU))
            ip_overhead += PATH_TAG_BYTES
        self._settings, self._seed = settings, seed
        self.copy = CopyMaker(format) if isinstance(format, StreamFormat) else None
        self._transport = Transport(self._start_maker(format), settings, seed, ip_overhead)
        self.sides = self._transport.sides
        self.sound: SoundSender | None = None
        self._one_way = settings.one_way_loss is not None
        self.data = DataStream(
            seed,
            settings.data_max_age,
            is_receiver=False,
            has_key=self._srtp is not None,
            is_one_way=self._one_way,
        )
        self.sides.add(self.data)
        self._bad_datagrams = 0
        self._has_dropped_note = False
        self._expects_bond = settings.is_bonded
        self.has_address = True  # while its owner says otherwise, frames are skipped

    @property
    def next_deadline(self) -> float:
        """When `poll` next has something to do."""
        hello_due = math.inf if self._srtp is None or self.finished else self._srtp.next_deadline
        return min(self._transport.next_deadline, hello_due)

    @property
    def has_keys(self) -> bool:
        """Until it has, frames are skipped."""
        return self._srtp is None or self._srtp.is_ready

    @property
    def finished(self) -> bool:
        return self._transport.finished

    @property
    def timestamp(self) -> int:
        """Of the picture last given to `next_job`."""
        return self._transport.timestamp

    @property
    def statistics(self) -> SenderStatistics:
        messages = vars(self.data.statistics)
        counts = replace(self._transport.statistics, bad_datagrams=self._bad_datagrams, **messages)
        return self.sound.add_counts(counts) if self.sound else counts

    def set_format(self, format: VideoFormat) -> None:
        """Before the first frame, for a sender that had to start without knowing its size."""
        self._transport.set_profile(self._start_maker(format))

    def start_sound(self, encoder: SoundEncoder, for_player: bool = False) -> SoundSender:
        """Before the first frame, so that a recording has room for it from the start."""
        self.sound = SoundSender(encoder, self._one_way, for_player and self._srtp is None)
        self.sides.add(self.sound)
        return self.sound

    def use_paths(self, via: Sequence[str], backup: Sequence[str] = ()) -> None:
        """By any names, in place of the earlier ones. At first there is one, whose name is ""."""
        self._transport.bond.use(via, backup)

    def start_again(self) -> None:
        """Another receiver has taken the last one's place. The clock and the counts run on."""
        self._srtp = self._srtp and self._srtp.successor()
        self._transport.start_again()

    def next_job(
        self, picture: Picture, captured_at: float, now: float, dropped: int = 0
    ) -> EncodeJob | None:
        """How to code this picture, or None to skip it. `dropped` frames came before it unseen."""
        if not (self.has_address and self.has_keys):
            self._transport.skip(captured_at, dropped)
            return None
        allocation = self._transport.allocate(captured_at, now, dropped)
        return allocation and self._control.job_for(picture, allocation, now)

    def send(self, result: EncodeResult, now: float, note: FrameNote | None = None) -> None:
        self._control.note_result(result, now)
        self._transport.send(replace(result.outgoing, note=self._unit_of(note)), now)

    def send_copied(
        self, frame: AccessUnit, captured_at: float, now: float, note: FrameNote | None = None
    ) -> None:
        """In place of the three calls, for a sender that was given a `StreamFormat`."""
        assert self.copy is not None
        if not (self.has_address and self.has_keys):
            self._transport.skip(captured_at)
            self.copy.skip(frame, captured_at)
        elif (allocation := self._transport.allocate(captured_at, now)) is not None:
            if (outgoing := self.copy.make(frame, allocation)) is None:
                self._transport.decline()
            else:
                unit = self._unit_of(note, is_h265=frame.syntax is H265)
                self._transport.send(replace(outgoing, note=unit), now)

    def receive(self, datagram: bytes, now: float, via: str = "") -> bool:
        """Whether it came from the receiver."""
        try:
            plain = self._srtp.open(datagram) if self._srtp else datagram
            if plain is not None:
                self._transport.receive(plain, now, via)
        except MalformedPacket:
            self._bad_datagrams += 1
            return False
        if self._expects_bond and self._transport.bond.roster.receiver_bonds is False:
            self._expects_bond = False
            _log.warning("the receiver's mendcast is too old to bond links: using one at a time")
        return True

    def poll(self, now: float, unix_time: float = 0.0) -> list[Addressed]:
        """The datagrams that are due. `unix_time` is for capture times and one-way keys."""
        datagrams = self._transport.poll(now, unix_time)
        if self._srtp is None:
            return datagrams
        srtp, paths = self._srtp, self._transport.bond.paths
        greetings = [(hello, name) for hello in srtp.greeting(now, unix_time) for name in paths]
        sealed = ((data, name) for plain, name in datagrams for data in srtp.seal([plain], now))
        return [*greetings, *sealed]

    def finish(self, now: float) -> None:
        """No frame follows. `finished` turns true once the last one has had time to arrive."""
        if self.sound:
            self.sound.finish()
        self._transport.finish(now)

    def leave(self, now: float) -> None:
        """For a sender that cannot wait: the next `poll` gives its goodbye."""
        self._transport.leave(now)

    def _start_maker(self, format: VideoFormat | StreamFormat) -> StreamProfile:
        if isinstance(format, StreamFormat):
            return profile_of_copy(format)
        self.encoder = VideoEncoder(format, self._settings, self._seed)
        self._control = EncoderControl(format, self._settings)
        return profile_of(format, in_rows=self._settings.slices == "row")

    def _unit_of(self, note: FrameNote | None, is_h265: bool = False) -> bytes | None:
        """Any player skips it, so it need not wait for the receiver's first answer."""
        if note is None or not self._transport.peer_lacks(ReceiverFeatures.CAPTURE_TIME):
            return note and note.unit(is_h265)
        if not self._has_dropped_note:
            self._has_dropped_note = True
            _log.warning("the receiver's mendcast is too old for capture times and metadata")
        return None
