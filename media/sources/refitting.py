"""From pictures of one format to pictures of another. FFmpeg is loaded only if they differ."""

from collections.abc import Iterator
from dataclasses import replace

from ...codec.picture import Picture, VideoFormat


def refit(pictures: Iterator[Picture], own: VideoFormat, target: VideoFormat) -> Iterator[Picture]:
    """The frame rate is left as it is."""
    if replace(own, fps=target.fps) == target:
        return pictures
    from ..fitting import Fitter
    from ..frames import frame_of

    fitter = Fitter(target)
    return (fitter.fit(frame_of(picture.planes, own), own.pixel_aspect) for picture in pictures)
