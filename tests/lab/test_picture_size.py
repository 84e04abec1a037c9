"""Whole calls in which the coded size changes."""

from dataclasses import replace
from functools import cache
from itertools import groupby, pairwise

import av
import numpy as np
import pytest

from mendcast.codec.annexb import join_units
from mendcast.codec.scaling import scale
from mendcast.common.rtp.rtcp import Compound
from mendcast.common.rtp.status import ReceiverStatus
from mendcast.netem.model import LinkSettings
from support.calls import flow_of, looping_clip, run_call, same_pixels

SIZE = 384, 288
SLOW = {"max_bitrate": 64e3}


def clip(seconds):
    return looping_clip(30 * seconds, *SIZE)


def widths(record):
    return [width for width, _ in groupby(coded.format.width for coded in record.coded)]


@cache
def slow_call(**options):
    return run_call(clip(6), **SLOW, **options)


def test_a_low_rate_gets_a_smaller_picture_that_looks_better():
    adapted, fixed = slow_call(), slow_call(adapt_size=False)
    assert len(widths(adapted)) == 2
    assert widths(fixed) == [384]
    after, before = (record.call.scorer.result(skip_seconds=4) for record in (adapted, fixed))
    assert after.psnr_on_time > before.psnr_on_time + 1
    assert adapted.call.scorer.result(skip_seconds=1).frozen == 0


def test_what_comes_out_keeps_the_sources_size():
    record, source = slow_call(), clip(6).format
    coded = {each.job.timestamp % 2**32: each.frame.picture for each in record.coded}
    for frame in record.shown:
        assert frame.format == source
        assert frame.picture.y.shape == SIZE[::-1]
        assert frame.concealed.shape == frame.intra.shape == frame.recovered.shape == source.grid
        if frame.exact:
            assert same_pixels(frame.picture, scale(coded[frame.timestamp % 2**32], *SIZE))
            assert not frame.concealed.any()
    assert sum(frame.exact for frame in record.shown[-30:]) > 25


def test_the_stream_stays_h264_that_ffmpeg_plays():
    decoder = av.CodecContext.create("h264", "r")
    decoder.thread_count, decoder.options = 1, {"err_detect": "explode+bitstream+compliant"}
    for coded in slow_call().coded:
        (frame,) = decoder.decode(av.Packet(join_units([*coded.headers, *coded.frame.slices])))
        assert np.array_equal(frame.to_ndarray()[: frame.height], coded.frame.picture.y)


def test_the_size_comes_back_with_the_rate():
    link = LinkSettings(delay=0.02, rate=(60e3, 1500e3), rate_period=4.5)
    sizes = widths(run_call(clip(8), link, max_bitrate=1200e3))
    assert sizes[0] == sizes[-1] == 384
    assert 3 <= len(sizes) <= 4


def test_a_receiver_that_does_not_say_that_it_scales_gets_the_full_size(monkeypatch):
    write = ReceiverStatus.__bytes__
    monkeypatch.setattr(ReceiverStatus, "__bytes__", lambda own: write(replace(own, features=0)))
    record = run_call(clip(4), **SLOW)
    assert not Compound.parse(record.feedback[-1][1]).status.features
    assert widths(record) == [384]


@pytest.mark.parametrize("seconds", [0.001, 0.15, 1.5])
def test_a_switch_that_is_lost_is_mended_and_shows_no_garbage(seconds):
    clean = slow_call()
    key = next(new for old, new in pairwise(clean.coded) if new.format != old.format)
    began = next(time for time, datagram in clean.sent if key.headers[0] in datagram)

    def drop(datagram, now):
        return flow_of(datagram) is not None and began <= now < began + seconds

    record = run_call(clip(7), drop=drop, **SLOW)
    assert record.coded[-1].format.width < 384
    assert {frame.picture.y.shape for frame in record.shown} == {SIZE[::-1]}
    assert sum(frame.exact for frame in record.shown[-30:]) > 25
    assert min(frame.psnr for frame in record.call.scorer.frames[30:]) > 17


def test_rows_whose_headers_would_take_the_whole_rate_get_fewer_frames():
    """18 packets a frame at 30 fps are 207 kbit/s of headers alone."""
    options = {"slices": "row", "fec": "off", "congestion": "off", "max_bitrate": 220e3}
    record = run_call(clip(2), **options)
    assert 20 < len(record.coded) < 45
    assert record.bitrate(1, 2) < 1.1 * 220e3
    assert record.call.scorer.result(skip_seconds=1).psnr > 30
