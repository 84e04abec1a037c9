"""Turns frames of any size, orientation and pixel format into pictures of one format."""

import struct
from dataclasses import replace
from fractions import Fraction

from av import VideoFrame
from av.error import FFmpegError

from ..codec.picture import UNSPECIFIED, Picture, VideoFormat
from ..common.errors import MediaError
from .filters import Filter, FilterChain
from .frames import MATRIX_NAMES, is_full_range, layout_of, picture_of

_BT601 = 6  # what a reader of untagged video assumes
_RESERVED = (0, 3)
_SAME_SHAPE = 0.01  # a smaller stretch than this is not seen


def natural_format(frame: VideoFrame, fps: Fraction, pixel_aspect: Fraction) -> VideoFormat:
    """The format that shows `frame` upright and changes its samples least."""
    width, height = _upright_size(frame)
    rgb = _is_rgb(frame)
    return VideoFormat(
        _even(width),
        _even(height),
        fps,
        1 / pixel_aspect if _is_sideways(frame) else pixel_aspect,
        full_range=not rgb and is_full_range(frame),
        primaries=_known(frame.color_primaries),
        transfer=_known(frame.color_trc),
        matrix=_BT601 if rgb else _known(frame.colorspace),
    )


def resized(format: VideoFormat, size: tuple[int, int] | None) -> VideoFormat:
    """The pixel aspect takes up any change of shape."""
    if size is None:
        return format
    aspect = _shape(format) * Fraction(size[1], size[0])
    aspect = Fraction(1) if abs(aspect - 1) < _SAME_SHAPE else aspect
    return replace(format, width=size[0], height=size[1], pixel_aspect=aspect)


class Fitter:
    """A frame of another shape than the target gets black bars."""

    def __init__(self, target: VideoFormat) -> None:
        self._target = target
        self._made_for: tuple[object, ...] = ()
        self._chain: FilterChain | None = None

    def fit(self, frame: VideoFrame, pixel_aspect: Fraction) -> Picture:
        try:
            return self._fit(frame, pixel_aspect)
        except FFmpegError as error:
            raise MediaError(
                f"cannot convert {frame.width}x{frame.height} {frame.format.name} to"
                f" {self._target.width}x{self._target.height}: {error.strerror}"
            ) from error

    def _fit(self, frame: VideoFrame, pixel_aspect: Fraction) -> Picture:
        if frame.colorspace not in MATRIX_NAMES and not _is_rgb(frame):
            frame.colorspace = UNSPECIFIED  # the scaler would refuse it; the samples pass unchanged
        # Not the side data: touching it makes a cycle that holds the frame until a collection.
        layout = *layout_of(frame), pixel_aspect, frame.rotation
        if layout != self._made_for:
            own = natural_format(frame, self._target.fps, pixel_aspect)
            filters = [*_turns(frame), *self._conversion(frame, own)]
            self._chain = FilterChain(frame, filters) if filters else None
            self._made_for = layout
        if self._chain is None:
            return picture_of(frame)
        self._chain.push(frame)
        return picture_of(self._chain.pull())

    def _conversion(self, frame: VideoFrame, own: VideoFormat) -> list[Filter]:
        target, (width, height) = self._target, _upright_size(frame)
        planar = frame.format.name in ("yuv420p", "yuvj420p")
        unturned = (frame.width, frame.height) == (own.width, own.height) and not _turns(frame)
        if planar and unturned and own == target and frame.planes[0].line_size > 0:
            return []
        inner_width, inner_height = _inner_size(own, target)
        scale = f"{inner_width}:{inner_height}:out_range={'pc' if target.full_range else 'tv'}"
        if own.matrix != target.matrix or _is_rgb(frame):
            scale += f":out_color_matrix={MATRIX_NAMES.get(target.matrix, 'smpte170m')}"
        return [
            ("crop", f"{min(width, own.width)}:{min(height, own.height)}:0:0:exact=1"),
            ("scale", scale),
            ("format", "yuv420p"),
            ("pad", f"{target.width}:{target.height}:-1:-1"),
        ]


def _inner_size(own: VideoFormat, target: VideoFormat) -> tuple[int, int]:
    wider = _shape(own) / _shape(target)
    if abs(wider - 1) < _SAME_SHAPE:
        return target.width, target.height
    if wider > 1:
        return target.width, _even(round(target.height / wider))
    return _even(round(target.width * wider)), target.height


def _turns(frame: VideoFrame) -> tuple[Filter, ...]:
    """The filters for the frame's display matrix, taken to the nearest quarter turn."""
    try:
        matrix = frame.side_data["DISPLAYMATRIX"]
    except KeyError:
        return ()
    a, b, _, c, d = struct.unpack_from("5i", bytes(matrix))
    sideways = abs(b) > abs(a)
    across, down = (c, b) if sideways else (a, d)
    steps = (sideways, "transpose"), (across < 0, "hflip"), (down < 0, "vflip")
    return tuple((name, "") for needed, name in steps if needed)


def _is_sideways(frame: VideoFrame) -> bool:
    return ("transpose", "") in _turns(frame)


def _upright_size(frame: VideoFrame) -> tuple[int, int]:
    return (frame.height, frame.width) if _is_sideways(frame) else (frame.width, frame.height)


def _is_rgb(frame: VideoFrame) -> bool:
    return frame.format.is_rgb or frame.format.has_palette


def _shape(format: VideoFormat) -> Fraction:
    return format.pixel_aspect * Fraction(format.width, format.height)


def _even(length: int) -> int:
    return max(2, length & ~1)


def _known(code: int) -> int:
    return UNSPECIFIED if code in _RESERVED else code
