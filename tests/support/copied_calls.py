"""Copied streams on the virtual clock."""

from fractions import Fraction
from itertools import cycle, islice

from mendcast.client.settings import ReceiverSettings
from mendcast.lab.clock import VirtualClock
from mendcast.lab.connection import Ends
from mendcast.lab.copied_call import CopiedCall
from mendcast.media.ffmpeg_decoder import FfmpegDecoder
from mendcast.netem.model import Lane
from mendcast.server.settings import SenderSettings
from support.cameras import B_FRAMES, camera_frames, digest


def stream(codec="h264", params=B_FRAMES, seconds=3):
    """About 300 kbit/s, with a key frame every half second."""
    frames = camera_frames(codec, f"{params}:bitrate=300", size=(176, 144))
    return [*islice(cycle(frames), 30 * seconds)]


def rate_of(frames):
    return 8 * 30 * sum(frame.size for frame in frames) / len(frames)


def start_copy(clock, frames, link, *, seed=1, latency=0.3, decodes=False, **options):
    """`drop` takes a datagram and the time, `paths` are links by name; the rest is the sender's."""
    drop, sent = options.pop("drop", lambda *_: False), []
    paths = {
        name: (Lane(each, name).carry, Lane(each, f"{name} back").carry)
        for name, each in options.pop("paths", {}).items()
    }
    receiver = ReceiverSettings(latency, key=options.get("key"), even_pace=latency >= 0.5)
    ends, lane = Ends(SenderSettings(via=tuple(paths), **options), receiver), Lane(link, seed)

    def forward(datagram, now):
        sent.append((now, datagram))
        return [] if drop(datagram, now) else lane.carry(datagram, now)

    backward = None if "one_way_loss" in options else Lane(link, f"{seed} back").carry
    decoder = FfmpegDecoder if decodes else None
    call = CopiedCall(clock, frames, Fraction(30), ends, forward, backward, seed, paths, decoder)
    call.sent = sent
    return call


def run_copy(frames, link, **options):
    clock = VirtualClock()
    call = start_copy(clock, frames, link, **options)
    clock.run(until=call.is_over)
    return call


def units_of(frames):
    return [getattr(frame, "frame", frame).units for frame in frames]


def shown_digests(call):
    return [digest(frame.picture.to_i420()) for frame in call.shown]
