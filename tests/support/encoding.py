"""Runs the encoder, and holds its streams against FFmpeg's decoder."""

import av
import numpy as np

from mendcast.codec.annexb import join_units
from mendcast.codec.encoder import Encoder, EncoderSettings, FramePlan
from mendcast.codec.hiding.indicators import indicators
from mendcast.codec.picture import Picture, VideoFormat


def encode_all(pictures, plans, **settings):
    """The encoder and its frames; `plans` is a plan for each picture, or one for all."""
    plans = plans if isinstance(plans, list) else [plans] * len(pictures)
    format = VideoFormat(pictures[0].width, pictures[0].height)
    encoder = Encoder(format, EncoderSettings(**settings))
    return encoder, [encoder.encode(*pair) for pair in zip(pictures, plans, strict=True)]


def encode_hiding(pictures, fmo="off", threads=1, **plan):
    """The same, with each frame's indicators hidden in the next."""
    format = VideoFormat(pictures[0].width, pictures[0].height)
    encoder, frames = Encoder(format, EncoderSettings(fmo=fmo, threads=threads)), []
    for picture in pictures:
        hidden = indicators(frames[-1], encoder.parameter_sets) if frames else None
        frames.append(encoder.encode(picture, FramePlan(hidden=hidden, **plan)))
    return encoder, frames


def ffmpeg_frames(encoder, frames):
    """Fails on any fault that FFmpeg notices, and if it holds a frame back."""
    decoder = av.CodecContext.create("h264", "r")
    decoder.thread_count = 1
    decoder.options = {"err_detect": "explode+bitstream+buffer+compliant"}
    for frame in frames:
        units = encoder.parameter_sets + frame.slices if frame.idr else frame.slices
        (decoded,) = decoder.decode(av.Packet(join_units(units)))
        yield decoded


def assert_ffmpeg_agrees(encoder, frames):
    for index, decoded in enumerate(ffmpeg_frames(encoder, frames)):
        for plane, wanted in zip(decoded.planes, frames[index].picture.planes, strict=True):
            lines = np.frombuffer(plane, np.uint8).reshape(plane.height, -1)
            assert np.array_equal(lines[:, : plane.width], wanted), f"frame {index} differs"


def noise_pictures(count, width, height, seed=1, extreme=False, grain=1):
    """`extreme` noise has only black and white; `grain` is the side of its squares."""
    random = np.random.default_rng(seed)

    def plane(rows, columns):
        values = random.integers(0, 256, (rows, columns), np.uint8)
        values = values.repeat(grain, 0).repeat(grain, 1)[:rows, :columns]
        return values // 128 * 255 if extreme else values

    half = height // 2, width // 2
    return [Picture(plane(height, width), plane(*half), plane(*half)) for _ in range(count)]


def luma_psnr(pictures, frames):
    errors = [
        np.mean((picture.y.astype(float) - frame.picture.y) ** 2)
        for picture, frame in zip(pictures, frames, strict=True)
    ]
    return float(np.mean(10 * np.log10(255**2 / np.maximum(errors, 1e-6))))


def frame_sizes(frames):
    return np.array([sum(map(len, frame.slices)) for frame in frames])
