"""A receiver on a virtual clock, fed with datagrams that a test has made."""

from dataclasses import dataclass
from fractions import Fraction
from functools import cache

import av
from aiortc.rtp import RtcpByePacket, RtcpRrPacket, RtpPacket

from mendcast.client.receiver import Receiver
from mendcast.client.settings import ReceiverSettings
from mendcast.codec.annexb import split_units
from mendcast.codec.picture import VideoFormat
from mendcast.common.rtp.h264_payload import fragment
from mendcast.media.ffmpeg_decoder import FfmpegDecoder
from mendcast.media.frames import frame_of
from support.clips import natural_pictures
from support.x264 import ffmpeg_pictures


def play(receiver, arrivals, linger=1.0):
    """`arrivals` are (time, datagram). Gives (time, frame) for each picture shown."""
    shown, now = [], 0.0

    def serve():
        if job := receiver.next_job(now):
            shown.extend((now, frame) for frame in job())

    def wait(until):
        nonlocal now
        for _ in range(10_000):
            if (due := receiver.picture_due) > until:
                now = until
                return
            now = max(now, due)
            serve()
        raise AssertionError("the receiver never rests")

    for at, datagram in sorted(arrivals, key=lambda arrival: arrival[0]):
        wait(at)
        receiver.receive(datagram, now)
        serve()
    wait(now + linger)
    return shown


@dataclass
class Packet:
    at: float
    timestamp: int
    marker: bool
    payload: bytes
    payload_type: int = 96
    ssrc: int = 7
    sequence: int | None = None  # by default, its place in the list


class Clip:
    """x264's frames in the order of decoding, and FFmpeg's pictures in that of display."""

    def __init__(self, profile, params, count=40, size=(96, 64), fps=30):
        encoder = av.CodecContext.create("libx264", "w")
        encoder.width, encoder.height, encoder.pix_fmt = *size, "yuv420p"
        encoder.framerate, encoder.time_base, encoder.thread_count = fps, Fraction(1, fps), 1
        settings = f"log=-1:qp=20:scenecut=0:keyint=12:b-adapt=0:{params}"
        encoder.options = {"profile": profile, "x264-params": settings}
        coded = []
        for number, picture in enumerate(natural_pictures(count, *size)):
            frame = frame_of(picture.planes, VideoFormat(*size))
            frame.pts = number
            coded += encoder.encode(frame)
        coded += encoder.encode(None)
        self.frames = [(data.pts, [*split_units([bytes(data)])]) for data in coded]
        pictures = ffmpeg_pictures([unit for _, units in self.frames for unit in units])
        self.numbers = {picture.to_i420(): number for number, picture in enumerate(pictures)}
        assert len(self.numbers) == count

    def packets(self, payloads=None, fps=30):
        """`payloads` packs a frame's units; by default alone, or in fragments of 100 bytes."""
        packets = []
        for turn, (number, units) in enumerate(self.frames):
            stamp = number * 90_000 // fps
            packets += [Packet(turn / fps, stamp, False, p) for p in (payloads or fragments)(units)]
            packets[-1].marker = True
        return packets

    def numbers_of(self, shown):
        """Which picture each is, bit for bit; None for any other."""
        return [self.numbers.get(frame.picture.to_i420()) for _, frame in shown]


@cache
def clip(kind):
    kinds = {
        "baseline": ("baseline", ""),
        "slices": ("baseline", "slices=3"),
        "b frames": ("main", "cabac=0:weightp=0:bframes=2"),
        "high": ("high", "bframes=3:slices=2:cqm=jvt"),
    }
    return Clip(*kinds[kind])


def fragments(units):
    return [payload for unit in units for payload in fragment(unit, 100)]


def numbered(packets):
    for sequence, packet in enumerate(packets, 65_500):
        packet.sequence = sequence if packet.sequence is None else packet.sequence
    return packets


def arrivals(packets, bye=True):
    """Written by aiortc. Both counters wrap early on."""
    for p in numbered(packets):
        fields = p.marker, p.sequence % 2**16, (p.timestamp - 30_000) % 2**32, p.ssrc, p.payload
        yield p.at, RtpPacket(p.payload_type, *fields).serialize()
    if bye:
        yield max(p.at for p in packets), bytes(RtcpRrPacket(7)) + bytes(RtcpByePacket([7]))


def receive(packets, bye=True, linger=1.0, **settings):
    receiver = Receiver(ReceiverSettings(**settings), 1, FfmpegDecoder)
    return play(receiver, arrivals(packets, bye), linger)
