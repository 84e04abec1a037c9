"""Gives each picture its capture time, and the metadata that came with it."""

from dataclasses import replace

from ...common.rtp.frame_note import FrameNote
from ...common.rtp.h264_payload import units_of
from ..jitter_buffer.capture_clock import Capture, CaptureClock
from .shown import ShownFrame


class Dating:
    def __init__(self) -> None:
        self._last, self._stream = Capture(), object()

    def date(self, frame: ShownFrame, stream: object, clock: CaptureClock) -> ShownFrame:
        """A picture that is wholly a guess is as old as the last that was not."""
        if stream is self._stream and not frame.exact and frame.concealed.all():
            return replace(frame, capture=replace(self._last, metadata=None))
        self._last, self._stream = clock.capture(frame.timestamp, _note_of(frame)), stream
        return replace(frame, capture=self._last)


def _note_of(frame: ShownFrame) -> FrameNote:
    return frame.note or next(
        filter(None, map(FrameNote.parse, units_of(frame.packets))), FrameNote()
    )
