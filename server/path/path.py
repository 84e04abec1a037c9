"""One way to the receiver, and all that is known of it."""

import math
from collections.abc import Iterator
from dataclasses import replace

from ...common.rtp.packet import with_tag
from ...common.rtp.path_tag import PathTag
from ...common.rtp.reports import ReportBlock, short_ntp_time
from ...common.rtp.rtcp import Compound
from ...common.serial import unwrap
from ..frames import StreamProfile
from ..settings import SenderSettings
from .arrivals import ArrivalReader
from .channel import Channel
from .congestion.auto import SAFE_START
from .congestion.registry import congestion
from .congestion.window import Window
from .delay_meter import DelayMeter
from .health import Health
from .history import News, SendHistory, SentPacket
from .loss_meter import LossMeter
from .pacer import Outgoing, Pacer
from .report_timer import ReportTimer
from .speed_meter import SpeedMeter
from .timing import Timing

_ANSWER_GRACE, _LONGEST_GRACE = 0.025, 0.3  # seconds
_LONGEST_ROUND_TRIP = 10  # seconds; a report that shows more is garbled


class Path:
    """Packets go in through `pacer` and out through `release`; `take` learns their fate."""

    def __init__(
        self,
        media_ssrc: int,
        profile: StreamProfile,
        settings: SenderSettings,
        timing: Timing,
        number: int = 0,
        name: str = "",
    ) -> None:
        self.number, self.name, self.timing = number, name, timing
        self.is_backup = False
        self.is_stalled = False  # an answer is so late that its packets are better sent elsewhere
        self.is_hushed = False  # it sends no reports
        self.pacer = Pacer()
        self.reports = ReportTimer()
        self.history = SendHistory(media_ssrc, number)
        self.health = Health(timing.interval)
        self.sent_bytes = 0
        self._is_tagged = settings.is_bonded
        self.delay = DelayMeter(float(1 / profile.fps))
        self.start_rate_control(profile, settings)
        self.is_windowed = settings.congestion == "auto"
        self._losses = LossMeter()
        self._media_ssrc = media_ssrc
        loss = settings.one_way_loss
        self._stated = None if loss is None else Channel(loss, settings.one_way_burst)
        self._receiver_ssrc: int | None = None
        self._reported_through: int | None = None
        self._echoed_report = 0
        self._sent = 0
        self._last_unmeasured = -1  # the last packet that was sent fast with no feedback
        self._even_until = 0.0  # when a link of just the allowed rate would be idle

    def start_rate_control(self, profile: StreamProfile, settings: SenderSettings) -> None:
        self.control = congestion(settings, profile)
        self.speed = SpeedMeter(
            min(self.control.rate, profile.usual_rate), 2 * self.control.highest
        )
        self._arrivals = ArrivalReader(self.delay, self.speed)
        self.window: Window | None = None  # from the first arrivals on, under `auto`

    @property
    def rate(self) -> float:
        """Bytes a second that it may carry."""
        return min(self.control.rate, self.window.rate) if self.window else self.control.rate

    @property
    def channel(self) -> Channel:
        return self._stated or self._losses.channel

    @property
    def time_left(self) -> float:
        return self.timing.time_left(self.delay)

    @property
    def one_way_delay(self) -> float:
        return (self.delay.least_round_trip or 0.0) / 2 + self.delay.floor_rise

    @property
    def is_contested(self) -> bool:
        return self.window is not None and self.window.sharing.is_contested

    @property
    def next_deadline(self) -> float:
        return min(
            self.pacer.next_deadline, math.inf if self.is_hushed else self.reports.next_deadline
        )

    def owes_report(self, now: float) -> bool:
        all_answered = self.history.unanswered_since() is None
        return not self.is_hushed and self.reports.is_due(all_answered, now)

    def note_report(self, size: int, now: float) -> None:
        self.sent_bytes += size
        self.reports.note_report(self.rate, now)
        self.health.note_report(now)

    def backlog(self, at: float) -> float:
        """Bytes that a link of the allowed rate would still have to carry at that time."""
        if self.control.rate == math.inf:
            return 0.0
        return self.pacer.waiting_bytes + (self._even_until - at) * self.control.rate

    def wait(self, leaves_at: float, now: float) -> float:
        """Seconds that a packet would wait behind those in the pacer and in flight."""
        if self.history.newest_passed < self._last_unmeasured:
            return math.inf
        speed, free_at = self.speed.expected, self.delay.link_free_at
        for packet in (in_flight := self.history.in_flight()):
            free_at = max(free_at, packet.sent_at) + packet.size / speed
            if packet is in_flight[0]:
                free_at = max(free_at, now - self._answer_time())  # or we would have heard
        return max(0.0, max(free_at, now) + self.pacer.waiting_bytes / speed - leaves_at)

    def silence(self, now: float) -> float:
        """How long an answer from a mendcast receiver is overdue."""
        since = self.history.unanswered_since()
        if since is None or self._receiver_ssrc is None:
            return 0.0
        return now - since - (self.delay.round_trip or 0.0)

    def check_silence(self, now: float) -> None:
        if (since := self.history.unanswered_since()) is not None:
            self.control.on_silence(since, self.delay, now)
        self.health.check(self.silence(now), self.delay.round_trip or 0.0, now)

    def release(self, data_limited: bool, now: float) -> Iterator[Outgoing]:
        """The packets that are due."""
        for packet, after_pause in self.pacer.release(now):
            ahead = max(0.0, self._even_until - now)
            self._even_until = now + ahead + packet.size / self.control.rate
            identity = packet.flow, packet.sequence, packet.newest_media
            pace = now, after_pause, data_limited, ahead
            self.history.add(
                SentPacket(
                    self._sent, *identity, packet.size, *pace, is_relied_on=not packet.is_copy
                )
            )
            self.sent_bytes += packet.size
            tag, self._sent = PathTag(self.number, self._sent), self._sent + 1
            yield (
                replace(packet, datagram=with_tag(packet.datagram, tag))
                if self._is_tagged
                else packet
            )

    def take(
        self, compound: Compound, receiver_ssrc: int | None, newest_sent: int, now: float
    ) -> None:
        if receiver_ssrc != self._receiver_ssrc:  # a new receiver, with a clock of its own
            self._receiver_ssrc = receiver_ssrc
            self._arrivals.forget_clock()
        for report in compound.reports:
            if report.ssrc == self._media_ssrc:
                self._take_echo(report, now)
                if compound.arrivals is None:
                    self._take_fraction(report, newest_sent, now)
        if compound.arrivals is not None:
            by_tag = compound.status is not None and compound.status.path is not None
            self._take_news(self.history.take(compound.arrivals, now, by_tag), now)

    def _answer_time(self) -> float:
        """From a packet leaving the queue until we hear of it. Loss makes for false silences."""
        channel, delay = self.channel, self.delay
        grace = min(_ANSWER_GRACE + channel.loss * channel.burst, _LONGEST_GRACE)
        return (delay.least_round_trip or 0.0) + 2 * delay.floor_rise + grace

    def _take_echo(self, report: ReportBlock, now: float) -> None:
        """Many reports echo the same sender report, and only the first is a new sample."""
        age = (short_ntp_time(now) - report.lsr) % 2**32 / 2**16
        round_trip = age - report.dlsr / 2**16
        if report.lsr not in (0, self._echoed_report) and -1e-4 < round_trip < _LONGEST_ROUND_TRIP:
            self._echoed_report = report.lsr
            self.delay.add_round_trip(max(round_trip, 1e-4), now)
            self.history.note_overtaken(now - age - 1e-4)

    def _take_news(self, news: News, now: float) -> None:
        if news.round_trip is not None:
            self.delay.add_round_trip(news.round_trip, now)
        self._arrivals.take(news)
        self._losses.take(news.settled, self.rate, self.delay.floor_rise)
        if self._is_tagged:
            self.health.take(news.settled, self.time_left)
        if news.arrived:
            if self.is_windowed and self.window is None:
                self.window = Window(self.speed, self.delay)
                # A receiver that comes late may find the queue full, and the floor hidden under it.
                self._last_unmeasured = self._sent - 1 if self.control.rate > SAFE_START else -1
            self.control.on_feedback(news.settled, self.delay, now)
            if self.window:
                self.window.sharing.on_feedback(news.settled, now)

    def _take_fraction(self, report: ReportBlock, newest_sent: int, now: float) -> None:
        highest = unwrap(report.highest_sequence, newest_sent, 16)
        if self._reported_through is not None and highest > self._reported_through:
            packets = highest - self._reported_through
            self._losses.take_fraction(report.fraction_lost / 256, packets, now)
        self._reported_through = highest
