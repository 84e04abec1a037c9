"""Nothing of FFmpeg's waits for the cycle collector, which a steady stream seldom sets off."""

import gc
from contextlib import closing

import pytest
from av import VideoFrame

from mendcast.codec.picture import VideoFormat
from mendcast.media.filters import FilterChain
from mendcast.media.sinks.base import Timing
from mendcast.media.sinks.opening import Recording, open_output
from mendcast.media.sinks.recent_sound import RecentSound
from mendcast.media.sound.frames import Converter, audio_frame_of
from mendcast.media.sound.opus import OpusEncoder
from support.clips import natural_pictures
from support.sounds import tone


def scale(_):
    chain = FilterChain(frame := VideoFrame(64, 48), [("scale", "32:24")])
    chain.push(frame)


def convert_sound_that_changes(_):
    converter = Converter()
    for format in "s16", "fltp":
        converter.convert(audio_frame_of(tone(0.02, 300), 0, format))


def code_sound_at_two_rates(_):
    encoder = OpusEncoder()
    for bitrate in 24_000, 64_000:
        encoder.encode(tone(0.02, 300), bitrate)


def record_in_parts(folder):
    sound = RecentSound(lambda: True)
    sound.add(tone(4, 300), 0)
    with closing(open_output(str(folder / "a.mp4"), Recording(split=1))) as sink:
        for index, picture in enumerate(natural_pictures(15, 64, 48)):
            sink.write(picture, VideoFormat(64, 48), Timing(index / 5, 0.2, sound=sound))


def graphs():
    return sum(type(each).__module__ == "av.filter.graph" for each in gc.get_objects())


@pytest.mark.parametrize(
    "work", [scale, convert_sound_that_changes, code_sound_at_two_rates, record_in_parts]
)
def test_no_filter_graph_is_left(tmp_path, work):
    gc.collect()
    gc.disable()
    try:
        before = graphs()
        work(tmp_path)
        assert graphs() == before
    finally:
        gc.enable()


def test_frames_outlive_their_graph():
    frame = VideoFrame.from_bytes(bytes([7, 7, 7, 255]) * 64 * 48, 64, 48)
    chain = FilterChain(frame, [("scale", "32:24")])
    chain.push(frame)
    scaled = chain.pull()
    del chain
    assert scaled.to_ndarray()[..., 0].tolist() == [[7] * 32] * 24
