"""Sources that are not decoded, against FFmpeg's reading of the same input."""

import os
import struct
from contextlib import closing
from fractions import Fraction
from itertools import islice, pairwise
from random import Random

import pytest

from mendcast.common.errors import BadSetting, MediaError
from mendcast.common.rtp.copied_payload import pack
from mendcast.media.sources.base import Pace
from mendcast.media.sources.copying.decoding_times import in_decoding_order
from mendcast.media.sources.copying.opening import open_copied
from mendcast.media.sources.copying.rtp_frames import RtpFrames
from mendcast.media.sources.copying.splitter import FrameSplitter
from support.cameras import (
    CODECS,
    NO_B_FRAMES,
    OPEN_GROUPS,
    byte_stream,
    camera_frames,
    camera_packets,
    decoded_digests,
    digests,
)
from support.media import quadrants, read_frames, write_video

each_codec = pytest.mark.parametrize("codec", CODECS)


def read_all(name, count=None, **choices):
    with closing(open_copied(str(name), **choices)) as source:
        times, frames = zip(*islice(source.timed(), count), strict=True)
        return source, times, frames


@each_codec
@pytest.mark.parametrize("suffix", ["mp4", "mkv", "ts"])
def test_a_container_gives_its_frames_with_their_parameter_sets_and_times(tmp_path, codec, suffix):
    images = [quadrants() // 20 * shade for shade in range(20)]
    times = [40 * at + 200 * (at > 9) for at in range(20)]

    def quiet(stream):
        stream.options = {"x265-params": "log-level=none"} if codec == "h265" else {}

    path = write_video(
        tmp_path / f"a.{suffix}", images, f"libx{codec[1:]}", times=times, prepare=quiet
    )
    source, read_times, frames = read_all(path)
    assert (source.pace, source.format.syntax.name) == (Pace.FILE, codec)
    assert decoded_digests(frames) == digests(read_frames(path))
    assert read_times == pytest.approx([time / 1000 for time in times], abs=0.002)


@each_codec
@pytest.mark.parametrize("piped", [False, True])
def test_a_bare_stream_is_joined_at_its_first_key_frame(tmp_path, codec, piped):
    frames = camera_frames(codec)
    (path := tmp_path / f"a.{codec}").write_bytes(byte_stream(frames[3:]))
    reading, writing = os.pipe()
    with open(writing, "wb") as pipe:
        pipe.write(path.read_bytes())
    source, _, read = read_all(f"/dev/fd/{reading}" if piped else path)
    os.close(reading)
    assert [frame.units for frame in read] == [frame.units for frame in frames[15:]]
    assert (source.format.fps, read[0].follows_gap) == (30, True)


def test_a_file_is_looped(tmp_path):
    (path := tmp_path / "a.h264").write_bytes(byte_stream(frames := camera_frames("h264")))
    assert byte_stream(read_all(path, 90, loop=True)[2]) == 2 * byte_stream(frames)


def test_what_cannot_be_copied_is_refused(tmp_path):
    with pytest.raises(BadSetting, match="is ffv1: leave out --copy"):
        open_copied(write_video(tmp_path / "a.mkv", [quadrants()]))
    with pytest.raises(BadSetting, match="scene gives pictures"):
        open_copied("scene")
    with pytest.raises(BadSetting, match="name the port"):
        open_copied("rtp://127.0.0.1")
    (path := tmp_path / "a.h264").write_bytes(byte_stream(camera_frames("h264")[1:9]))
    with pytest.raises(MediaError, match="no key frame"):
        open_copied(str(path))


@each_codec
def test_frames_are_found_however_the_bytes_are_cut(codec):
    frames = camera_frames(codec, f"{OPEN_GROUPS}:slices=2")
    data, splitter, random, found = byte_stream(frames), FrameSplitter(), Random(1), []
    cuts = sorted(random.sample(range(1, len(data)), len(data) // 5))
    for start, end in pairwise([0, *cuts, len(data)]):
        found += splitter.add(data[start:end]) + splitter.pause()
    assert found + splitter.end() == [[*frame.units] for frame in frames]


@each_codec
def test_a_writer_that_pauses_after_each_frame_is_not_waited_for(codec):
    frames, splitter = camera_frames(codec), FrameSplitter()
    found = [splitter.add(byte_stream([frame])) + splitter.pause() for frame in frames]
    assert [units for each in found for units in each] == [[*frame.units] for frame in frames]
    assert found[35:] == [[[*frame.units]] for frame in frames[35:]]


@each_codec
def test_rtp_resumes_at_a_key_frame_after_a_loss_and_after_a_restart(codec):
    frames, reader, found, number = camera_frames(codec, NO_B_FRAMES), RtpFrames("rtp"), [], 65500
    for at, frame in enumerate([*frames, *frames[:5]]):
        for payload in pack(frame.syntax, frame.units, 200):
            header = struct.pack("!BBHLL", 128, 97, (number := number + 1) % 2**16, at, at >= 45)
            found += [] if at == 20 else reader.add(header + payload) + reader.add(header + payload)
    expected = [*frames[:19], *frames[30:44], *frames[:4]]  # with no marker, each ends at the next
    assert [frame.units for _, frame in found] == [frame.units for frame in expected]


@pytest.mark.parametrize("live", [False, True])
def test_the_times_of_b_frames_rise_evenly(live):
    stamps = (float(Fraction(at, 25)) for at, _ in camera_packets("h264"))
    timed = in_decoding_order(zip(stamps, camera_frames("h264"), strict=True), 1 / 30, 0.5, live)
    steps = [later - earlier for (earlier, _), (later, _) in pairwise(timed)]
    assert steps[21 * live :] == pytest.approx([0.04] * (44 - 21 * live))
    assert min(steps) > 0
