"""Another encoder's frames, as the transport takes them."""

import logging
import math

from ...common.nal.access_unit import AccessUnit
from ...common.nal.mark import CopyMark
from ...common.nal.stream_format import StreamFormat
from ...common.nal.syntax import H264
from ..frames import Allocation, FrameFloor, OutgoingFrame, StreamProfile
from .dropping import Dropper

_log = logging.getLogger(__name__)

_HIGHEST_RATE = 150e6 / 8  # near what a receiver takes
_SHORT_FOR = 1.0  # seconds, before the user is told
_KEY_FRAME_GAP = 0.5  # seconds after one, before another is asked for
_GETS_NOTHING = "the receiver's mendcast is too old for H.265, and gets no video: update it"
_PLAYS_WORSE = (
    "the receiver's mendcast is too old for --copy: it plays the video, but late frames are"
    " damaged, and its recordings are coded again"
)


def profile_of_copy(format: StreamFormat) -> StreamProfile:
    return StreamProfile(
        format.fps, _HIGHEST_RATE, _HIGHEST_RATE, FrameFloor(1, 1), 1, copied=format.syntax
    )


class CopyMaker:
    def __init__(self, format: StreamFormat) -> None:
        self.parameter_sets = [*format.parameter_sets]
        self.fitting_rate: float | None = None  # bytes of video a second; None while unknown
        self.wants_key_frame = False
        self.is_refused = False  # the receiver cannot play this codec
        self.refusal = _GETS_NOTHING  # what the user is then told
        self.syntax = format.syntax
        self._dropper = Dropper()
        self._owes_restart = self._has_told_of_age = False
        self._short_since: float | None = math.inf  # None once the user has been told

    def make(self, frame: AccessUnit, allocation: Allocation) -> OutgoingFrame | None:
        """None leaves the frame out."""
        dropper, room, at = self._dropper, allocation.headroom, allocation.captured_at
        assert room is not None
        self._note(frame, at)
        self._heed_receiver(allocation.takes_copies)
        self._owes_restart |= allocation.failure is not None
        dropper.has_gap |= self._owes_restart or self.is_refused
        admitted = dropper.admits(frame, at, room) and not self.is_refused
        self.fitting_rate = room.fitting_rate if room.fitting_rate < math.inf else None
        self._tell_of_shortage(at, admitted)
        has_room = room.wait < room.time_left and at > dropper.meter.key_at + _KEY_FRAME_GAP
        self.wants_key_frame = dropper.has_gap and has_room and not (admitted or self.is_refused)
        return self._outgoing(frame, allocation) if admitted else None

    def skip(self, frame: AccessUnit, at: float) -> None:
        """For a frame that has no way to leave."""
        self._note(frame, at)
        self._dropper.has_gap |= not frame.disposable

    def _note(self, frame: AccessUnit, at: float) -> None:
        self._dropper.meter.add(frame, at)
        self._dropper.has_gap |= frame.follows_gap
        if frame.key:
            self.parameter_sets = frame.parameter_sets

    def _outgoing(self, frame: AccessUnit, allocation: Allocation) -> OutgoingFrame:
        first_slice = next(at for at, unit in enumerate(frame.units) if frame.syntax.is_slice(unit))
        headers = frame.units[:first_slice]
        if frame.key or self._dropper.has_gap:
            mark = CopyMark(self.syntax, self._dropper.has_gap, frame.key)
            headers = bytes(mark), *([] if frame.key else self.parameter_sets), *headers
        restarts, self._owes_restart, self._dropper.has_gap = self._owes_restart, False, False
        return OutgoingFrame(
            allocation.timestamp,
            allocation.captured_at,
            headers,
            frame.units[first_slice:],
            frame.key,
            restarts,
            harm=list,
        )

    def _heed_receiver(self, takes_copies: bool | None) -> None:
        self.is_refused = takes_copies is False and self.syntax is not H264
        if takes_copies is False and not self._has_told_of_age:
            self._has_told_of_age = True
            _log.warning(self.refusal if self.is_refused else _PLAYS_WORSE)

    def _tell_of_shortage(self, at: float, admitted: bool) -> None:
        if self._short_since is None:
            return
        self._short_since = min(self._short_since, at) if self._dropper.is_short else math.inf
        if at > self._short_since + _SHORT_FOR and not (admitted or self.is_refused):
            self._short_since = None
            _log.warning(
                f"the link is too slow for this stream of {_kilobits(self._dropper.meter.rate)},"
                f" so frames are left out; about {_kilobits(self.fitting_rate)} would fit"
            )


def _kilobits(rate: float | None) -> str:
    """To two digits."""
    return f"{float(f'{(rate or 0.0) / 125:.2g}'):.0f} kbit/s"
