"""One way to the receiver, and all that is known of it."""

import math
from collections.abc import Iterator

from ...common.rtp.reports import ReportBlock, short_ntp_time
from ...common.rtp.rtcp import Compound
from ...common.serial import unwrap
from ..settings import SenderSettings
from .channel import Channel
from .congestion.base import Congestion
from .delay_meter import DelayMeter
from .history import SendHistory, SentPacket
from .loss_meter import LossMeter
from .pacer import Outgoing, Pacer

_LONGEST_ROUND_TRIP = 10  # seconds; a report that shows more is garbled


class Path:
    """Packets go in through `pacer` and out through `release`; `take` learns their fate."""

    def __init__(
        self, media_ssrc: int, control: Congestion, frame_interval: float, settings: SenderSettings
    ) -> None:
        self.pacer = Pacer()
        self.history = SendHistory(media_ssrc)
        self.delay = DelayMeter(frame_interval)
        self.control = control
        self._losses = LossMeter()
        self._media_ssrc = media_ssrc
        loss = settings.one_way_loss
        self._stated = None if loss is None else Channel(loss, settings.one_way_burst)
        self._receiver_ssrc: int | None = None
        self._reported_through: int | None = None
        self._sent = 0
        self._even_until = 0.0  # when a link of just the allowed rate would be idle

    @property
    def rate(self) -> float:
        """Bytes a second that it may carry."""
        return self.control.rate

    @property
    def channel(self) -> Channel:
        return self._stated or self._losses.channel

    def backlog(self, at: float) -> float:
        """Bytes that a link of the allowed rate would still have to carry at that time."""
        if self.rate == math.inf:
            return 0.0
        return self.pacer.waiting_bytes + (self._even_until - at) * self.rate

    def silence(self, now: float) -> float:
        """How long an answer from a mendcast receiver is overdue."""
        since = self.history.unanswered_since()
        if since is None or self._receiver_ssrc is None:
            return 0.0
        return now - since - (self.delay.round_trip or 0.0)

    def check_silence(self, now: float) -> None:
        if (since := self.history.unanswered_since()) is not None:
            self.control.on_silence(since, self.delay, now)

    def release(self, data_limited: bool, now: float) -> Iterator[Outgoing]:
        """The packets that are due."""
        for packet, spacing in self.pacer.release(now):
            ahead = max(0.0, self._even_until - now)
            self._even_until = now + ahead + packet.size / self.rate
            identity = packet.flow, packet.sequence, packet.newest_media
            self.history.add(
                SentPacket(self._sent, *identity, packet.size, now, spacing, data_limited, ahead)
            )
            self._sent += 1
            yield packet

    def take(
        self, compound: Compound, receiver_ssrc: int | None, newest_sent: int, now: float
    ) -> None:
        if receiver_ssrc != self._receiver_ssrc:  # a new receiver, with a clock of its own
            self._receiver_ssrc = receiver_ssrc
            self.delay.forget_clock()
        for report in compound.reports:
            if report.ssrc != self._media_ssrc:
                continue
            ticks = (short_ntp_time(now) - report.lsr - report.dlsr) % 2**32
            if report.lsr and ticks < _LONGEST_ROUND_TRIP * 2**16:
                self.delay.add_round_trip(max(ticks / 2**16, 1e-4), now)
            if compound.arrivals is None:
                self._take_fraction(report, newest_sent, now)
        if compound.arrivals is not None:
            news = self.history.take(compound.arrivals, now)
            self.delay.take(news, self.rate, now)
            self._losses.take(news.settled, self.rate)
            if news.arrived:
                self.control.on_feedback(news.settled, self.delay, now)

    def _take_fraction(self, report: ReportBlock, newest_sent: int, now: float) -> None:
        highest = unwrap(report.highest_sequence, newest_sent, 16)
        if self._reported_through is not None and highest > self._reported_through:
            packets = highest - self._reported_through
            self._losses.take_fraction(report.fraction_lost / 256, packets, now)
        self._reported_through = highest
