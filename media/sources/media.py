"""Whatever FFmpeg can read: files, URLs and piped containers."""

from collections.abc import Iterator
from fractions import Fraction

import av
from av.container import InputContainer
from av.error import FFmpegError

from ...codec.picture import Picture, VideoFormat
from ...common.errors import MediaError
from ...common.limits import SIZE_RULE
from ..fitting import Fitter, natural_format, resized
from ..sound.soundtrack import Soundtrack
from .base import Pace, Timed
from .byte_stream import ByteStream
from .container import ContainerSource, longest_gaps
from .decoding import Shaped, Video
from .retiming import evenly, filled, retime, thinned, timeline


class MediaSource(ContainerSource[tuple[float | None, Shaped]]):
    format: VideoFormat

    def __init__(
        self,
        origin: str | ByteStream,
        name: str,
        size: tuple[int, int] | None,
        fps: Fraction | None,
        remote: bool = False,
        hurry: bool = False,
        sound: Soundtrack | None = None,
    ) -> None:
        self._size, self._asked_fps = size, fps
        self._fitted: tuple[av.VideoFrame, Picture] | None = None
        super().__init__(origin, name, remote, hurry, sound)
        self._fitter = Fitter(self.format)

    def __iter__(self) -> Iterator[Picture]:
        return map(self._fit, retime(self._frames, self._own_fps, self.format.fps, *self._gaps))

    def timed(self) -> Iterator[Timed]:
        if self._asked_fps and self.pace is Pace.FILE:
            return evenly(self, self._asked_fps)
        frames = timeline(self._frames, self._own_fps, *self._gaps)
        if self._asked_fps:
            frames = thinned(frames, self._asked_fps)
        elif self.pace is Pace.FILE:
            frames = filled(frames, self._own_fps)
        return ((time, self._fit(shaped)) for time, shaped in frames)

    def _fit(self, shaped: Shaped) -> Picture:
        """A frame that is repeated is converted once."""
        if self._fitted is None or self._fitted[0] is not shaped[0]:
            try:
                self._fitted = shaped[0], self._fitter.fit(*shaped)
            except FFmpegError as error:
                raise self._unreadable(error) from error
            if self._sound and shaped[0].pts is not None:
                self._sound.mark(self._fitted[1], shaped[0].time)
        return self._fitted[1]

    def _frames_of(
        self, container: InputContainer, live: bool
    ) -> Iterator[tuple[float | None, Shaped]]:
        """Sets `pace` and `format` before the first frame."""
        video = Video(container, self._name, live, self._goes_on, self._sound)
        frames = iter(video)
        if (first := next(frames, None)) is None:
            raise MediaError(
                f"{self._name} has no frame that can be decoded: it is damaged, or too large"
                f" ({SIZE_RULE})"
            )
        _, (frame, aspect) = first
        self.format = resized(
            natural_format(frame, self._asked_fps or video.fps, aspect), self._size
        )
        self.pace = self._pace_of(container, live)
        self._own_fps = video.fps
        self._gaps = [max(limit, 2 / float(video.fps)) for limit in longest_gaps(container, live)]
        yield first
        yield from frames
