"""The stream of a third-party sender, which repairs nothing and whose clock cannot be relied on.

So no frame has a deadline: it is played when it is whole, or when a gap in it is given up. A frame
time is filled only once the sender has been silent for the latency.
"""

import math
from collections.abc import Callable
from dataclasses import replace

from ...common.rtp.packet import CLOCK_RATE, Flow, MediaPacket, RtpPacket
from ...common.rtp.rtcp import Compound
from ...common.serial import unwrap
from ..jitter_buffer.frames import DecodeJob, Progress
from ..jitter_buffer.framing import Framer
from ..jitter_buffer.reordering import Reordering
from ..settings import ReceiverSettings
from ..statistics import ReceiverStatistics
from .arrivals import Arrivals
from .probation import Arrival, has_sps
from .stream import Stream

_LARGEST_JUMP, _LATEST = 3000, 100  # in sequence numbers (RFC 3550, A.1)
_REORDERING_SHARE = 0.45  # of the latency; the path is taken to use the rest
_SHORTEST_SILENCE, _LONG_SILENCE = 0.1, 1.0  # seconds
_PARAMETER_SETS_WAIT = 3.0


class ThirdPartyStream(Stream):
    has_checksums = False

    def __init__(
        self,
        ssrc: int,
        own_ssrc: int,
        settings: ReceiverSettings,
        progress: Callable[[], Progress],
        now: float,
    ) -> None:
        super().__init__(ssrc, own_ssrc, settings, progress, now)
        self.payload_type: int | None = None
        self._silence = max(settings.latency, _SHORTEST_SILENCE)
        self._reordering = Reordering(_REORDERING_SHARE * settings.latency)
        self._framer = Framer(settings.parameter_sets)
        self._started_at = self._video_at = self._frame_at = now
        self._ended = self._told_of_end = False

    @property
    def statistics(self) -> ReceiverStatistics:
        return replace(super().statistics, refused_packets=self._too_fast + self._framer.refused)

    @property
    def has_frames(self) -> bool:
        return self._framer.newest is not None

    @property
    def lacks_parameter_sets(self) -> bool:
        """For longer than a late start explains."""
        waited = self._video_at > self._started_at + _PARAMETER_SETS_WAIT
        return not self.has_frames and (waited or self._framer.missed_key_frame)

    def continues_with(self, packet: RtpPacket, now: float) -> bool:
        """Whether its number is near those of the packets so far."""
        arrivals, awaited = self.feedback.arrivals[Flow.MEDIA], self._reordering.awaited
        near = (arrivals.highest or 0) if awaited is None else awaited
        latest = _LATEST if now < self._video_at + _LONG_SILENCE else 0
        jump = unwrap(packet.sequence_number, near, 16) - near
        return -latest <= jump < _LARGEST_JUMP and not self._ended

    def count_from(self, pair: tuple[Arrival, Arrival]) -> None:
        """At the start, and whenever the sender's numbers leap. The decoder goes on as it was."""
        if self.payload_type is not None:
            self._release(math.inf)
            self._framer.note_loss()
            self._reordering = Reordering(_REORDERING_SHARE * self.deadline.latency)
            self.feedback.arrivals[Flow.MEDIA] = Arrivals(self.ssrc)
        self.payload_type = pair[0].packet.payload_type
        for arrival in pair:
            self.take_packet(*arrival)

    def means_video(self, packet: RtpPacket, now: float) -> bool:
        """Another payload type is parity or metadata, unless it has taken the video's place."""
        replaced = now >= self._video_at + _LONG_SILENCE
        return packet.payload_type == self.payload_type or replaced or has_sps(packet)

    def take_packet(self, packet: RtpPacket, size: int, now: float) -> None:
        if not self._admits(now):
            return
        self.presence.heard_at, arrivals = now, self.feedback.arrivals[Flow.MEDIA]
        sequence = arrivals.unwrapped(packet.sequence_number)
        if self.means_video(packet, now):
            self.payload_type, self._video_at = packet.payload_type, max(self._video_at, now)
            timestamp = self._unwrapped(packet.timestamp)
            media = MediaPacket(sequence, timestamp, packet.marker, packet.payload)
        else:
            media = MediaPacket(sequence, self._timestamp or 0, False, b"")
        arrivals.add(sequence, media.timestamp, now)
        self._delivered += self._reordering.add(media, now)
        self._release(now)
        self.feedback.note_datagram(size, urgent=False)

    def end(self) -> None:
        """The next job is the last, and brings out all that is held."""
        self._release(math.inf)
        self._framer.flush()
        self._ended = True

    @property
    def picture_due(self) -> float:
        if self._ended:
            return math.inf if self._told_of_end else -math.inf
        if self._framer.ready:
            return -math.inf
        return min(self._reordering.due, self._open_frame_due, self._fill_due)

    def next_job(self, now: float) -> DecodeJob | None:
        self._release(now)
        if now >= self._open_frame_due:
            self._framer.flush()
        if newest_shown := self._progress().newest_shown:
            self.deadline.note_clock(*newest_shown)
        is_due = self.picture_due <= now
        self._told_of_end = self._ended
        if (newest := self._framer.newest) is None or not is_due:
            return None
        if frames := self._framer.take():
            self.presence.pace, self._frame_at = (
                newest.arrived_at - self._frame_at,
                newest.arrived_at,
            )
        due = newest.timestamp + math.floor((now - self._silent_from) * CLOCK_RATE) + 1
        return DecodeJob(frames, newest.last, due, repairable=False, ends=self._ended)

    def report(self, now: float, path: int | None) -> bytes:
        progress = self._progress()
        compound = Compound(self._own_ssrc, media_ssrc=self.ssrc)
        compound.picture_lost = progress.exact != progress.settled
        return self.feedback.write(compound, False, now, path)

    def _heed(self, compound: Compound, now: float) -> None:
        if compound.bye:
            self.end()

    @property
    def _silent_from(self) -> float:
        return self._video_at + self._silence

    @property
    def _open_frame_due(self) -> float:
        if not self._framer.is_open:
            return math.inf
        return self._silent_from + _LONG_SILENCE * self._framer.expects_more

    @property
    def _fill_due(self) -> float:
        owed, newest = self._progress().next_timestamp, self._framer.newest
        if owed is None or newest is None:
            return math.inf
        return self._silent_from + (owed - newest.timestamp) / CLOCK_RATE

    def _release(self, now: float) -> None:
        for arrival in self._reordering.release(now):
            if arrival is None:
                self._framer.note_loss()
            else:
                self._framer.add(*arrival)
