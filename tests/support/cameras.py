"""Streams as a camera's encoder makes them, from x264 and x265, and what FFmpeg decodes of them."""

import hashlib
from fractions import Fraction
from functools import cache

import av
import numpy as np

from mendcast.codec.annexb import join_units, split_units
from mendcast.common.nal.access_unit import AccessUnitReader
from mendcast.common.nal.syntax import SYNTAXES
from support.clips import natural_pictures

CODECS = [*SYNTAXES]
NO_B_FRAMES = "bframes=0"
B_FRAMES = "bframes=3:b-adapt=0:open-gop=0"
OPEN_GROUPS = "bframes=3:b-adapt=0:open-gop=1"


@cache
def camera_packets(codec, params=B_FRAMES, count=45, keyint=15, size=(64, 64)):
    """Each frame's place in the order of display, and its bytes, in the order of decoding."""
    encoder = av.CodecContext.create(f"libx{codec[1:]}", "w")
    encoder.width, encoder.height, encoder.pix_fmt = *size, "yuv420p"
    encoder.framerate, encoder.time_base, encoder.thread_count = 30, Fraction(1, 30), 1
    quiet = "log=-1" if codec == "h264" else "log-level=none:pools=none:frame-threads=1:info=0"
    settings = f"{quiet}:keyint={keyint}:min-keyint={keyint}:scenecut=0:{params}"
    encoder.options = {"preset": "superfast", f"x{codec[1:]}-params": settings}
    packets = []
    for index, picture in enumerate(natural_pictures(count, *size)):
        samples = np.frombuffer(picture.to_i420(), np.uint8).reshape(-1, size[0])
        frame = av.VideoFrame.from_ndarray(samples, "yuv420p")
        frame.pts = index
        packets += encoder.encode(frame)
    return [(packet.pts, bytes(packet)) for packet in packets + encoder.encode(None)]


def camera_frames(codec, *arguments, **named):
    reader = AccessUnitReader(SYNTAXES[codec])
    packets = camera_packets(codec, *arguments, **named)
    return [reader.read(split_units([data])) for _, data in packets]


def byte_stream(frames):
    return b"".join(join_units(frame.units) for frame in frames)


def digest(samples):
    return hashlib.md5(samples).hexdigest()


def digests(frames):
    """Of FFmpeg's frames."""
    return [digest(frame.to_ndarray().tobytes()) for frame in frames]


def decoded_digests(frames):
    """Of encoded frames, in the order of display."""
    decoder = av.CodecContext.create(frames[0].syntax.ffmpeg_name, "r")
    packets = [*(av.Packet(join_units(frame.units)) for frame in frames), None]
    return digests(picture for packet in packets for picture in decoder.decode(packet))
