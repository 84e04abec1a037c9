"""Another encoder's frames into a container, as they are."""

from fractions import Fraction
from typing import Any

import av
from av.container import OutputContainer
from av.video.stream import VideoStream

from ...codec.annexb import join_units
from ...common.nal.access_unit import AccessUnit
from ...common.nal.display_order import DisplayOrder, PlacedFrame
from ..probing import probed
from .compressing import SHORTEST_STEP, TICK

_SLOWEST, _FASTEST, _USUAL = 1, 240, Fraction(30)  # frames a second


class CopiedTrack:
    """Frames come in the order of decoding, with times that rise."""

    def __init__(self, container: OutputContainer, first: AccessUnit) -> None:
        self._container: Any = container  # as the packets in av's stubs are untyped
        with probed(first) as template:
            self._stream = self._container.add_stream_from_template(template, opaque=True)
            self._shape, codec = _shape(template), template.codec_context
            fps = codec.framerate or _USUAL
            self._period = float(1 / (fps if _SLOWEST <= fps <= _FASTEST else _USUAL))
            self._order = DisplayOrder(codec.reorder_depth, self._period)
            self.lead = codec.reorder_depth * self._period  # of the first decoding over its display
        self._stream.time_base = TICK
        self._parameter_sets = first.parameter_sets
        self._is_opening = True
        self._last: int | None = None  # ticks

    def takes(self, frame: AccessUnit) -> bool:
        if frame.key and frame.parameter_sets != self._parameter_sets:
            with probed(frame) as template:
                if _shape(template) != self._shape:
                    return False
            self._parameter_sets = frame.parameter_sets
        return True

    def write(self, frame: AccessUnit, seconds: float) -> None:
        if self._is_opening and frame.leading:
            return  # it is predicted from frames that this track does not have
        self._is_opening &= frame.key
        self._mux(self._order.add(frame, seconds))

    def flush(self) -> None:
        self._mux(self._order.flush())

    def _mux(self, frames: list[PlacedFrame]) -> None:
        for placed in frames:
            packet: Any = av.Packet(join_units(placed.frame.units))
            ticks = round(placed.decoded_at / TICK)
            self._last = ticks if self._last is None else max(ticks, self._last + SHORTEST_STEP)
            packet.stream, packet.time_base = self._stream, TICK
            packet.dts = self._last
            packet.pts = max(round((placed.shown_at or 0.0) / TICK), self._last)
            packet.duration, packet.is_keyframe = round(self._period / TICK), placed.frame.key
            self._container.mux(packet)


def _shape(stream: VideoStream) -> tuple[object, ...]:
    codec = stream.codec_context
    return codec.name, codec.width, codec.height, codec.pix_fmt
