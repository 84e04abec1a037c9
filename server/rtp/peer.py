"""All that the sender knows of the receiver and the way there, from RTCP."""

from ...common.rtp.rtcp import Compound, short_ntp_time
from ...common.rtp.status import ReceiverStatus
from ...common.serial import unwrap
from ..path.channel import Channel
from ..path.congestion.base import Congestion
from ..path.delay_meter import DelayMeter
from ..path.loss_meter import LossMeter
from ..settings import SenderSettings
from .packetiser import Outbox


class Peer:
    def __init__(
        self, settings: SenderSettings, outbox: Outbox, control: Congestion, frame_interval: float
    ) -> None:
        self.path = DelayMeter(frame_interval)
        self.status: ReceiverStatus | None = None  # None until a mendcast receiver answers
        self.has_answered = False
        self._settings = settings
        self._outbox = outbox
        self._control = control
        self._losses = LossMeter()
        self._receiver_ssrc: int | None = None
        self._reported_through: int | None = None

    @property
    def channel(self) -> Channel:
        if self._settings.one_way_loss is not None:
            return Channel(self._settings.one_way_loss, self._settings.one_way_burst)
        return self._losses.channel

    @property
    def takes_parity(self) -> bool:
        """A stock receiver might take parity for video."""
        return self.status is not None or self._settings.one_way_loss is not None

    def silence(self, now: float) -> float:
        """How long an answer from a mendcast receiver is overdue."""
        since = self._outbox.history.unanswered_since()
        if since is None or self.status is None:
            return 0.0
        return now - since - (self.path.round_trip or 0.0)

    def take(self, compound: Compound, now: float) -> bool:
        """Whether the packet is about this stream, and not about an earlier run's."""
        ssrc, status = self._outbox.ssrc, compound.status
        reports = [report for report in compound.reports if report.ssrc == ssrc]
        if isinstance(status, ReceiverStatus) and status.media_ssrc == ssrc:
            if compound.ssrc != self._receiver_ssrc:  # a new receiver, with a clock of its own
                self._receiver_ssrc = compound.ssrc
                self.path.forget_clock()
            self.status = status
        elif self.status is not None or not (reports or compound.media_ssrc == ssrc):
            return False  # a mendcast receiver's packet without its status is a damaged one
        self.has_answered = True
        for report in reports:
            ticks = (short_ntp_time(now) - report.lsr - report.dlsr) % 2**32
            if report.lsr and ticks < 10 * 2**16:
                self.path.add_round_trip(max(ticks / 2**16, 1e-4), now)
            if compound.arrivals is None:
                self._take_fraction(report.fraction_lost / 256, report.highest_sequence, now)
        if compound.arrivals is not None:
            news = self._outbox.history.take(compound.arrivals, now)
            self.path.take(news, self._control.rate, now)
            self._losses.take(news.settled, self._control.rate)
            if news.arrived:
                self._control.on_feedback(news.settled, self.path, now)
        return True

    def _take_fraction(self, fraction: float, highest: int, now: float) -> None:
        highest = unwrap(highest, self._outbox.newest_sent, 16)
        if self._reported_through is not None and highest > self._reported_through:
            self._losses.take_fraction(fraction, highest - self._reported_through, now)
        self._reported_through = highest
