"""From pictures of one format to pictures of another. FFmpeg is loaded only if they differ."""

from collections.abc import Callable
from dataclasses import replace

from ...codec.picture import Picture, VideoFormat


def refitter(own: VideoFormat, target: VideoFormat) -> Callable[[Picture], Picture]:
    """The frame rate is left as it is."""
    if replace(own, fps=target.fps) == target:
        return lambda picture: picture
    from ..fitting import Fitter
    from ..frames import frame_of

    fitter = Fitter(target)
    return lambda picture: fitter.fit(frame_of(picture.planes, own), own.pixel_aspect)
