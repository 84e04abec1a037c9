"""Sound in recordings and on servers, as FFmpeg plays it."""

import time
from contextlib import closing
from itertools import count

import av
import numpy as np
import pytest

from mendcast.codec.picture import Picture, VideoFormat
from mendcast.media.sinks.base import Timing
from mendcast.media.sinks.opening import Recording, open_output
from mendcast.media.sinks.recent_sound import RecentSound
from mendcast.media.sound.soundtrack import Soundtrack
from mendcast.media.sources.copying.opening import open_copied
from support.commands import running
from support.servers import NGINX_RTMP, free_tcp_port, needs, nginx
from support.sounds import pitch_of, played, quiet_share, sync_errors, tone, write_clapper

FORMAT = VideoFormat(64, 48)
START = 7.0  # seconds into the receiver's timeline


def picture(index):
    grey = np.full((24, 32), 128, np.uint8)
    return Picture(np.full((48, 64), 60 if index % 15 else 250, np.uint8), grey, grey)


def write(sink, sound, index, is_heard=True):
    """A frame, and the sound of the third before it."""
    if is_heard and index >= 3:
        block = tone(1 / 30, 300) * 0.4 + tone(1 / 30, 2100) * ((index - 3) % 15 == 0)
        sound.add(block, START + (index - 3) / 30)
    sink.write(picture(index), FORMAT, Timing(START + index / 30, 1 / 30, sound=sound))


def test_each_part_is_in_step_even_after_a_gap_in_the_sound(tmp_path):
    sound = RecentSound(lambda: True)
    with closing(open_output(str(tmp_path / "a.mp4"), Recording(split=2))) as sink:
        for index in range(120):
            write(sink, sound, index, is_heard=not 20 <= index < 26)
        sound.end()
    for part in sorted(tmp_path.iterdir()):
        assert sync_errors(part) == pytest.approx([0, 0, 0], abs=0.002)
        assert len(played(part)[1]) / 48000 == pytest.approx(2, abs=0.05)


@pytest.mark.parametrize("suffix", [".mp4", ".mkv"])
def test_copied_video_with_b_frames_is_in_step_with_its_own_sound(tmp_path, suffix):
    own, sound, path = Soundtrack(), RecentSound(lambda: True), tmp_path / f"a{suffix}"
    with (
        closing(open_copied(str(write_clapper(tmp_path / "in.mp4", 1.4)), sound=own)) as source,
        closing(open_output(str(path), Recording())) as sink,
    ):
        for seconds, frame in source.timed():
            at = own.note_capture(frame, START + seconds)
            for block in own.take(at):
                sound.add(*block)
            sink.write_encoded(frame, Timing(at, 1 / 30, sound=sound))
        sound.end()
    assert sync_errors(path) == pytest.approx([0, 0], abs=0.003)


def test_sound_goes_on_into_the_file_while_the_video_stalls(tmp_path):
    sound = RecentSound(lambda: True)
    with closing(open_output(str(tmp_path / "a.mp4"), Recording())) as sink:
        write(sink, sound, 0)
        sound.add(tone(2), START)
        sink.write_sound()
    assert quiet_share(played(tmp_path / "a.mp4")[1][2048 : 2 * 48000 - 2048]) == 0


def test_a_file_waits_for_sound_that_is_held_in_a_long_queue(tmp_path):
    sound, path = RecentSound(lambda: True), tmp_path / "a.mkv"
    with closing(open_output(str(path), Recording())) as sink:
        sound.add(tone(0.5), START)
        for index in range(90):
            write(sink, sound, index, is_heard=False)
        sound.add(tone(3), START + 0.5)
    assert quiet_share(played(path)[1][2048 : 3 * 48000]) == 0


def test_a_later_sender_with_sound_gets_a_file_that_has_room_for_it(tmp_path):
    sent = [False]
    sound = RecentSound(lambda: sent[0])
    with closing(open_output(str(tmp_path / "a.mp4"), Recording())) as sink:
        for index in range(20):
            sent[0] = index >= 10
            write(sink, sound, index, is_heard=sent[0])
        sound.end()
    for name, tracks in ("a.mp4", 1), ("a-0002.mp4", 2):
        with av.open(str(tmp_path / name)) as container:
            assert len(container.streams) == tracks


@needs("ffmpeg", "nginx", NGINX_RTMP)
def test_a_server_gets_the_sound(tmp_path):
    port, sound = free_tcp_port(), RecentSound(lambda: True)
    url = f"rtmp://127.0.0.1:{port}/live/key"
    listening = "-v", "fatal", "-nostdin", "-probesize", "5000", "-i", url
    raw = "-map", "0:a", "-t", "0.4", "-f", "f32le", tmp_path / "heard"
    with (
        nginx(tmp_path, port),
        closing(open_output(url, Recording())) as sink,
        running(*listening, *raw, program="ffmpeg") as listener,
    ):
        for index in count():
            write(sink, sound, index)
            time.sleep(0.005)
            if listener.poll() is not None:
                break
            assert index < 5000
        sound.end()
    heard = np.fromfile(tmp_path / "heard", np.float32).reshape(-1, 2)
    assert pitch_of(heard) == pytest.approx(300, abs=5)
