"""What is shown for frame times whose packets are held up."""

from fractions import Fraction

import numpy as np

from mendcast.client.jitter_buffer.deadline import Deadline
from mendcast.client.video.frame_times import EXTRAPOLATED
from mendcast.codec.picture import Picture, VideoFormat
from mendcast.common.rtp.packet import CLOCK_RATE
from mendcast.lab.clips import Clip
from mendcast.lab.clock import VirtualClock
from mendcast.lab.metrics import psnr
from mendcast.netem.model import LinkSettings
from support.calls import run_call, start_call

Y, X = np.mgrid[:96, :128]
GREY = np.full((48, 64), 128, np.uint8)
LUMAS = [128 + 50 * np.sin((X + n / 2) / 3) + 50 * np.cos(Y / 4) for n in range(50)]
SLOW_PAN = Clip(
    [Picture(luma.astype(np.uint8), GREY, GREY) for luma in LUMAS],
    VideoFormat(128, 96, Fraction(30)),
)
INSIDE = np.s_[16:-16, 16:-16]


def quality(record, frame):
    return psnr(SLOW_PAN.pictures[frame].y[INSIDE], record.shown[frame].picture.y[INSIDE])


def test_a_slow_pan_goes_on_into_an_outage_and_then_holds():
    record = run_call(SLOW_PAN, qp=20, drop=lambda _, now: 0.99 < now < 1.6)
    assert [frame.exact for frame in record.shown[29:31]] == [True, False]
    assert min(quality(record, 30 + n) for n in range(EXTRAPOLATED)) > 30
    last, held = record.shown[29 + EXTRAPOLATED : 31 + EXTRAPOLATED]
    assert held.picture is last.picture


def test_frames_that_trail_their_deadlines_are_moved_on_to_the_present():
    class Longer:
        def carry(self, datagram, now):
            return [(now + (0.02 if now < 0.99 else 0.23), datagram)]

    clock = VirtualClock()
    record = start_call(clock, SLOW_PAN, LinkSettings(delay=0.02), Longer(), qp=20, fec="off")
    clock.run(until=lambda: len(record.shown) > 38)
    assert not any(frame.exact for frame in record.shown[30:38])
    assert min(quality(record, frame) for frame in range(30, 38)) > 30


def test_a_path_that_grows_longer_for_a_while_does_not_move_the_deadline():
    deadline = Deadline(0.2)
    deadline.round_trip = 0.04
    for second in range(15):
        deadline.note_clock(second * CLOCK_RATE, second + (0.06 if second else 0.02))
    assert 15.19 < deadline.of(15 * CLOCK_RATE) <= 15.2
