import os
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from fractions import Fraction
from pathlib import Path

import pytest

from mendcast.common.errors import MediaError
from mendcast.media.capture import Capture
from mendcast.media.sources.base import Pace
from mendcast.media.sources.opening import open_source
from support.media import quadrants, write_video


@pytest.fixture
def pipe():
    """The name of a pipe's reading end, and its writing end."""
    reading, writing = os.pipe()
    with open(writing, "wb", buffering=0) as writer:
        yield f"/dev/fd/{reading}", writer
    os.close(reading)


def test_a_frame_is_handed_over_without_waiting_for_the_next(pipe):
    name, writer = pipe
    writer.write(b"YUV4MPEG2 W2 H2 F30000:1001 I? A0:0 C420paldv XYSCSS=420 XCOLORRANGE=FULL\n")
    with ThreadPoolExecutor(1) as thread, closing(open_source(name)) as source:
        assert (source.pace, source.format.full_range) == (Pace.COUNTED, True)
        assert (source.format.fps, source.format.pixel_aspect) == (Fraction(30000, 1001), 1)
        pictures = iter(source)
        for mark in (b"FRAME\n", b"FRAME Xnote=1\n"):
            waiting = thread.submit(next, pictures)
            for byte in mark + b"abcdef":
                writer.write(bytes([byte]))
            assert waiting.result(10).to_i420() == b"abcdef"


def test_closing_ends_a_blocked_read(pipe):
    name, writer = pipe
    writer.write(b"YUV4MPEG2 W2 H2\nFRAME\nabc")
    with ThreadPoolExecutor(1) as thread, closing(open_source(name)) as source:
        waiting = thread.submit(list, source)
        with pytest.raises(TimeoutError):
            waiting.result(0.02)
        source.close()
        assert waiting.result(10) == []


def test_a_second_header_is_fitted_to_the_first(pipe):
    name, writer = pipe
    writer.write(b"YUV4MPEG2 W2 H2\nFRAME\nabcdef")
    writer.write(b"YUV4MPEG2 W8 H8 C420p10\nFRAME\n" + (400).to_bytes(2, "little") * 96)
    writer.close()
    with closing(open_source(name)) as source:
        assert [picture.to_i420() for picture in source] == [b"abcdef", bytes([100] * 6)]


@pytest.mark.parametrize("written", [0, 1, 20, 90, 95])
def test_a_writer_that_is_restarted_within_a_frame(pipe, written):
    name, writer = pipe
    start = b"YUV4MPEG2 W8 H8\nFRAME\n"
    writer.write(start + b"a" * written + start + b"b" * 96 + b"FRAME\n" + b"c" * 96)
    writer.close()
    with closing(open_source(name)) as source:
        assert [picture.to_i420() for picture in source][1:] == [b"b" * 96, b"c" * 96]


async def test_a_source_with_no_whole_frame_is_an_error(pipe):
    name, writer = pipe
    writer.write(b"YUV4MPEG2 W2 H2\nFRAME\nabc")
    writer.close()
    with closing(open_source(name)) as source, pytest.raises(MediaError, match="first whole frame"):
        await anext(aiter(Capture(source)))


def test_other_containers_can_be_piped(pipe, tmp_path):
    name, writer = pipe
    writer.write(Path(write_video(tmp_path / "a.mkv", [quadrants()] * 3)).read_bytes())
    writer.close()
    with closing(open_source(name)) as source:
        assert (source.pace, len(list(source))) == (Pace.STAMPED, 3)
