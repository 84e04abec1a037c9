"""Sound as a side stream: it asks for what is missing, and gives each block its picture's time."""

import math
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import islice

from ...common.errors import MalformedPacket
from ...common.rtp.packet import CLOCK_RATE, Flow, RtpPacket
from ...common.side.stream import LinkState, SidePacket
from ...common.sound.opus import SoundDecoder
from ...common.sound.samples import SAMPLE_RATE, Samples
from ...common.sound.wire import MOST_GAPS, unwrapped_position, video_timestamp_of, write_request
from ..rtp.stream import Stream
from ..statistics import ReceiverStatistics
from .buffer import SoundBuffer

_LEAD = 0.07  # seconds: at an even pace, a speaker needs its sound this long before it is heard
_MOST_AHEAD, _MOST_BEHIND = 5 * CLOCK_RATE, 30 * CLOCK_RATE  # of the video's clock
_ASK_EVERY, _ASK_SHARE = 0.02, 0.25  # seconds at least, and of the round trip
_MOST_STREAMS = 2  # the last one's sound may still be waiting for its turn

# From a video timestamp and the time, to ticks on the receiver's timeline.
Placer = Callable[[int, float], int]


@dataclass(frozen=True)
class HeardSound:
    samples: Samples
    ticks: int  # of the first sample, as in `ShownFrame`
    concealed: bool

    @property
    def seconds(self) -> float:
        return self.ticks / CLOCK_RATE


@dataclass
class _Track:
    stream: Stream
    place: Placer
    buffer: SoundBuffer
    wire_offset: int  # from a position to its RTP timestamp


class SoundReceiver:
    flow = Flow.SOUND

    def __init__(
        self,
        new_decoder: Callable[[], SoundDecoder],
        hear: Callable[[HeardSound], None],
        current: Callable[[], tuple[Stream | None, Placer]],
        even_pace: bool,
    ) -> None:
        """`hear` must not block."""
        self._new_decoder, self._hear, self._current = new_decoder, hear, current
        self._even_pace = even_pace
        self._tracks: deque[_Track] = deque(maxlen=_MOST_STREAMS)
        self._ask_at = self.next_deadline = math.inf

    def add_counts(self, counts: ReceiverStatistics) -> ReceiverStatistics:
        if not self._tracks or self._tracks[-1].stream is not self._current()[0]:
            return counts
        buffer = self._tracks[-1].buffer
        return replace(
            counts,
            sound_seconds=(buffer.decoded + buffer.missed) / SAMPLE_RATE,
            repaired_sound_seconds=buffer.repaired / SAMPLE_RATE,
            concealed_sound_seconds=buffer.missed / SAMPLE_RATE,
        )

    def receive(self, packet: RtpPacket, link: LinkState, now: float) -> None:
        stream, place = self._current()
        if stream is None or link.video_timestamp is None:
            return
        position = unwrapped_position(packet.timestamp, link.video_timestamp)
        if not -_MOST_BEHIND < video_timestamp_of(position) - link.video_timestamp < _MOST_AHEAD:
            raise MalformedPacket("sound is far from the video's time")
        if not self._tracks or self._tracks[-1].stream is not stream:
            buffer = self._new_buffer(stream)
            self._tracks.append(_Track(stream, place, buffer, packet.timestamp - position))
        self._tracks[-1].buffer.add(position, packet.payload, packet.marker, now)
        self._play(now)

    def poll(self, link: LinkState, now: float) -> list[SidePacket]:
        self._play(now)
        if now < self._ask_at:
            return []
        self._ask_at = now + max(_ASK_EVERY, _ASK_SHARE * (link.round_trip or 0.0))
        self._play(now)
        track = self._tracks[-1]
        if link.is_silent:
            return []
        gaps = islice(track.buffer.gaps, MOST_GAPS)
        return [SidePacket(write_request((at + track.wire_offset, count) for at, count in gaps))]

    def _play(self, now: float) -> None:
        for track in self._tracks:
            for position, samples, concealed in track.buffer.take(now):
                ticks = track.place(video_timestamp_of(position), now)
                self._hear(HeardSound(samples, ticks, concealed))
        if next(self._tracks[-1].buffer.gaps, None) is None:
            self._ask_at = math.inf
        elif self._ask_at == math.inf:
            self._ask_at = now
        self.next_deadline = min(self._ask_at, *(t.buffer.next_deadline for t in self._tracks))

    def _new_buffer(self, stream: Stream) -> SoundBuffer:
        def deadline_of(position: int) -> float:
            return stream.deadline.of(video_timestamp_of(position)) - _LEAD * self._even_pace

        return SoundBuffer(self._new_decoder(), deadline_of, self._even_pace)
