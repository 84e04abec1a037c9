"""The receiver: datagrams in, pictures and feedback out. It does no I/O and reads no clock."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from random import Random

from ..codec.conceal.registry import concealment
from ..codec.decoder import Decoder
from ..common.data.stream import DataStream
from ..common.errors import MalformedPacket
from ..common.net.address import SocketAddress
from ..common.rtp.status import ReceiverFeatures, SenderFeatures
from ..common.sound.opus import SoundDecoder
from .admission import Admission, Reply
from .jitter_buffer.capture_clock import CaptureClock
from .jitter_buffer.frames import DecodeJob
from .rtp.demultiplexer import Demultiplexer
from .rtp.mendcast_stream import MendcastStream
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

_ONLY_PEER = ("", 0)  # where there are no sockets
_MOST_EARLIER = 2  # streams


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
        self._timeline, self._dating = Timeline(), Dating()
        self._age: float | None = None  # of the newest picture, as its job began
        self._decoding_time = 0.0
        self._bad_datagrams = 0
        self._sound: SoundReceiver | None = None
        self._encoded: EncodedOutput | None = None
        self.sides = ReceiverSides(self._ssrc, lambda: self.stream, self._admission.credit)
        self.data = DataStream(
            seed, settings.data_max_age, is_receiver=True, has_key=bool(settings.key)
        )
        self.sides.add(self.data)
        self._streams = Demultiplexer(settings, self.sides, self._new_stream)
        self.player = self._new_player(in_order=False)
        self._earlier: list[tuple[Stream, Player]] = []  # replaced while frames waited their turn

    @property
    def stream(self) -> Stream | None:
        return self._streams.stream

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
            bad_datagrams=self._bad_datagrams - self._streams.redeemed,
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
            taken = self._streams.take(plain, now)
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

    def _new_stream(self, kind: type[Stream], ssrc: int, now: float) -> Stream:
        if self._settings.even_pace and isinstance(self.stream, MendcastStream):
            self.stream.end()
            self._earlier = self._playing[-_MOST_EARLIER:]
        self.player = player = self._new_player(in_order=not kind.has_checksums)
        stream = kind(ssrc, self._ssrc, self._settings, lambda: player.progress, now)
        if isinstance(stream, MendcastStream):
            stream.own_features |= ReceiverFeatures.of(self.sides)
        return stream

    def _new_player(self, in_order: bool) -> Player:
        decoder = Decoder(concealment(self._settings.conceal, self._settings.refine))
        return Player(decoder, self._settings.damaged, self._fallback, in_order, self._encoded)
