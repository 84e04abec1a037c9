"""What the sender knows of its receiver, from RTCP."""

from ...common.rtp.path_tag import path_ssrc
from ...common.rtp.rtcp import Compound
from ...common.rtp.status import ReceiverFeatures, ReceiverStatus
from ...common.serial import unwrap
from ..settings import SenderSettings

_LONGEST_LAG = 60 * 2**16  # of one path's reports behind another's, in their units


class Peer:
    def __init__(self, media_ssrc: int, settings: SenderSettings) -> None:
        self.status: ReceiverStatus | None = None  # None until a mendcast receiver answers
        self.receiver_ssrc: int | None = None  # likewise
        self.has_answered = False
        self.is_current = True  # the last report was not overtaken by one on a quicker path
        self._reported_at: int | None = None
        self.may_repair = settings.resend
        self._media_ssrc = media_ssrc
        self._one_way = settings.one_way_loss is not None

    @property
    def takes_parity(self) -> bool:
        """A third-party receiver might take parity for video."""
        return self.status is not None or self._one_way

    @property
    def takes_resends(self) -> bool:
        return self.may_repair and self.status is not None

    @property
    def may_answer(self) -> bool:
        """With requests that would be met."""
        return self.may_repair and not self._one_way

    def forget(self) -> None:
        self.status = self.receiver_ssrc = self._reported_at = None
        self.has_answered = False

    def understands(self, feature: ReceiverFeatures) -> bool:
        return self.status is not None and feature in self.status.features

    def take(self, compound: Compound) -> bool:
        """Whether the packet is about this stream, and not about an earlier run's."""
        ssrc, status = self._media_ssrc, compound.status
        if self._one_way:
            return False
        if isinstance(status, ReceiverStatus) and status.media_ssrc == ssrc:
            self._take_status(compound, status)
        elif self.status is not None:
            return False  # a mendcast receiver's packet without its status is a damaged one
        elif ssrc not in (compound.media_ssrc, *(report.ssrc for report in compound.reports)):
            return False
        self.has_answered = True
        return True

    def _take_status(self, compound: Compound, status: ReceiverStatus) -> None:
        ssrc, self.is_current = compound.ssrc, True
        if status.path is not None and compound.arrivals is not None:
            ssrc, time = (ssrc - path_ssrc(0, status.path)) % 2**32, compound.arrivals.timestamp
            known = self._reported_at if ssrc == self.receiver_ssrc else None
            newest = time if known is None else known
            time = unwrap(time, newest, 32)
            self.is_current = not newest - _LONGEST_LAG < time < newest
            self._reported_at = time if self.is_current else newest
        if self.is_current:
            self.status, self.receiver_ssrc = status, ssrc
