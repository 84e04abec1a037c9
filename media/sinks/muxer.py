"""A container and its tracks, for a file or a server."""

from collections.abc import Callable

from av.container import OutputContainer

from ...codec.picture import Picture, VideoFormat
from ...common.nal.access_unit import AccessUnit
from .compressing import CompressedTrack
from .copying import CopiedTrack
from .quality import Quality

Video = tuple[Picture, VideoFormat] | AccessUnit
QualityFor = Callable[[VideoFormat], Quality]


class Muxer:
    """It holds video of the kind of `first`, which is a picture or a key frame.

    All tracks count from `start`. One may be added to `container` until the first `write`.
    """

    def __init__(
        self, container: OutputContainer, first: Video, start: float, quality: QualityFor
    ) -> None:
        self.container, self.start = container, start
        if isinstance(first, AccessUnit):
            self._video = CopiedTrack(container, first)
        else:
            self._video = CompressedTrack(container, first[1], quality(first[1]))

    def takes(self, video: Video) -> bool:
        """A track keeps its codec and its size."""
        if isinstance(self._video, CopiedTrack):
            return isinstance(video, AccessUnit) and self._video.takes(video)
        return not isinstance(video, AccessUnit)

    def write(self, video: Video, seconds: float) -> None:
        if isinstance(self._video, CopiedTrack):
            assert isinstance(video, AccessUnit)
            self._video.write(video, seconds - self.start)
        else:
            assert not isinstance(video, AccessUnit)
            self._video.write(video[0], seconds - self.start)

    def close(self) -> None:
        with self.container:
            if isinstance(self._video, CopiedTrack):
                self._video.flush()


def can_start(video: Video) -> bool:
    return not isinstance(video, AccessUnit) or video.key
