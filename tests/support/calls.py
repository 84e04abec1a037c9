"""Whole calls on the virtual clock, over links that a test scripts."""

from dataclasses import dataclass, field
from fractions import Fraction
from itertools import cycle, islice

import numpy as np

from mendcast.client.settings import ReceiverSettings
from mendcast.codec.picture import VideoFormat
from mendcast.common.rtp.packet import Flow
from mendcast.common.rtp.rtcp import is_rtcp
from mendcast.lab.call import Call, Ends
from mendcast.lab.clips import Clip
from mendcast.lab.clock import VirtualClock
from mendcast.netem.model import Lane, LinkSettings
from mendcast.server.settings import SenderSettings
from support.clips import natural_pictures


def looping_clip(frames, width=176, height=144, fps=30):
    """Natural video that plays forwards and backwards."""
    pictures = natural_pictures(60, width, height)
    looped = islice(cycle(pictures + pictures[-2:0:-1]), frames)
    return Clip([*looped], VideoFormat(width, height, Fraction(fps)))


def flow_of(datagram):
    return None if is_rtcp(datagram) else Flow((datagram[1] & 0x7F) - 96)


def same_pixels(first, second):
    return all(np.array_equal(a, b) for a, b in zip(first.planes, second.planes, strict=True))


@dataclass
class Record:
    call: Call = None
    coded: list = field(default_factory=list)
    shown: list = field(default_factory=list)
    sent: list = field(default_factory=list)  # (time, datagram)
    feedback: list = field(default_factory=list)

    def matches(self):
        """For each picture shown, whether it equals the encoder's reconstruction, bit for bit."""
        coded = {frame.job.timestamp % 2**32: frame.frame.picture for frame in self.coded}
        pictures = ((coded.get(frame.timestamp % 2**32), frame.picture) for frame in self.shown)
        return [made is not None and same_pixels(made, seen) for made, seen in pictures]

    def bitrate(self, start, end):
        sizes = (len(datagram) + 28 for time, datagram in self.sent if start <= time < end)
        return 8 * sum(sizes) / (end - start)


def start_call(clock, clip, link, lane=None, *, seed=1, latency=0.15, receiver=None, **options):
    """`drop` and `drop_back` take a datagram and the time; other options go to the sender."""
    record, never = Record(), lambda *_: False
    drop, drop_back = options.pop("drop", never), options.pop("drop_back", never)
    lane, back = lane or Lane(link, seed), Lane(link, f"{seed} back")

    def forward(datagram, now):
        record.sent.append((now, datagram))
        return [] if drop(datagram, now) else lane.carry(datagram, now)

    def backward(datagram, now):
        record.feedback.append((now, datagram))
        return [] if drop_back(datagram, now) else back.carry(datagram, now)

    clock_rate = options.pop("receiver_clock_rate", 1.0)
    cpu_speed = options.pop("cpu_speed", 1.0)
    sender = SenderSettings(**{"max_bitrate": 300e3} | options)
    ends = Ends(
        sender, receiver or ReceiverSettings(latency, key=sender.key), clock_rate, cpu_speed
    )
    record.call = Call(clock, clip.pictures, clip.format, ends, forward, backward, seed)
    record.call.on_coded = record.coded.append
    record.call.on_shown = lambda frame, _: record.shown.append(frame)
    return record


def run_call(clip, link=None, **options):
    clock = VirtualClock()
    record = start_call(clock, clip, link or LinkSettings(delay=0.02), **options)
    clock.run(until=record.call.is_over)
    return record
