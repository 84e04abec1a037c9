"""Cuts a third-party sender's packets into frames by H.264's syntax, as markers and times lie."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from ...common.rtp.depacketiser import Depacketiser
from ...common.rtp.h264_headers import IDR_SLICE, PPS, SEI, SPS, HeaderReader, SliceHeader, type_of
from ...common.rtp.packet import MediaPacket
from ..limits import MOST_FRAMES, MOST_HELD_BYTES, MOST_UNITS_A_FRAME, held_bytes
from .frames import ReceivedFrame

_MOST_LEADING = 320  # units before a slice: all the parameter sets there can be, and some SEI
_LONGEST_LEADING = 16_384  # bytes of one


@dataclass
class _Frame:
    header: SliceHeader  # of its newest slice
    timestamp: int
    arrived_at: float
    starts: set[int] = field(default_factory=set[int])  # of the slices of the newest picture
    units: list[MediaPacket] = field(default_factory=list[MediaPacket])
    has_both_fields: bool = False
    marked: bool = False
    damaged: bool = False
    closed: bool = False

    @property
    def is_half(self) -> bool:
        return self.header.bottom_field is not None and not self.has_both_fields


class Framer:
    """A frame ends where the next begins, or at its marker once markers have proved right.

    Each packet of a frame that it gives is one unit. They are numbered anew, with a gap for a loss.
    """

    def __init__(self, parameter_sets: Iterable[bytes]) -> None:
        self.ready: list[ReceivedFrame] = []
        self.newest: ReceivedFrame | None = None
        self.refused = 0  # units, for passing a limit
        self.missed_key_frame = False  # for want of parameter sets
        self._depacketiser = Depacketiser()
        self._reader = HeaderReader()
        self._leading: dict[bytes, None] = {}
        self._frame: _Frame | None = None
        self._trusts_markers: bool | None = None
        self._marker = self._lost = False  # of the last packet; since the last slice
        self._number = self._held = 0
        self._now = 0.0
        self._take((unit, 0) for unit in parameter_sets)

    @property
    def is_open(self) -> bool:
        """Whether `flush` has anything to do."""
        return self._depacketiser.is_inside_unit or bool(self._frame and not self._frame.closed)

    @property
    def expects_more(self) -> bool:
        """Whether the open frame is known to lack its end."""
        if self._depacketiser.is_inside_unit:
            return not self._marker
        return bool(self._trusts_markers)

    def add(self, packet: MediaPacket, now: float) -> None:
        self._now, self._marker = now, packet.marker
        self._take(self._depacketiser.add(packet.payload, packet.timestamp))
        frame = self._frame
        if packet.marker and frame and not (frame.is_half or self._depacketiser.is_inside_unit):
            frame.marked = True
            if self._trusts_markers:
                self._close()

    def note_loss(self) -> None:
        self._take(self._depacketiser.flush())
        self._lost = True
        if self._frame and not self._frame.marked:
            self._frame.damaged = True

    def flush(self) -> None:
        """Nothing more is coming for the open frame."""
        if self.expects_more:
            self.note_loss()
        self._take(self._depacketiser.flush())
        self._close()

    def take(self) -> list[ReceivedFrame]:
        frames, self.ready = self.ready, []
        self._held -= sum(held_bytes(unit) for frame in frames for unit in frame.packets)
        return frames

    def _take(self, units: Iterable[tuple[bytes, int]]) -> None:
        for unit, timestamp in units:
            if (header := self._reader.read(unit)) is not None:
                self._add_slice(unit, header, timestamp)
            elif type_of(unit) in (SEI, SPS, PPS) and len(unit) <= _LONGEST_LEADING:
                self._leading.pop(unit, None)
                self._leading[unit] = None
                if len(self._leading) > _MOST_LEADING:
                    self._leading = dict.fromkeys(self._reader.parameter_sets)
            elif type_of(unit) == IDR_SLICE and unit[1:2] >= b"\x80":  # at macroblock 0
                self.missed_key_frame = True

    def _add_slice(self, unit: bytes, header: SliceHeader, timestamp: int) -> None:
        frame = self._frame
        if frame and not frame.closed and _is_second_field(header, frame):
            frame.has_both_fields, frame.starts = True, set()
        elif frame is None or self._begins_frame(unit, header, timestamp, frame):
            self._close()
            self._number += self._lost
            frame = self._frame = _Frame(header, timestamp, self._now)
            frame.damaged = self._lost and header.first_macroblock > 0
        elif frame.marked:
            self._trusts_markers = frame.marked = False
        frame.header, self._lost = header, frame.closed
        frame.starts.add(header.first_macroblock)
        if not frame.closed:
            leading, self._leading = self._leading, {}
            for each in *leading, unit:
                self._hold(frame, each)

    def _begins_frame(
        self, unit: bytes, header: SliceHeader, timestamp: int, frame: _Frame
    ) -> bool:
        """Two frames have equal headers after a loss, or where every IDR frame has the same id."""
        if header.picture != frame.header.picture:
            return True
        if header.first_macroblock in frame.starts:  # which a redundant slice may be too
            return timestamp != frame.timestamp or frame.marked or type_of(unit) == IDR_SLICE
        return self._lost and timestamp != frame.timestamp

    def _hold(self, frame: _Frame, unit: bytes) -> None:
        packet = MediaPacket(self._number, frame.timestamp, False, unit)
        self._number += 1
        crowded = len(frame.units) >= MOST_UNITS_A_FRAME or len(self.ready) >= MOST_FRAMES
        if crowded or self._held + held_bytes(packet) > MOST_HELD_BYTES:
            self.refused += 1
            frame.damaged = True
            frame.starts.clear()
        else:
            self._held += held_bytes(packet)
            frame.units.append(packet)

    def _close(self) -> None:
        if (frame := self._frame) is None or frame.closed:
            return
        frame.closed = True
        if self._trusts_markers is None and frame.marked and 0 in frame.starts:
            self._trusts_markers = True
        self._number += frame.damaged
        if frame.units:
            units, end = tuple(frame.units), self._number - 1
            self.newest = ReceivedFrame(frame.timestamp, units, end, frame.arrived_at)
            self.ready.append(self.newest)


def _is_second_field(header: SliceHeader, frame: _Frame) -> bool:
    other = header.bottom_field not in (None, frame.header.bottom_field)
    return frame.is_half and other and header.frame_num == frame.header.frame_num
