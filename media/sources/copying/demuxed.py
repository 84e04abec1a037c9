"""The frames of whatever FFmpeg can read, not decoded."""

from collections.abc import Iterator
from itertools import chain
from typing import Any, ClassVar

from av.bitstream import BitStreamFilterContext
from av.container import Flags as ContainerFlags
from av.container import InputContainer
from av.error import FFmpegError
from av.format import Flags
from av.video.stream import VideoStream

from ....codec.annexb import split_units
from ....codec.errors import MalformedStream
from ....common.errors import BadSetting, MediaError
from ....common.nal.stream_format import StreamFormat
from ....common.nal.syntax import SYNTAXES, Syntax
from ..base import TimedFrame
from ..container import ContainerSource, longest_gaps
from ..decoding import rate_of, video_packets, video_stream
from .decoding_times import Stamped, in_decoding_order
from .joining import Joiner, no_start


class DemuxedSource(ContainerSource[TimedFrame]):
    format: StreamFormat
    _probing: ClassVar = {"skip_frame": "all", "analyzeduration": "200000"}

    def timed(self) -> Iterator[TimedFrame]:
        return self._frames

    def _frames_of(self, container: InputContainer, live: bool) -> Iterator[TimedFrame]:
        stream = video_stream(container, self._name)
        syntax = _syntax_of(stream.codec_context.name, self._name)
        container.flags &= ~ContainerFlags.gen_pts.value  # it reads ahead
        frames, fps = self._stamped(container, stream, syntax, live), rate_of(stream)
        if (first := next(frames, None)) is None:
            raise no_start(self._name)
        self.format = StreamFormat(syntax, fps, tuple(first[1].parameter_sets))
        self.pace = self._pace_of(container, live)
        longest_gap = max(longest_gaps(container, live)[1], 2 / float(fps))
        return in_decoding_order(chain([first], frames), float(1 / fps), longest_gap, live)

    def _stamped(
        self, container: InputContainer, stream: VideoStream, syntax: Syntax, live: bool
    ) -> Iterator[Stamped]:
        """FFmpeg's filter gives start codes, to the container's parameter sets too."""
        to_annex_b: Any = BitStreamFilterContext(f"{syntax.ffmpeg_name}_mp4toannexb", stream)
        joiner = Joiner(syntax, _parameter_sets(stream.codec_context.extradata or b""))
        has_times = Flags.no_timestamps not in Flags(container.format.flags)
        tick, lead = float(stream.time_base or 0), None
        for packet in video_packets(container, stream, live, self._goes_on, self._sound):
            pts, dts = (packet.pts, packet.dts) if has_times else (None, None)
            try:
                units = [*split_units(map(bytes, to_annex_b.filter(packet)))] if packet.size else []
            except FFmpegError:
                continue
            except MalformedStream as error:
                raise MediaError(f"cannot read {self._name}: {error}") from error
            if (frame := joiner.read(units, self._name)) is None:
                continue
            if lead is None and frame.key and pts is not None and dts is not None:
                lead = pts - dts
            # A frame is sent at the time of the picture that has its place in the order of display.
            slot = (pts if frame.key else None) if lead is None or dts is None else dts + lead
            if self._sound and slot is not None:
                self._sound.mark(frame, slot * tick)
            yield None if pts is None else pts * tick, frame


class DescribedSource(DemuxedSource):
    """The RTP that an SDP file describes."""

    _probing: ClassVar = DemuxedSource._probing | {
        "protocol_whitelist": "file,udp,rtp",
        "buffer_size": str(4 << 20),
    }


def _syntax_of(codec: str, name: str) -> Syntax:
    for syntax in SYNTAXES.values():
        if syntax.ffmpeg_name == codec:
            return syntax
    raise BadSetting(f"--copy needs H.264 or H.265, and {name} is {codec}: leave out --copy")


def _parameter_sets(extradata: bytes) -> list[bytes]:
    """Of an SDP description, or of MPEG-TS."""
    return [*split_units([extradata])] if extradata.startswith(b"\0\0") else []
