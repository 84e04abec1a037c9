"""The codec on files: any video to an H.264 byte stream, and back."""

import os
import re
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, closing, suppress
from dataclasses import dataclass
from itertools import islice
from typing import Literal

from ..codec.annexb import join_units, split_units
from ..codec.conceal.interface import Concealment
from ..codec.decoder import decode_stream
from ..codec.encoder import DEFAULT_EFFORT, EncodedFrame, Encoder, EncoderSettings, FramePlan
from ..codec.encoding.importance import scheduled_qp
from ..codec.errors import MalformedStream
from ..codec.picture import Picture
from ..common.errors import BadSetting, MediaError
from ..media.output import Output
from ..media.sinks.base import Sink, SinkClosed
from ..media.sinks.opening import open_sink
from ..media.sinks.raw import RawSink
from ..media.sources.byte_stream import ByteStream
from ..media.sources.opening import SCENE, open_source

DEFAULT_QP = 28
_SCENE_FRAMES = 300
_LARGEST_CORRECTION = 0.03  # of a frame's share of the bit rate
_CHUNK_BYTES = 1 << 16
_CONTAINER_START = re.compile(rb"....ftyp|\x1a\x45\xdf\xa3|RIFF|YUV4MPEG2|FLV", re.DOTALL)
_OTHER_FORMATS = (".mp4", ".mov", ".mkv", ".webm", ".avi", ".y4m", ".yuv")


@dataclass(frozen=True)
class EncodeSettings:
    qp: int | None = None
    bitrate: float | None = None
    slices: Literal["row"] | int | None = None
    keyint: int | None = None
    effort: int = DEFAULT_EFFORT
    adaptive_qp: bool = True

    def __post_init__(self) -> None:
        if self.qp is not None and self.bitrate is not None:
            raise BadSetting("give --qp or --bitrate, not both")
        if self.keyint is not None and self.keyint < 1:
            raise BadSetting(f"--keyint must be at least 1, not {self.keyint}")


def encode_file(
    name: str, output: str, recon: str | None, stream: EncodeSettings, codec: EncoderSettings
) -> None:
    """The endless scene is cut to ten seconds."""
    _require_distinct(name, output, recon)
    if output.lower().endswith(_OTHER_FORMATS):
        raise BadSetting(f"the output is a bare H.264 stream, so {output} should end in .264")
    with ExitStack() as stack, suppress(SinkClosed):
        source = stack.enter_context(closing(open_source(name, reconnect=False)))
        encoder = Encoder(source.format, codec)
        file = stack.enter_context(closing(Output(output, overwrite=True)))
        sink = recon and stack.enter_context(closing(open_sink(recon, overwrite=True)))
        pictures = islice(source, _SCENE_FRAMES if name == SCENE else None)
        frame = None
        for frame, data in encode_pictures(encoder, pictures, stream):
            file.write(data)
            if sink:
                sink.write(frame.picture, source.format)
        if frame is None:
            raise MediaError(f"{name} has no whole frame")


def decode_file(name: str, output: str, concealment: Concealment) -> None:
    _require_distinct(name, output)
    with closing(ByteStream(name)) as file, suppress(SinkClosed):
        if _CONTAINER_START.match(file.peek(9)):
            raise MalformedStream(f"{file.name} is a container, not a bare H.264 stream (.264)")
        units = split_units(iter(lambda: file.read(_CHUNK_BYTES), b""))
        with closing(_decoding_sink(output)) as sink:
            frame = None
            for frame in decode_stream(units, concealment):
                sink.write(frame.picture, frame.format)
        if frame is None:
            raise MalformedStream(f"{file.name} has no H.264 frame")


def _decoding_sink(output: str) -> Sink:
    """Bare planes keep each frame's own size, as conformance hashes expect."""
    if output.lower().endswith(".yuv"):
        return RawSink(Output(output, overwrite=True), headers=False)
    return open_sink(output, overwrite=True)


def encode_pictures(
    encoder: Encoder, pictures: Iterable[Picture], stream: EncodeSettings
) -> Iterator[tuple[EncodedFrame, bytes]]:
    """Each frame, and its part of the byte stream."""
    qp = DEFAULT_QP if stream.qp is None else stream.qp
    share = (stream.bitrate or 0) / 8 / float(encoder.format.fps)
    reach, credit, framing = _LARGEST_CORRECTION * share, 0.0, 0
    for index, picture in enumerate(pictures):
        target = max(1, round(share + min(max(credit, -reach), reach)) - framing)
        age = index % stream.keyint if stream.keyint else index
        frame_qp = scheduled_qp(qp, age, stream.keyint) if stream.adaptive_qp else qp
        plan = FramePlan(
            qp=None if share else frame_qp,
            target_bytes=target if share else None,
            idr=age == 0,
            slices=stream.slices,
            constrained_intra=False,
            effort=stream.effort,
            adaptive_qp=stream.adaptive_qp,
        )
        frame = encoder.encode(picture, plan)
        data = join_units([*encoder.parameter_sets, *frame.slices] if frame.idr else frame.slices)
        credit += share - len(data)
        framing = len(join_units([b""])) * len(frame.slices)
        yield frame, data


def _require_distinct(source: str, *outputs: str | None) -> None:
    seen = [] if source in ("-", SCENE) else [source]
    for path in filter(None, outputs):
        if any(_same_file(path, other) for other in seen):
            raise BadSetting(f"{path} is named twice: an output would destroy it")
        seen.append(path)


def _same_file(first: str, second: str) -> bool:
    try:
        return os.path.samefile(first, second) and os.path.isfile(first)
    except OSError:
        return os.path.realpath(first) == os.path.realpath(second)
