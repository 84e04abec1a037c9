"""Whole calls on links that flip bits."""

from itertools import count

import pytest

from mendcast.client.settings import ReceiverSettings
from mendcast.codec.hiding.salvage import Verdict, carries_indicators
from mendcast.common.rtp.packet import Flow
from mendcast.common.rtp.status import ReceiverStatus
from mendcast.lab.papers import hiding
from mendcast.netem.model import Lane, LinkSettings
from mendcast.server.video.hiding import HidingSwitch
from support.calls import flow_of, looping_clip, run_call

LINK = LinkSettings(delay=0.02)


class Flipping(Lane):
    """`where` takes a media packet's number, and gives the bit to flip or None."""

    def __init__(self, where, link=LINK):
        super().__init__(link)
        self.where, self.numbers = where, count()

    def carry(self, data, now):
        if flow_of(data) is Flow.MEDIA and (bit := self.where(next(self.numbers))) is not None:
            changed = bytearray(data)
            changed[bit // 8] ^= 0x80 >> bit % 8
            data = bytes(changed)
        return super().carry(data, now)


def one_error(link=LINK):
    return Flipping(lambda number: 800 if number == 20 else None, link)


def hides(record):
    return [carries_indicators(coded.frame.slices[0]) for coded in record.coded]


def test_auto_hides_once_damage_is_reported_and_a_sound_copy_wins():
    record = run_call(looping_clip(30), lane=one_error())
    assert not any(hides(record)[:8])
    assert all(hides(record)[-5:])
    assert all(record.matches())
    assert all(frame.exact for frame in record.shown)


def test_auto_stops_when_the_damage_does():
    switch, status = HidingSwitch("auto"), ReceiverStatus(1, 0.1, None, None, 4, damaged=3)
    assert [switch.is_on(status, now) for now in (0, 5, 60)] == [True, True, False]
    assert not HidingSwitch("off").is_on(status, 0)


@pytest.mark.parametrize("policy", ["mend", "blind", "drop"])
def test_a_damaged_slice_stands_in_until_the_resend(policy):
    slow = LinkSettings(delay=0.08)
    receiver = ReceiverSettings(damaged=policy)
    options = {"hiding": "on", "fec": "off", "congestion": "off", "receiver": receiver}
    record = run_call(looping_clip(30), slow, lane=one_error(slow), **options)
    doubtful = [at for at, frame in enumerate(record.shown) if not frame.exact]
    assert 0 < len(doubtful) < 8
    assert record.matches()[doubtful[0]] == (policy == "mend")
    assert record.matches()[-1]


@pytest.mark.parametrize("hiding_name", ["on", "off"])
def test_errors_in_each_bit_of_the_headers_stall_nothing(hiding_name):
    """The RTP header, the NAL unit's and the slice's, with no repair to fall back on."""
    lane = Flipping(lambda number: number - 10 if 10 <= number < 160 else None)
    options = {"hiding": hiding_name, "fec": "off", "congestion": "off", "keyint": 30}
    clip = looping_clip(190, 64, 48)
    record = run_call(clip, lane=lane, resend=False, max_bitrate=100e3, **options)
    assert len(record.shown) == 190
    assert all(
        match for match, frame in zip(record.matches(), record.shown, strict=True) if frame.exact
    )
    assert record.shown[-1].exact


def test_hiding_costs_little_and_gains_much():
    clip = looping_clip(45)

    def psnr(method, ber):
        return hiding.quality(clip, hiding.Trial(method, 500e3, ber), runs=2).psnr

    assert psnr("mend", 0) > psnr("blind", 0) - 0.4
    assert psnr("mend", 3e-5) > max(psnr("blind", 3e-5), psnr("drop", 3e-5)) + 2


def test_detection_is_counted():
    found = hiding.detection(looping_clip(20), hiding.Trial("mend", 500e3, 3e-5), runs=2)
    assert found.verdicts[Verdict.CORRECTED] > 0.6 * found.verdicts.total() > 0
    assert found.sound_slices_refused < 0.1 * found.sound_slices
    assert found.wrong < found.wrong_blindly / 4
