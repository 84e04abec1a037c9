"""Picks the sink for a name. FFmpeg and OpenCV are loaded only if they are needed."""

import os
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from ...common.errors import BadSetting
from ...common.nal.syntax import H264, H265
from ..output import STANDARD_OUTPUT, Output
from ..urls import scheme_of
from .base import AnySink, Sink
from .constant_rate import ConstantRate
from .elementary import ElementarySink
from .first_format import CopyOrFirstFormat, FirstFormat
from .parts import Parts
from .raw import RawSink

_CONTAINERS = {".mp4": "mp4", ".mov": "mov", ".mkv": "matroska"}
_ELEMENTARY = {".h264": H264, ".264": H264, ".h265": H265, ".265": H265, ".hevc": H265}
_RAW = ".y4m", ".yuv"
_SHORTEST_PART = 1.0  # seconds


@dataclass(frozen=True)
class Recording:
    """How a receiver's files are written."""

    overwrite: bool = False
    near_lossless: bool = False
    split: float | None = None  # seconds in each file

    def __post_init__(self) -> None:
        if self.split is not None and self.split < _SHORTEST_PART:
            raise BadSetting(f"--split must be at least {_SHORTEST_PART:g}s")


def open_sink(
    output: str | None,
    overwrite: bool = False,
    on_closed: Callable[[], object] | None = None,
    near_lossless: bool = True,
) -> Sink:
    """None is a window, `-` is Y4M on standard output, and a file's suffix gives its format.

    A URL is a media server. A window calls `on_closed`, from any thread, when the user closes it.
    """
    if output is None:
        from .window import WindowSink

        return WindowSink(on_closed)
    if scheme_of(output):
        from .publishing import PublishingSink

        return CopyOrFirstFormat(PublishingSink(output))
    suffix = _suffix(output)
    if suffix in _CONTAINERS:
        from .recording import RecordingSink

        file = Output(output, overwrite)
        return CopyOrFirstFormat(RecordingSink(file, _CONTAINERS[suffix], near_lossless))
    if suffix in _RAW or not is_recording(output):
        target = Output(output, overwrite)
        raw = RawSink(target, headers=suffix != ".yuv")
        return FirstFormat(ConstantRate(raw, target.is_file))
    raise BadSetting(f"cannot tell the format of {output}: use .mp4, .mov, .mkv, .y4m or .yuv")


def open_output(
    output: str | None, recording: Recording, on_closed: Callable[[], object] | None = None
) -> AnySink:
    """As `open_sink`, for a receiver, which has the encoded frames too."""
    open_one = partial(_open_output, recording, on_closed)
    if output is None or not is_recording(output):
        return open_one(output)
    if _suffix(output) not in (*_CONTAINERS, *_ELEMENTARY, *_RAW):
        raise BadSetting(
            f"cannot tell the format of {output}: use .mp4, .mov, .mkv, .h264, .h265, .y4m or .yuv"
        )
    return Parts(output, open_one, recording.split, recording.overwrite)


def is_recording(output: str) -> bool:
    """Not a server, a pipe or a device."""
    special = os.path.exists(output) and not os.path.isfile(output)
    return not (special or output == STANDARD_OUTPUT or scheme_of(output))


def _open_output(
    recording: Recording, on_closed: Callable[[], object] | None, output: str | None
) -> AnySink:
    if output and not scheme_of(output) and (syntax := _ELEMENTARY.get(_suffix(output))):
        return ElementarySink(Output(output, recording.overwrite), syntax)
    return open_sink(output, recording.overwrite, on_closed, recording.near_lossless)


def _suffix(output: str) -> str:
    return os.path.splitext(output)[1].lower()
