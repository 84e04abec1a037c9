"""mendcast send"""

from functools import partial
from typing import Annotated

from .end_flags import DEFAULT_SENDER, Fps, SenderFlags, Size
from .values import FILE_OR_DASH


def send(
    source: Annotated[str, FILE_OR_DASH],
    target: str,
    /,
    *,
    size: Size = None,
    fps: Fps = None,
    sdp: Annotated[str | None, FILE_OR_DASH] = None,
    stats: str | None = None,
    sender: SenderFlags = DEFAULT_SENDER,
) -> None:
    """Stream video to a receiver.

    Examples:

        mendcast send clip.mp4 192.168.1.20:5004 --max-bitrate 1000k
        ffmpeg -re -i clip.mp4 -f yuv4mpegpipe - | mendcast send - localhost:5004

    Parameters
    ----------
    source
        A file, a URL, - for Y4M on standard input, or scene for the built-in one.
    target
        The receiver, as HOST:PORT.
    size
        Scale the pictures, such as 640x360.
    fps
        Drop or repeat pictures to get this frame rate.
    sdp
        Write a session description, from which FFmpeg or GStreamer can play the stream.
    stats
        Append statistics to this file, as a JSON line each second.
    """
    from ..common.address import parse_address
    from ..common.shell import run
    from ..server.program import send_from
    from ..server.sources.opening import open_source

    address = parse_address(target, listen=False)
    run(send_from(partial(open_source, source, size, fps), address, sender.settings(), stats, sdp))
