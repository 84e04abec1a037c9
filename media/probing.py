"""What FFmpeg makes of a key frame that another encoder coded."""

import io
from collections.abc import Generator, Mapping
from contextlib import contextmanager

import av
from av.error import FFmpegError
from av.video.stream import VideoStream

from ..codec.annexb import join_units
from ..common.errors import MediaError
from ..common.limits import MOST_PIXELS
from ..common.nal.access_unit import AccessUnit

_DECODING = {"max_pixels": str(MOST_PIXELS), "framerate": "30"}
HEADERS_ONLY = _DECODING | {"skip_frame": "all"}  # which spares the memory of a picture


@contextmanager
def probed(key_frame: AccessUnit, options: Mapping[str, str] = _DECODING) -> Generator[VideoStream]:
    """A stream with the frame's size, rate, colours and parameter sets."""
    syntax, data = key_frame.syntax, io.BytesIO(join_units(key_frame.units))
    try:
        container = av.open(data, "r", syntax.ffmpeg_name, {**options})
    except FFmpegError as error:
        raise MediaError(f"cannot read the {syntax.title} stream: {error.strerror}") from error
    with container:
        if not container.streams.video[0].codec_context.width:
            raise MediaError(f"cannot read the parameter sets of the {syntax.title} stream")
        yield container.streams.video[0]
