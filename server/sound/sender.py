"""Sound as a side stream: each packet is RFC 7587's, and repair is the same packet again."""

import logging
import math
from collections import deque
from dataclasses import dataclass, replace

from ...common.rtp.packet import CLOCK_RATE, Flow, RtpPacket
from ...common.serial import unwrap
from ...common.side.stream import LinkState, SidePacket
from ...common.sound.opus import LOOKAHEAD, SoundEncoder
from ...common.sound.samples import SAMPLE_RATE, Samples
from ...common.sound.wire import position_of, read_request
from ..statistics import SenderStatistics
from .framing import Framer
from .plan import Plan

_log = logging.getLogger(__name__)

_KEPT_FRAMES = 500  # for the longest latency
_MOST_BLOCKS = 200  # that wait for a poll
_STALE = 1.0  # seconds after its capture, when sound has waited too long for a poll or a receiver
_PAUSE = 0.15  # seconds with no new sound, after which half a frame is sent as it is
_RESEND_SHARE, _RESEND_SECONDS = 0.5, 0.5  # of the frames, and of sound that may go at once
_TOO_OLD = "the receiver is too old to take sound; the video goes on"


@dataclass(slots=True)
class _Frame:
    packet: SidePacket
    samples: int
    sent_at: float = -math.inf  # last
    copies_left: int = 0

    @property
    def next_copy_at(self) -> float:
        return self.sent_at + self.samples / SAMPLE_RATE


class SoundSender:
    """It waits until a receiver has said that it takes sound, unless none can or need."""

    flow = Flow.SOUND

    def __init__(self, encoder: SoundEncoder, one_way: bool, for_player: bool = False) -> None:
        """With `for_player`, a third-party player listens until a mendcast receiver answers."""
        self.feeds_player = for_player
        self._bitrate = self._frames = self._repeats = 0
        self._encoder, self._one_way = encoder, one_way
        self._framer, self._plan = Framer(), Plan()
        self._blocks: deque[tuple[Samples, float]] = deque(maxlen=_MOST_BLOCKS)
        self._kept: deque[_Frame] = deque(maxlen=_KEPT_FRAMES)
        self._to_copy: list[_Frame] = []
        self._to_send: deque[_Frame] = deque(maxlen=_KEPT_FRAMES)
        self._resend_credit = 0.0  # samples
        self._started_at: float | None = None
        self._paused_at = math.inf
        self._has_news = self._has_warned = False

    def add(self, samples: Samples, captured_at: float) -> None:
        """`captured_at` is of the first sample."""
        self._blocks.append((samples, captured_at))
        self._has_news = True

    def finish(self) -> None:
        self._paused_at = -math.inf

    def add_counts(self, counts: SenderStatistics) -> SenderStatistics:
        return replace(
            counts,
            sound_bits_per_second=self._bitrate,
            sound_packets=self._frames,
            repeated_sound_packets=self._repeats,
        )

    @property
    def next_deadline(self) -> float:
        copies = (frame.next_copy_at for frame in self._to_copy)
        return -math.inf if self._has_news else min(self._paused_at, *copies, math.inf)

    def poll(self, link: LinkState, now: float) -> list[SidePacket]:
        self._has_news = False
        self._started_at = now if self._started_at is None else self._started_at
        self.feeds_player &= link.understood is None
        if link.understood is False and not self._has_warned:
            self._has_warned = True
            _log.warning(_TOO_OLD)
        self._plan.update(link, not self.feeds_player, now)
        self._encode(link, now)
        if link.understood or self.feeds_player or self._one_way:
            self._bitrate = self._plan.mode.bitrate
            return self._send(now)
        self._bitrate, self._to_copy = 0, []
        if now > self._started_at + _STALE:  # only the very beginning is worth hearing late
            self._to_send.clear()
        return []

    def receive(self, packet: RtpPacket, link: LinkState, now: float) -> None:
        """A request is repeated, so one that crossed its answer is passed over."""
        for first, count in read_request(packet.payload):
            for frame in self._kept:
                ahead = unwrap(frame.packet.timestamp - first, 0, 32)
                is_wanted = -frame.samples < ahead < count and not frame.copies_left
                is_answered = now < frame.sent_at + (link.round_trip or 0.0) / 2
                if is_wanted and not is_answered and self._resend_credit > 0:
                    self._resend_credit -= frame.samples
                    frame.sent_at, self._has_news = now, True
                    self._to_send.append(frame)

    def _encode(self, link: LinkState, now: float) -> None:
        assert link.video_timestamp is not None
        while self._blocks:
            samples, captured_at = self._blocks.popleft()
            if (age := now - captured_at) < _STALE + len(samples) / SAMPLE_RATE:
                timestamp = link.video_timestamp - round(age * CLOCK_RATE)
                self._framer.add(samples, position_of(timestamp))
                if self._paused_at > -math.inf:
                    self._paused_at = now + _PAUSE
        if is_paused := now >= self._paused_at:
            self._paused_at = math.inf
        bitrate, count = self._plan.mode
        while frame := self._framer.take(count, is_paused):
            payload = self._encoder.encode(frame.samples, bitrate)
            packet = SidePacket(payload, frame.position - LOOKAHEAD, frame.follows_pause)
            self._to_send.append(_Frame(packet, count))

    def _send(self, now: float) -> list[SidePacket]:
        packets: list[SidePacket] = []
        while self._to_send:
            frame = self._to_send.popleft()
            if frame.sent_at == -math.inf:
                self._note_first_sending(frame)
            else:
                self._repeats += 1
            frame.sent_at = now
            packets.append(frame.packet)
        for frame in self._to_copy:
            if frame.next_copy_at <= now:
                frame.sent_at, frame.copies_left = now, frame.copies_left - 1
                packets.append(replace(frame.packet, is_copy=True))
                self._repeats += 1
        self._to_copy = [frame for frame in self._to_copy if frame.copies_left]
        return packets

    def _note_first_sending(self, frame: _Frame) -> None:
        self._frames += 1
        self._kept.append(frame)
        earned = self._resend_credit + _RESEND_SHARE * frame.samples
        self._resend_credit = min(earned, _RESEND_SECONDS * SAMPLE_RATE)
        frame.copies_left = self._plan.copies
        if frame.copies_left:
            self._to_copy.append(frame)
