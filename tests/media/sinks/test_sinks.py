import os
import resource
import subprocess
import sys
from contextlib import closing
from dataclasses import replace
from fractions import Fraction

import av
import numpy as np
import pytest

from mendcast.codec.picture import Picture, VideoFormat
from mendcast.common.errors import BadSetting, MediaError
from mendcast.media.sinks.base import SinkClosed
from mendcast.media.sinks.opening import open_sink
from support.clips import natural_pictures
from support.media import read_frames, read_pictures

FORMAT = VideoFormat(176, 144, Fraction(30000, 1001), Fraction(12, 11))
SUFFIXES = [".mp4", ".mov", ".mkv", ".y4m"]


def record(path, pictures, format=FORMAT, overwrite=False):
    with closing(open_sink(str(path), overwrite)) as sink:
        for picture in pictures:
            sink.write(picture, replace(format, width=picture.width, height=picture.height))


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_a_recording_is_near_lossless(tmp_path, suffix):
    path, pictures = tmp_path / f"12:30 é{suffix}", natural_pictures(10)
    record(path, pictures, replace(FORMAT, full_range=True, matrix=1))
    for recorded, original in zip(read_pictures(path), pictures, strict=True):
        assert np.mean((recorded.y.astype(float) - original.y) ** 2) < 1  # 48 dB
    last = read_frames(path)[-1]
    assert (last.color_range, last.colorspace) == (2, 2 if suffix == ".y4m" else 1)
    assert last.time == pytest.approx(9 / FORMAT.fps, abs=1e-3)
    with av.open(f"file:{path}") as container:
        stream = container.streams.video[0]
        assert (stream.guessed_rate, stream.sample_aspect_ratio) == (FORMAT.fps, Fraction(12, 11))


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_a_recording_plays_without_being_closed(tmp_path, suffix):
    with closing(open_sink(str(tmp_path / f"live{suffix}"))) as sink:
        for picture in natural_pictures(50, 32, 32):
            sink.write(picture, VideoFormat(32, 32))
        (tmp_path / "left").write_bytes((tmp_path / f"live{suffix}").read_bytes())
    assert len(read_frames(tmp_path / "left")) >= 30


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_a_new_size_is_fitted_to_the_first(tmp_path, suffix):
    record(tmp_path / f"a{suffix}", natural_pictures(1) + natural_pictures(1, 352, 288))
    first, second = read_pictures(tmp_path / f"a{suffix}")
    assert np.abs(first.y.astype(int) - second.y).mean() < 3


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_a_new_frame_rate_keeps_its_length(tmp_path, suffix):
    with closing(open_sink(str(tmp_path / f"a{suffix}"))) as sink:
        for second, fps in enumerate([20, 8, 50]):
            picture = Picture.from_i420(bytes([50 * second]) * 384, 16, 16)
            for _ in range(fps):
                sink.write(picture, VideoFormat(16, 16, Fraction(fps)))
    frames = read_frames(tmp_path / f"a{suffix}")
    starts = {round(frame.to_ndarray()[0, 0] / 50): frame.time for frame in reversed(frames)}
    assert starts == pytest.approx({0: 0, 1: 1, 2: 2}, abs=0.001)
    assert frames[-1].time == pytest.approx(2.98, abs=1 / 20)


def test_a_closed_mkv_states_its_length(tmp_path):
    record(tmp_path / "a.mkv", natural_pictures(45, 32, 32), VideoFormat(32, 32))
    with av.open(str(tmp_path / "a.mkv")) as container:
        assert container.duration == pytest.approx(1.5e6, abs=2e3)


@pytest.mark.parametrize("suffix", [".mp4", ".mkv"])
@pytest.mark.parametrize("ratio", [Fraction(2**32 - 1), Fraction(1, 2**32 - 1)])
@pytest.mark.parametrize("code", [0, 8, 255])
def test_whatever_format_a_stream_claims_is_recorded(tmp_path, suffix, ratio, code):
    claimed = VideoFormat(32, 32, ratio, ratio, primaries=code, transfer=code, matrix=code)
    record(tmp_path / f"a{suffix}", natural_pictures(2, 32, 32) + natural_pictures(1), claimed)
    assert len(read_frames(tmp_path / f"a{suffix}")) == 3


def test_raw_planes(tmp_path):
    record(tmp_path / "a.yuv", natural_pictures(2))
    assert (tmp_path / "a.yuv").read_bytes() == b"".join(p.to_i420() for p in natural_pictures(2))


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_nothing_is_lost_or_left_behind(tmp_path, suffix):
    path = tmp_path / f"a{suffix}"
    record(path, [])
    assert not path.exists()
    record(path, natural_pictures(3))
    with pytest.raises(MediaError, match="--overwrite"):
        record(path, natural_pictures(1))
    record(path, [], overwrite=True)
    assert len(read_frames(path)) == 3
    record(path, natural_pictures(1), overwrite=True)
    assert len(read_frames(path)) == 1


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs /dev/full")
@pytest.mark.parametrize("suffix", SUFFIXES)
def test_a_full_disk(tmp_path, suffix):
    (tmp_path / f"a{suffix}").symlink_to("/dev/full")
    with pytest.raises(MediaError, match="No space left"):
        record(tmp_path / f"a{suffix}", natural_pictures(3))


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_a_disk_that_fills_up_leaves_whole_frames(tmp_path, suffix):
    pictures, whole, cut = (
        natural_pictures(60, 32, 32),
        tmp_path / f"a{suffix}",
        tmp_path / f"b{suffix}",
    )
    record(whole, pictures)
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (whole.stat().st_size * 2 // 3, limits[1]))
    try:
        with pytest.raises(MediaError, match=f"b{suffix}: File too large"):
            record(cut, pictures)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    left = [picture.to_i420() for picture in read_pictures(cut)]
    assert 24 <= len(left) < 60
    assert left == [picture.to_i420() for picture in read_pictures(whole)[: len(left)]]
    assert cut.stat().st_size < whole.stat().st_size * 2 // 3


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_a_named_pipe_is_not_waited_for_until_the_first_picture(tmp_path, suffix):
    os.mkfifo(path := tmp_path / f"a{suffix}")
    with closing(open_sink(str(path))) as sink:
        reading = os.open(path, os.O_RDONLY | os.O_NONBLOCK)
        sink.write(natural_pictures(1, 32, 32)[0], VideoFormat(32, 32))
    with open(reading, "rb") as reader:
        (tmp_path / "read").write_bytes(reader.read())
    assert len(read_frames(tmp_path / "read")) == 1


def test_bad_names(tmp_path):
    with pytest.raises(BadSetting, match=r"\.mp4"):
        open_sink(str(tmp_path / "a.doc"))
    with pytest.raises(MediaError, match="No such file"):
        open_sink(str(tmp_path / "missing" / "a.mp4"))


def test_a_reader_that_leaves():
    reading, writing = os.pipe()
    with closing(open_sink(f"/dev/fd/{writing}")) as sink:
        os.close(reading)
        os.close(writing)
        with pytest.raises(SinkClosed):
            sink.write(natural_pictures(1)[0], FORMAT)


def test_y4m_loads_neither_ffmpeg_nor_opencv():
    program = (
        "import sys; from mendcast.media.sinks.opening import open_sink; "
        "from mendcast.media.sources.opening import open_source; "
        "source, sink = open_source('-'), open_sink('-'); "
        "[sink.write(picture, source.format) for picture in source]; "
        "assert not {'av', 'cv2'} & set(sys.modules)"
    )
    video = b"YUV4MPEG2 W2 H2 F25:1 Ip A1:1 C420mpeg2 XCOLORRANGE=LIMITED\nFRAME\nabcdef"
    assert subprocess.check_output([sys.executable, "-c", program], input=video) == video
