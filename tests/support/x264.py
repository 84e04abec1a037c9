"""The independent encoder and decoder inside `av`: libx264 and FFmpeg."""

from fractions import Fraction

import av
import numpy as np

from mendcast.codec.annexb import join_units, split_units
from mendcast.codec.picture import Picture


def x264_frames(pictures, params="", profile="baseline", pixels="yuv420p", fps=30):
    """The NAL units of each frame, parameter sets included."""
    width, height = pictures[0].width, pictures[0].height
    encoder = av.CodecContext.create("libx264", "w")
    encoder.width, encoder.height, encoder.pix_fmt = width, height, pixels
    encoder.framerate, encoder.time_base, encoder.thread_count = fps, 1 / Fraction(fps), 1
    encoder.options = {"profile": profile, "x264-params": f"log=-1:{params}"}
    packets = []
    for index, picture in enumerate(pictures):
        samples = np.frombuffer(picture.to_i420(), np.uint8).reshape(-1, width)
        frame = av.VideoFrame.from_ndarray(samples, "yuv420p").reformat(format=pixels)
        frame.pts = index
        packets += encoder.encode(frame)
    packets += encoder.encode(None)
    return [[unit for unit in split_units([bytes(each)]) if unit[0] & 31 != 6] for each in packets]


def ffmpeg_pictures(units):
    decoder = av.CodecContext.create("h264", "r")
    packets = [*decoder.parse(join_units(units)), *decoder.parse(None), None]
    frames = [frame for packet in packets for frame in decoder.decode(packet)]
    return [Picture.from_i420(f.to_ndarray().tobytes(), f.width, f.height) for f in frames]
