"""A container and its tracks, for a file or a server."""

from collections.abc import Callable

from av.container import OutputContainer

from ...codec.picture import Picture, VideoFormat
from ...common.nal.access_unit import AccessUnit
from .base import Timing
from .compressing import CompressedTrack
from .copying import CopiedTrack
from .quality import Quality
from .sound_track import AAC, SoundCodec, SoundTrack

Video = tuple[Picture, VideoFormat] | AccessUnit
QualityFor = Callable[[VideoFormat], Quality]
# Either track waits no more microseconds than this for the other.
INTERLEAVING = {"max_interleave_delta": "250000"}


class Muxer:
    """It holds video of the kind of `first`, which is a picture or a key frame.

    It has sound if the sender of that frame has. Both tracks count from that frame's time.
    """

    def __init__(
        self,
        container: OutputContainer,
        first: Video,
        timing: Timing,
        quality: QualityFor,
        is_file: bool,
        sound_codec: SoundCodec = AAC,
    ) -> None:
        self._container = container
        self._start = self._end = timing.seconds
        if isinstance(first, AccessUnit):
            self._video = CopiedTrack(container, first)
        else:
            self._video = CompressedTrack(container, first[1], quality(first[1]))
        self._sound = None
        if timing.sound and timing.sound.is_expected():
            lead = self._video.lead if isinstance(self._video, CopiedTrack) else 0.0
            self._sound = SoundTrack(
                container, timing.sound, self._start, lead, is_file, sound_codec
            )

    def takes(self, video: Video, timing: Timing) -> bool:
        """A track keeps its codec and its size, and none can be added."""
        if self._sound is None and timing.sound and timing.sound.is_sent():
            return False
        if isinstance(self._video, CopiedTrack):
            return isinstance(video, AccessUnit) and self._video.takes(video)
        return not isinstance(video, AccessUnit)

    def write(self, video: Video, timing: Timing) -> None:
        seconds = timing.seconds
        if isinstance(self._video, CopiedTrack):
            assert isinstance(video, AccessUnit)
            self._video.write(video, seconds - self._start)
        else:
            assert not isinstance(video, AccessUnit)
            self._video.write(video[0], seconds - self._start)
        self._end = seconds + (timing.step or 0.0)
        if self._sound:
            self._sound.follow(seconds)

    def write_sound(self) -> None:
        if self._sound:
            self._sound.go_on_alone()

    def close(self) -> None:
        with self._container:
            if isinstance(self._video, CopiedTrack):
                self._video.flush()
            if self._sound:
                self._sound.close(self._end)


def can_start(video: Video) -> bool:
    return not isinstance(video, AccessUnit) or video.key
