"""A receiver's files: their size, their parts, and frames that go in as they are."""

import os
import threading
from contextlib import closing
from types import SimpleNamespace

import av
import numpy as np
import pytest

from mendcast.codec.picture import Picture, VideoFormat
from mendcast.common.errors import BadSetting, MediaError
from mendcast.lab.metrics import psnr
from mendcast.media.sinks import writer
from mendcast.media.sinks.base import Timing
from mendcast.media.sinks.opening import Recording, open_output
from support.cameras import (
    CODECS,
    NO_B_FRAMES,
    OPEN_GROUPS,
    byte_stream,
    camera_frames,
    decoded_digests,
    digests,
)
from support.clips import natural_pictures
from support.media import read_frames, read_pictures
from support.servers import wait_until


def record(path, video, **choices):
    with closing(open_output(str(path), Recording(**choices))) as sink:
        for at, each in enumerate(video):
            timing = Timing(7 + at / 30, 1 / 30 if at else None)
            if isinstance(each, Picture):
                sink.write(each, VideoFormat(each.width, each.height), timing)
            else:
                sink.write_encoded(each, timing)


@pytest.mark.parametrize("suffix", [".mp4", ".mkv"])
def test_a_recording_holds_40_db_through_blur_and_noise(tmp_path, suffix):
    smooth, random = [*natural_pictures(70, 64, 64)], np.random.default_rng(1)
    noisy = [
        Picture((p.y + random.normal(0, 6, p.y.shape)).clip(0, 255).astype(np.uint8), p.u, p.v)
        for p in smooth[:40]
    ]
    record(path := tmp_path / f"a{suffix}", smooth + noisy)
    scores = [psnr(a.y, b.y) for a, b in zip(read_pictures(path), smooth + noisy, strict=True)]
    assert np.mean(scores) > 40.5
    assert min(scores[80:]) > 40
    with av.open(str(path)) as container:
        container.seek(2_100_000)
        assert 0 < next(container.decode(video=0)).time <= 2.1


def test_near_lossless_is_several_times_as_large(tmp_path):
    record(small := tmp_path / "small.mp4", natural_pictures(20))
    record(large := tmp_path / "large.mp4", natural_pictures(20), near_lossless=True)
    assert large.stat().st_size > 4 * small.stat().st_size
    assert psnr(read_pictures(large)[-1].y, natural_pictures(20)[-1].y) > 48


@pytest.mark.parametrize("suffix", [".mp4", ".mkv", ".y4m"])
def test_a_recording_is_split_by_time_and_replaces_no_part(tmp_path, suffix):
    (tmp_path / f"a-0002{suffix}").write_bytes(b"older")
    record(tmp_path / f"a{suffix}", natural_pictures(70, 32, 32), split=1)
    first, older, *others = sorted(tmp_path.iterdir())
    assert (first.name, older.read_bytes()) == (f"a-0001{suffix}", b"older")
    parts = [read_frames(path) for path in (first, *others)]
    assert [(len(part), part[0].time) for part in parts] == [(30, 0), (30, 0), (10, 0)]


@pytest.mark.parametrize("suffix", [".mp4", ".mkv"])
@pytest.mark.parametrize("params", [NO_B_FRAMES, OPEN_GROUPS])
@pytest.mark.parametrize("codec", CODECS)
def test_encoded_frames_go_in_as_they_are(tmp_path, codec, params, suffix):
    frames = camera_frames(codec, params)
    record(path := tmp_path / f"a{suffix}", frames)
    read = read_frames(path)
    assert digests(read) == decoded_digests(frames)
    times = [frame.time - read[0].time for frame in read]
    assert times == pytest.approx([at / 30 for at in range(len(frames))], abs=0.0011)


@pytest.mark.parametrize("codec", CODECS)
def test_parts_of_an_encoded_stream_start_at_key_frames_and_lose_none(tmp_path, codec):
    frames = camera_frames(codec, OPEN_GROUPS, 70)
    record(tmp_path / "a.mkv", frames, split=1)
    parts = [digests(read_frames(path)) for path in sorted(tmp_path.iterdir())]
    assert len(parts) > 1
    assert [*dict.fromkeys(each for part in parts for each in part)] == decoded_digests(frames)


@pytest.mark.parametrize("suffix", [".mp4", ".mkv"])
def test_encoded_frames_play_and_can_be_sought_in_a_file_that_is_never_closed(tmp_path, suffix):
    frames, path, left = camera_frames("h265"), tmp_path / f"a{suffix}", tmp_path / "left"
    with closing(open_output(str(path), Recording())) as sink:
        for at, frame in enumerate(frames):
            sink.write_encoded(frame, Timing(at / 30, 1 / 30))
        left.write_bytes(path.read_bytes())
    assert digests(read_frames(left))[:25] == decoded_digests(frames)[:25]
    with av.open(str(left)) as container:
        container.seek(700_000)
        assert 0.45 < next(container.decode(video=0)).time < 0.7


def test_a_stream_of_another_kind_goes_on_in_another_file(tmp_path, caplog):
    larger = camera_frames("h265", NO_B_FRAMES, 5, size=(96, 64))
    streams = natural_pictures(3), camera_frames("h264"), camera_frames("h265"), larger
    record(tmp_path / "a.mp4", [each for stream in streams for each in stream])
    names = "a.mp4", "a-0002.mp4", "a-0003.mp4", "a-0004.mp4"
    assert [len(read_frames(tmp_path / name)) for name in names] == [*map(len, streams)]
    assert "a-0004.mp4" in caplog.messages[-1]


@pytest.mark.parametrize(("codec", "other"), [CODECS, CODECS[::-1]])
def test_a_bare_stream_starts_at_a_key_frame_and_keeps_to_its_codec(tmp_path, codec, other):
    frames = camera_frames(codec)
    record(path := tmp_path / f"a.{codec}", frames[3:])
    assert path.read_bytes() == byte_stream(frames[15:])
    with pytest.raises(MediaError, match=f"so use .{codec}"):
        record(tmp_path / f"b.{other}", frames)
    assert os.listdir(tmp_path) == [path.name]


def test_bad_choices(tmp_path):
    with pytest.raises(BadSetting, match="at least 1s"):
        Recording(split=0)
    with pytest.raises(BadSetting, match=r"\.h265"):
        open_output(str(tmp_path / "a.doc"), Recording())


async def test_a_slow_sink_resumes_at_a_key_frame(monkeypatch):
    monkeypatch.setattr(writer, "_MOST_ENCODED", 20)
    frames, taken, gate = camera_frames("h264"), [], threading.Event()
    sink = SimpleNamespace(
        write_encoded=lambda frame, _: (taken.append(frame), gate.wait()), close=lambda: None
    )
    feed = writer.SinkWriter(sink, lambda: None)
    for frame in frames:
        feed.put_encoded(frame, Timing(0, None))
        wait_until(lambda: taken)
    gate.set()
    feed.close()
    assert (taken, feed.dropped) == ([frames[0], *frames[30:]], 29)
