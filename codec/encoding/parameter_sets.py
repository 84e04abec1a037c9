"""The sequence and picture parameter sets (H.264 7.3.2.1, 7.3.2.2 and E.1.1)."""

import re
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from ..picture import MACROBLOCK, UNSPECIFIED, VideoFormat
from .levels import choose_level
from .settings import EncoderSettings

FRAME_NUMBER_BITS = 8
_BASELINE = 66
_SPS_HEADER, _PPS_HEADER = 0x67, 0x68
_EXTENDED_ASPECT = 255
_UNSPECIFIED_VIDEO_FORMAT = 5


class _Unit:
    """A NAL unit in the making."""

    def __init__(self, header: int) -> None:
        self._digits = ""
        self.bits(8, header)

    def bits(self, count: int, *values: int) -> None:
        self._digits += "".join(f"{value:0{count}b}" for value in values)

    def flags(self, *values: int) -> None:
        self.bits(1, *values)

    def unsigned(self, *values: int) -> None:
        for value in values:
            self.bits(2 * (value + 1).bit_length() - 1, value + 1)

    def finish(self) -> bytes:
        size = len(self._digits) // 8 + 1
        payload = int((self._digits + "1").ljust(8 * size, "0"), 2).to_bytes(size)
        return escaped(payload)


def escaped(payload: bytes) -> bytes:
    """With the bytes that keep it from looking like a start code."""
    return re.sub(rb"\x00\x00(?=[\x00-\x03])", b"\x00\x00\x03", payload)


def nearest_ratio(ratio: Fraction, largest: int) -> Fraction:
    """The nearest ratio whose terms are from 1 to `largest`."""
    if ratio > 1:
        return 1 / nearest_ratio(1 / ratio, largest)
    return max(ratio.limit_denominator(largest), Fraction(1, largest))


def _write_usability(unit: _Unit, format: VideoFormat, settings: EncoderSettings) -> None:
    aspect = nearest_ratio(Fraction(format.pixel_aspect), 2**16 - 1)
    unit.flags(1)
    if aspect == 1:
        unit.bits(8, 1)
    else:
        unit.bits(8, _EXTENDED_ASPECT)
        unit.bits(16, aspect.numerator, aspect.denominator)
    unit.flags(0)  # overscan

    colour = format.primaries, format.transfer, format.matrix
    described = any(code != UNSPECIFIED for code in colour)
    unit.flags(described or format.full_range)
    if described or format.full_range:
        unit.bits(3, _UNSPECIFIED_VIDEO_FORMAT)
        unit.flags(format.full_range, described)
    if described:
        unit.bits(8, *colour)
    unit.flags(0)  # chroma location

    fps = nearest_ratio(Fraction(format.fps), 2**31 - 1)
    unit.flags(1)
    unit.bits(32, fps.denominator, 2 * fps.numerator)  # a tick is half a frame
    unit.flags(settings.fixed_frame_rate, 0, 0, 0)  # neither kind of HRD, no pic_struct

    unit.flags(1, 1)  # bitstream restrictions; vectors may point outside
    unit.unsigned(0, 0, 11, 11)  # no limits on sizes; vectors are under 2^11 quarter samples
    unit.unsigned(0, settings.references)  # no reordering, so a decoder shows each frame at once


def sequence_parameter_set(format: VideoFormat, settings: EncoderSettings) -> bytes:
    rows, columns = format.grid
    unit = _Unit(_SPS_HEADER)
    unit.bits(8, _BASELINE)
    unit.flags(1, settings.fmo == "off", 0, 0, 0, 0, 0, 0)  # the second makes it Constrained
    unit.bits(8, choose_level(format, settings.references, settings.max_bitrate).number)
    unit.unsigned(settings.sequence_id, FRAME_NUMBER_BITS - 4)
    unit.unsigned(2)  # pic_order_cnt_type: frames are shown in coding order
    unit.unsigned(settings.references)
    unit.flags(1)  # frame numbers may have gaps
    unit.unsigned(columns - 1, rows - 1)
    unit.flags(1, 1)  # frames only; direct_8x8_inference
    right, bottom = columns * MACROBLOCK - format.width, rows * MACROBLOCK - format.height
    unit.flags(bool(right or bottom))
    if right or bottom:
        unit.unsigned(0, right // 2, 0, bottom // 2)
    unit.flags(1)
    _write_usability(unit, format, settings)
    return unit.finish()


def picture_parameter_set(
    format: VideoFormat, settings: EncoderSettings, constrained_intra: bool
) -> bytes:
    """Each sequence has two, which differ in `constrained_intra`."""
    unit = _Unit(_PPS_HEADER)
    unit.unsigned(2 * settings.sequence_id + constrained_intra, settings.sequence_id)
    unit.flags(0, 0)  # CAVLC; no field order
    unit.unsigned(settings.fmo != "off")  # slice groups, less one
    if settings.fmo == "dispersed":
        unit.unsigned(1)
    elif settings.fmo == "interleaved":
        run = format.grid[1]
        unit.unsigned(0, run - 1, run - 1)
    unit.unsigned(0, 0)  # one active reference
    unit.flags(0, 0, 0)  # no weighted prediction
    unit.unsigned(0, 0, 0)  # QP and QS start at 26; no chroma offset
    unit.flags(settings.threads > 1, constrained_intra, 0)  # deblocking control; no redundancy
    return unit.finish()


def slice_groups(format: VideoFormat, settings: EncoderSettings) -> NDArray[np.uint8]:
    """Each macroblock's group, as the picture parameter set describes it."""
    row, column = np.indices(format.grid)
    groups = {"off": 0 * row, "dispersed": row + column, "interleaved": row}[settings.fmo]
    return (groups % 2).astype(np.uint8)
