import socket
from contextlib import closing
from fractions import Fraction
from functools import partial
from http.server import SimpleHTTPRequestHandler
from itertools import islice
from pathlib import Path
from types import SimpleNamespace

import av
import numpy as np
import pytest
from PIL import Image

from mendcast.common.errors import MediaError
from mendcast.media.sources.base import Pace
from mendcast.media.sources.container import has_an_end
from mendcast.media.sources.opening import open_source
from mendcast.media.sources.retiming import retime, thinned
from support.clips import clip_path, natural_pictures
from support.media import QUADRANTS, corner_colours, quadrants, write_video
from support.servers import http_server


def read(name, **choices):
    with closing(open_source(str(name), **choices)) as source:
        return source.format, list(source)


def greys(count):
    return [np.full((16, 16, 3), 10 * index, np.uint8) for index in range(count)]


def indices(pictures):
    return [round((int(picture.y[0, 0]) - 16) * 255 / 2190) for picture in pictures]


def tagged(**tags):
    return lambda stream: [setattr(stream.codec_context, *tag) for tag in tags.items()]


def test_plain_video_is_untouched():
    format, pictures = read(clip_path("carphone_pristine"))
    assert (format.width, format.height, format.fps) == (176, 144, Fraction(30000, 1001))
    assert len(pictures) == 120
    assert [p.to_i420() for p in pictures[:5]] == [p.to_i420() for p in natural_pictures(5)]


@pytest.mark.parametrize("size", [None, (32, 24)])
@pytest.mark.parametrize(
    ("name", "codec", "pixels", "choices"),
    [
        ("a.avi", "mjpeg", "yuvj422p", {}),
        ("a.avi", "mjpeg", "yuvj420p", {}),
        ("a.mkv", "ffv1", "yuv420p10le", {}),
        ("a.mkv", "ffv1", "bgr0", {}),
        ("a.png", "png", "rgb24", {}),
        ("a.y4m", "wrapped_avframe", "yuv444p", {}),
        ("a.y4m", "wrapped_avframe", "yuv411p", {}),
        ("a.mkv", "ffv1", "yuv422p", {"dst_colorspace": 1, "prepare": tagged(colorspace=1)}),
        ("a.mkv", "ffv1", "yuv444p", {"dst_color_range": 2, "prepare": tagged(color_range=2)}),
        ("a.y4m", "rawvideo", "yuv420p", {"dst_color_range": 2, "prepare": tagged(color_range=2)}),
    ],
)
def test_colours_survive(tmp_path, name, codec, pixels, choices, size):
    path = write_video(tmp_path / name, [quadrants()], codec, pixels, **choices)
    format, (picture,) = read(path, size=size)
    assert (picture.width, picture.height) == (format.width, format.height) == (size or (64, 48))
    assert corner_colours(picture, format) == pytest.approx(QUADRANTS, abs=6)


def test_a_matrix_that_the_scaler_lacks_is_passed_on(tmp_path):
    path = write_video(tmp_path / "a.mkv", greys(3), prepare=tagged(colorspace=8))
    format, pictures = read(path, size=(8, 8))
    assert (format.matrix, indices(pictures)) == (8, [0, 1, 2])


def test_grey(tmp_path):
    format, (picture,) = read(write_video(tmp_path / "a.mkv", greys(3)[2:], pixels="gray"))
    assert corner_colours(picture, format) == pytest.approx(np.full((2, 2, 3), 20), abs=1.5)


@pytest.mark.parametrize("mirrored", [False, True])
@pytest.mark.parametrize("turns", [0, 1, 2, 3])
def test_rotation_and_pixel_aspect(tmp_path, turns, mirrored):
    def prepare(stream):
        stream.set_display_rotation(90 * turns, hflip=mirrored)
        stream.codec_context.sample_aspect_ratio = Fraction(4, 3)

    path = write_video(tmp_path / "a.mp4", [quadrants()], "libx264", prepare=prepare)
    format, (picture,) = read(path)
    shape = (48, 64, Fraction(3, 4)) if turns % 2 else (64, 48, Fraction(4, 3))
    assert (picture.width, picture.height, format.pixel_aspect) == shape
    expected = np.rot90(QUADRANTS, turns)[:, :: -1 if mirrored else 1]
    assert corner_colours(picture, format) == pytest.approx(expected, abs=10)


@pytest.mark.parametrize(("name", "codec"), [("a.mkv", "ffv1"), ("a.y4m", "rawvideo")])
@pytest.mark.parametrize(
    ("size", "even"), [((65, 49), (64, 48)), ((1, 1), (2, 2)), ((3, 1), (2, 2))]
)
def test_odd_sizes(tmp_path, name, codec, size, even):
    format, (picture,) = read(write_video(tmp_path / name, [quadrants(*size)], codec))
    assert (format.width, format.height) == (picture.width, picture.height) == even


def test_scaling_keeps_the_shape(tmp_path):
    format, _ = read(write_video(tmp_path / "a.mkv", [quadrants()]), size=(32, 32))
    assert format.pixel_aspect == Fraction(4, 3)


@pytest.mark.parametrize(("name", "codec"), [("a.mkv", "ffv1"), ("a.y4m", "rawvideo")])
def test_interlaced_motion_loses_its_combs(tmp_path, name, codec):
    images = np.zeros((5, 32, 64, 3), np.uint8)
    for index, image in enumerate(images):
        image[::2, : 12 * index], image[1::2, : 12 * index + 6] = 255, 255
    path = tmp_path / name
    with av.open(str(path), "w") as container:
        stream = container.add_stream(codec, 25, {"field_order": "tt"}, width=64, height=32)
        graph = av.filter.Graph()
        source = graph.add_buffer(width=64, height=32, format="rgb24", time_base=Fraction(1, 25))
        graph.link_nodes(source, graph.add("setfield", "tff"), graph.add("buffersink")).configure()
        for index, image in enumerate(images):
            frame = av.VideoFrame.from_ndarray(image, "rgb24")
            frame.pts = index
            graph.push(frame)
            container.mux(stream.encode(graph.pull()))
    _, pictures = read(path)
    assert len(pictures) == 5
    assert np.abs(np.diff(pictures[2].y.astype(int), axis=0)).max() < 10


def test_variable_rate_holds_frames(tmp_path):
    path = write_video(tmp_path / "a.mkv", greys(6), times=[0, 40, 80, 240, 280, 320])
    assert indices(read(path, fps=25)[1]) == [0, 1, 2, 2, 2, 2, 3, 4, 5]


@pytest.mark.parametrize(
    ("name", "before", "held"),
    [
        ("a.mkv", [0, 40, 80, 120, 160], 1),  # even frames, so the clock jumped
        ("a.mkv", [0, 40, 80, 200, 240], 100),  # a screen recording
        ("a.mov", [0, 40, 80, 120, 160], 100),  # has no clock
    ],
)
def test_a_long_pause_is_a_jump_or_a_still(tmp_path, name, before, held):
    times = [*before, before[-1] + 4000, before[-1] + 4040]
    path = write_video(tmp_path / name, greys(7), "libx264", times=times)
    assert indices(read(path, fps=25)[1]).count(4) == held


def test_a_last_frame_keeps_its_length(tmp_path):
    first, *rest = map(Image.fromarray, greys(4))
    first.save(tmp_path / "a.gif", save_all=True, append_images=rest, duration=[40, 40, 40, 400])
    assert indices(read(tmp_path / "a.gif", fps=25)[1]) == [0, 1, 2] + [3] * 10


def test_b_frames_in_a_container_without_presentation_times(tmp_path):
    def prepare(stream):
        stream.options = {"x264-params": "bframes=3:b-adapt=0:scenecut=0:qp=4"}

    path = write_video(tmp_path / "a.avi", greys(20), "libx264", prepare=prepare)
    assert indices(read(path)[1]) == list(range(20))


def test_a_new_size_with_a_new_pixel_aspect_keeps_its_shape(tmp_path):
    with open(tmp_path / "both.264", "wb") as both:
        for width in (64, 32):
            tags = tagged(sample_aspect_ratio=Fraction(64, width))
            part = write_video(tmp_path / "a.h264", [quadrants(width)] * 4, "libx264", prepare=tags)
            both.write(Path(part).read_bytes())
    _, pictures = read(tmp_path / "both.264")
    assert len(pictures) == 8
    assert all(np.abs(p.y.astype(int) - pictures[0].y).mean() < 5 for p in pictures)


@pytest.mark.parametrize(
    ("times", "fps", "expected"),
    [
        ([None] * 7, 10, [0, 3, 6]),
        ([None] * 7, 15, [0, 2, 4, 6]),
        ([None] * 3, 60, [0, 0, 1, 1, 2, 2]),
        ([0, 0.05, 0.066, 0.117, 0.12], 30, [0, 1, 2, 3, 4]),
        ([5, 5.033, 1, 1.033, 900, 900.033], 30, [0, 1, 2, 3, 4, 5]),
    ],
)
def test_retiming(times, fps, expected):
    frames = zip(times, range(9), strict=False)
    assert list(retime(frames, Fraction(30), Fraction(fps), longest_gap=1)) == expected


def test_raw_h264_has_its_own_rate_and_first_size(tmp_path):
    wide = write_video(tmp_path / "a.h264", [quadrants()] * 3, "libx264", rate=12)
    tall = write_video(tmp_path / "b.h264", [quadrants(48, 96)] * 3, "libx264", rate=12)
    (tmp_path / "both.264").write_bytes(Path(wide).read_bytes() + Path(tall).read_bytes())
    format, pictures = read(tmp_path / "both.264")
    assert format.fps == 12
    assert [picture.y.shape for picture in pictures] == [(48, 64)] * 6
    assert np.flatnonzero(pictures[-1].y[5] != 16).tolist() == list(range(20, 44))


@pytest.mark.parametrize("name", ["a b.mkv", "12:30.mkv", "été %d.mkv", "concat:x.mkv"])
def test_file_names(tmp_path, monkeypatch, name):
    write_video(tmp_path / name, greys(2))
    monkeypatch.chdir(tmp_path)
    assert indices(read(name)[1]) == [0, 1]


@pytest.mark.parametrize(("name", "codec"), [("a.mkv", "ffv1"), ("a.y4m", "rawvideo")])
def test_a_file_cut_short_gives_its_start(tmp_path, name, codec):
    path = Path(write_video(tmp_path / name, greys(25), codec))
    path.write_bytes(path.read_bytes()[: path.stat().st_size * 3 // 4])
    seen = indices(read(path)[1])
    assert 10 < len(seen) < 25
    assert seen == list(range(len(seen)))


def song(path, with_video):
    with av.open(str(path), "w") as container:
        audio = container.add_stream("aac", 8000)
        cover = container.add_stream("png", width=8, height=8, pix_fmt="rgb24")
        cover.disposition = av.stream.Disposition.attached_pic
        streams = [cover] + [
            container.add_stream("libx264", width=64, height=48) for _ in range(with_video)
        ]
        sound = av.AudioFrame.from_ndarray(np.zeros((2, 1024), np.float32), "fltp", "stereo")
        sound.sample_rate = 8000
        container.mux(audio.encode(sound) + audio.encode(None))
        for stream in streams:
            container.mux(stream.encode(av.VideoFrame.from_ndarray(quadrants(), "rgb24")))
            container.mux(stream.encode(None))
    return path


def test_cover_art_is_not_video(tmp_path):
    assert read(song(tmp_path / "a.mp4", with_video=True))[0].width == 64
    with pytest.raises(MediaError, match="has no video"):
        read(song(tmp_path / "b.mp4", with_video=False))


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("missing.mp4", None, "No such file"),
        ("", None, "Is a directory"),
        ("empty.mp4", b"", "is empty"),
        ("junk.mp4", b"junk" * 99, "Invalid data"),
        ("junk.264", b"junk" * 99, "junk.264"),
        ("notes.txt", b"words\n" * 999, "has no video"),
        ("a.y4m", b"YUV4MPEG2 W0 H2\n", "needs W"),
        ("a.y4m", b"YUV4MPEG2 W99999 H99999\n", "needs W"),
        ("a.y4m", b"YUV4MPEG2 W8192 H8192\n", "8192x8192: the limit"),
        ("a.y4m", b"YUV4MPEG2 W2 H2 F90000:1\n", "0.01 and 1000 fps"),
        ("a.y4m", b"YUV4MPEG2 W2 H2 F1:90000\n", "0.01 and 1000 fps"),
        pytest.param("a.y4m", b"YUV4MPEG2 " + bytes(5000), "has no end", id="endless header"),
        pytest.param("a.pgm", b"P5 9000 2 255\n" + bytes(18000), "8192 a side", id="wide"),
        ("a.pgm", b"P5 8000 8000 255\n\0", "8192x4352 in all"),
        ("a.y4m", b"YUV4MPEG2 W2 H2 Cxyz\n", "'xyz' is unknown"),
        ("a.y4m", b"YUV4MPEG2 W2 H2 Fx\n", "not a ratio"),
        ("a.y4m", b"YUV4MPEG2 W2 H2\nFRAME\n" + bytes(20), "do not match"),
    ],
)
def test_bad_input_names_its_cause(tmp_path, name, content, cause):
    if content is not None:
        (tmp_path / name).write_bytes(content)
    with pytest.raises(MediaError, match=cause):
        read(tmp_path / name)


@pytest.mark.parametrize(("name", "codec"), [("a.mkv", "ffv1"), ("a.h264", "libx264")])
def test_a_file_on_a_server_is_played_once(tmp_path, monkeypatch, name, codec):
    monkeypatch.setenv("no_proxy", "*")
    write_video(tmp_path / name, greys(3), codec)
    with (
        http_server(partial(SimpleHTTPRequestHandler, directory=tmp_path)) as host,
        closing(open_source(f"HTTP://{host}/{name}")) as source,
    ):
        assert (source.pace, len(list(islice(source, 9)))) == (Pace.FILE, 3)


def test_a_password_stays_out_of_messages():
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        with pytest.raises(MediaError, match=r"rtsp://127.*refused") as caught:
            read(f"rtsp://me:secret@127.0.0.1:{deaf.getsockname()[1]}/live?key=secret")
    assert "secret" not in str(caught.value)


def test_the_scene_repeats_exactly_and_keeps_moving():
    first, second = open_source("scene"), open_source("scene", fps=15)
    fast, slow = list(islice(first, 5)), list(islice(second, 3))
    assert [p.to_i420() for p in fast[::2]] == [p.to_i420() for p in slow]
    assert (fast[0].y != fast[1].y).mean() > 0.3
    assert next(iter(open_source("scene", size=(160, 90)))).y.shape == (90, 160)


def timed(name, **choices):
    with closing(open_source(str(name), **choices)) as source:
        frames = [(round(1000 * at), round((p.y[0, 0] - 16) / 8.6)) for at, p in source.timed()]
        return round(1000 / source.format.fps), frames


def test_a_file_of_variable_rate_is_sent_with_its_own_times(tmp_path):
    times = [0, 40, 80, 90, 100, 110, 150, 310, 350]
    step, frames = timed(write_video(tmp_path / "a.mkv", greys(9), times=times))
    assert {(at, shade) for shade, at in enumerate(times)} <= set(frames)
    assert np.diff([at for at, _ in frames]).max() <= 1.75 * step


@pytest.mark.parametrize(("own", "kept"), [(60, 300), (50, 300), (30, 300), (21, 210)])
def test_live_frames_are_thinned_to_the_rate_asked_for(own, kept):
    frames = [(n / own + 0.004 * (n % 3 == 1), n) for n in range(10 * own)]
    assert len([*thinned(frames, Fraction(30))]) == pytest.approx(kept, abs=1)


@pytest.mark.parametrize("size", [None, 0, -1, -38])
def test_a_url_of_unknown_size_is_live(size):
    container = SimpleNamespace(size=size, duration=None, format=SimpleNamespace(name="mpegts"))
    assert not has_an_end(container)
