"""Picks the sink for a name. FFmpeg and OpenCV are loaded only if they are needed."""

import os
from collections.abc import Callable

from ...common.errors import BadSetting
from ..output import STANDARD_OUTPUT, Output
from ..urls import scheme_of
from .base import Sink
from .constant_rate import ConstantRate
from .first_format import FirstFormat
from .raw import RawSink

_CONTAINERS = {".mp4": "mp4", ".mov": "mov", ".mkv": "matroska"}


def open_sink(
    output: str | None, overwrite: bool = False, on_closed: Callable[[], object] | None = None
) -> Sink:
    """None is a window, `-` is Y4M on standard output, and a file's suffix gives its format.

    A URL is a media server. A window calls `on_closed`, from any thread, when the user closes it.
    """
    if output is None:
        from .window import WindowSink

        return WindowSink(on_closed)
    if scheme_of(output):
        from .publishing import PublishingSink

        return FirstFormat(PublishingSink(output))
    suffix = os.path.splitext(output)[1].lower()
    if suffix in _CONTAINERS:
        from .recording import RecordingSink

        return FirstFormat(RecordingSink(Output(output, overwrite), _CONTAINERS[suffix]))
    special = os.path.exists(output) and not os.path.isfile(output)
    if suffix in (".y4m", ".yuv") or output == STANDARD_OUTPUT or special:
        target = Output(output, overwrite)
        raw = RawSink(target, headers=suffix != ".yuv")
        return FirstFormat(ConstantRate(raw, target.is_file))
    raise BadSetting(f"cannot tell the format of {output}: use .mp4, .mov, .mkv, .y4m or .yuv")
