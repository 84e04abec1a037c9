"""Brings pictures that the sender coded smaller back to the size of its source."""

from collections.abc import Iterable
from dataclasses import replace

from ...codec.display_size import DisplaySize
from ...codec.picture import Picture
from ...codec.scaling import scale, scale_mask
from ...common.rtp.h264_payload import units_of
from ..jitter_buffer.frames import ReceivedFrame
from .shown import ShownFrame


class Upscaler:
    def __init__(self) -> None:
        self._size: DisplaySize | None = None
        self._last: tuple[Picture, Picture] | None = None  # coded and scaled

    def read(self, frames: Iterable[ReceivedFrame]) -> None:
        """The size comes with the parameter sets, in a frame's first packet."""
        for frame in frames:
            for unit in units_of(frame.sound_packets[:1]):
                if size := DisplaySize.parse(unit):
                    self._size, self._last = size, None

    def restore(self, frame: ShownFrame) -> ShownFrame:
        size, coded = self._size, frame.format
        if size is None or (size.width, size.height) == (coded.width, coded.height):
            return frame
        if self._last is None or self._last[0] is not frame.picture:
            self._last = frame.picture, scale(frame.picture, size.width, size.height)
        shown = replace(coded, width=size.width, height=size.height, pixel_aspect=size.pixel_aspect)
        concealed = scale_mask(frame.concealed, coded, shown)
        return replace(
            frame,
            picture=self._last[1],
            format=shown,
            concealed=concealed,
            intra=~scale_mask(~frame.intra, coded, shown),
            coded=frame,
        )
