"""mendcast and x264 behind one face: a picture in, its bytes out."""

import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from itertools import islice

import av
from footage import Clip
from quality import video_frame

from mendcast.codec.annexb import join_units, split_units
from mendcast.codec.encoder import Encoder, EncoderSettings
from mendcast.codec.picture import Picture
from mendcast.lab.transcode import EncodeSettings, encode_pictures

_SEI = 6


@dataclass
class Run:
    """One encoder at work on one clip."""

    steps: Iterator[bytes]
    packets: list[bytes] = field(default_factory=list)
    seconds: float = 0.0

    def sizes(self) -> list[int]:
        """Without SEI, which holds only x264's list of options."""
        return [
            len(join_units(unit for unit in split_units([packet]) if unit[0] & 31 != _SEI))
            for packet in self.packets
        ]

    def decoded(self) -> list[Picture]:
        decoder = av.CodecContext.create("h264", "r")
        packets = [*map(av.Packet, self.packets), None]
        frames = (frame for packet in packets for frame in decoder.decode(packet))
        return [Picture.from_i420(f.to_ndarray().tobytes(), f.width, f.height) for f in frames]


def mendcast(clip: Clip, settings: EncodeSettings, threads: int = 1) -> Run:
    """Exactly what `mendcast encode` does."""
    encoder = Encoder(clip.format, EncoderSettings(threads=threads))
    return Run(data for _, data in encode_pictures(encoder, clip.pictures, settings))


def x264(clip: Clip, options: str) -> Run:
    """--preset veryfast --tune zerolatency,psnr --profile baseline --threads 1 --keyint infinite"""
    encoder = av.CodecContext.create("libx264", "w")
    encoder.width, encoder.height = clip.format.width, clip.format.height
    encoder.pix_fmt, encoder.framerate, encoder.thread_count = "yuv420p", clip.format.fps, 1
    encoder.time_base = 1 / clip.format.fps
    encoder.options = {
        "preset": "veryfast",
        "tune": "zerolatency,psnr",
        "profile": "baseline",
        "x264-params": f"keyint=infinite:{options}",
    }
    encoder.open()
    frames = [video_frame(picture, i) for i, picture in enumerate(clip.pictures)]
    for frame in frames:
        frame.time_base = encoder.time_base
    return Run(b"".join(map(bytes, encoder.encode(frame))) for frame in frames)


def race(*runs: Run, clock: Callable[[], float] = time.process_time, turn: int = 10) -> None:
    """Takes turns of a few frames, so that a machine's changing load falls on all alike."""
    going = True
    while going:
        going = False
        for run in runs:
            start = clock()
            packets = list(islice(run.steps, turn))
            run.seconds += clock() - start
            run.packets += packets
            going |= bool(packets)
