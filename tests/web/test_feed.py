"""The pictures and figures that a page is sent."""

import asyncio
import io
from dataclasses import replace
from fractions import Fraction

import aiohttp
import numpy as np
import pytest
from aiohttp import web
from PIL import Image

from mendcast.client.receiver import ReceiverStatistics
from mendcast.client.rtp.arrivals import Arrivals
from mendcast.client.video.shown import ShownFrame
from mendcast.codec.picture import Picture, VideoFormat
from mendcast.common.rtp.packet import MediaPacket
from mendcast.web.meter import Meter, Reading
from mendcast.web.originals import Original, Originals
from mendcast.web.pictures import HEADER, Mark, PicturePacker
from mendcast.web.projector import Projector
from mendcast.web.serving import serving
from mendcast.web.strain import Strain
from mendcast.web.viewers import Viewers
from support.dashboards import in_background
from support.udp import ANY_PORT

FORMAT = VideoFormat(32, 32)


def shown(format=FORMAT, yuv=(128, 128, 128), sequences=(), concealed=False, repaired=()):
    shapes = [(format.height // scale, format.width // scale) for scale in (1, 2, 2)]
    planes = (np.full(shape, value, np.uint8) for shape, value in zip(shapes, yuv, strict=True))
    packets = tuple(MediaPacket(at, 0, False, b"\x41\x80", at in repaired) for at in sequences)
    mask = np.full(format.grid, concealed)
    return ShownFrame(Picture(*planes), format, 0, mask, np.zeros_like(mask), False, packets)


@pytest.mark.parametrize(
    ("matrix", "full_range", "green"),
    [(1, False, (173, 42, 26)), (6, False, (145, 54, 34)), (2, True, (150, 44, 21))],
    ids=["BT.709", "BT.601", "full range"],
)
def test_pure_green_stays_pure_green(matrix, full_range, green):
    frame = shown(replace(FORMAT, matrix=matrix, full_range=full_range), green)
    image = Image.open(io.BytesIO(PicturePacker(0).pack(frame)[HEADER.size + 4 :]))
    assert np.allclose(image.getpixel((16, 16)), (0, 255, 0), atol=4)


def test_marks_and_shape_follow_a_change_of_format():
    packer = PicturePacker(1)
    packer.pack(shown(VideoFormat(64, 48)))
    # Two slices, from macroblocks 0 and 2, of which the second was repaired.
    slices = MediaPacket(1, 0, False, b"\x41\x80"), MediaPacket(2, 0, True, b"\x41\x60", True)
    frame = replace(
        shown(replace(FORMAT, pixel_aspect=Fraction(2))),
        packets=slices,
        intra=np.array([[False, True], [True, True]]),
        concealed=np.array([[False, False], [False, True]]),
    )
    message = packer.pack(frame)
    assert HEADER.unpack_from(message) == (1, 32, 32, 2.0)
    marks = Mark.NONE, Mark.REFRESHED, Mark.RECOVERED, Mark.CONCEALED
    assert tuple(message[HEADER.size :][:4]) == marks
    assert Image.open(io.BytesIO(message[HEADER.size + 4 :])).size == (32, 32)


def test_the_meter_counts_over_its_window():
    meter = Meter()
    assert meter.read(ReceiverStatistics(), 0, 0.0) == Reading()
    meter.add_frame(shown(sequences=[9, 10]), set)
    meter.add_psnr(10)
    meter.read(ReceiverStatistics(media_packets=10, lost_packets=9), 500, 1.0)
    arrivals = Arrivals(1)
    for sequence in 11, 13, 14, 16, 19, 20:
        arrivals.add(sequence, 0, 0)
    meter.add_frame(shown(sequences=[11, 13]), arrivals.among)
    meter.add_frame(shown(concealed=True), arrivals.among)  # 14 is late, and 15 is lost
    meter.add_frame(shown(sequences=[16, 17, 18], repaired=[17, 18]), arrivals.among)
    meter.add_frame(shown(sequences=[19, 20]), arrivals.among)
    for psnr, delay in ((30, 0.25), (40, 0.75)):
        meter.add_psnr(psnr)
        meter.add_delay(delay)
    assert meter.read(ReceiverStatistics(media_packets=20, lost_packets=13), 3000, 3.0) == Reading(
        bits_per_second=10_000,
        packet_loss_ratio=0.4,
        residual_loss_ratio=0.3,
        unrepaired_loss_ratio=0.2,
        late_ratio=0.1,
        concealed_ratio=0.25,
        delay_seconds=0.5,
        psnr_decibels=35,
        frames_per_second=1.5,
    )


def test_without_packets_in_its_frames_the_meter_takes_loss_from_the_counters():
    meter = Meter()
    meter.read(ReceiverStatistics(), 0, 0.0)
    meter.add_frame(shown(), set)
    reading = meter.read(ReceiverStatistics(media_packets=20, lost_packets=5), 0, 1.0)
    assert (reading.packet_loss_ratio, reading.late_ratio) == (0.25, None)


def test_strain_sheds_pixels_then_pictures_and_gives_them_back():
    strain = Strain()

    def after(frames, seconds):
        for _ in range(frames):
            strain.note(seconds, 1 / 30)
        return strain.shrinks, strain.skips

    assert after(100, 0.006) == after(1, 5.0) == after(100, 0.006) == (False, False)
    assert after(15, 0.025) == after(1000, 0.01) == (True, False)
    assert after(100, 0.025) == (True, True)
    assert after(100, 0.002) == (True, False)
    assert after(150, 0.002) == (False, False)


async def test_the_pictures_of_one_moment_share_a_message_and_shrink_under_strain():
    class Page:
        want_pictures, messages = True, asyncio.Queue()

        def show(self, message, _pictures=1):
            self.messages.put_nowait(message)

    async def sizes(*places):
        for place in places:
            projector.offer(place, shown(VideoFormat(640, 352)))
        message, found = io.BytesIO(await Page.messages.get()), {}
        while picture := message.read(int.from_bytes(message.read(4))):
            found[picture[0]] = Image.open(io.BytesIO(picture[HEADER.size + 40 * 22 :])).size
        return found

    projector = Projector(2, Page())
    async with in_background(projector.run()), asyncio.timeout(30):
        assert await sizes(1, 0) == {0: (640, 352), 1: (640, 352)}
        while not projector.strain.shrinks:
            projector.strain.note(1, 1 / 30)
        assert await sizes(1) == {1: (320, 176)}


def test_an_original_is_found_across_a_wrap_of_the_clock():
    originals, luma = Originals(0.15), np.arange(24, dtype=np.uint8).reshape(4, 6)
    for index in range(3):
        original = Original((2**32 - 3000 + 3000 * index, 7), index, luma[:, :4])
        originals.add(Original.parse(bytes(original)))
    assert originals.find(0, 2**32 + 3001).captured_at == 2
    assert np.array_equal(originals.find(0, 0).luma, luma[:, :4])
    assert originals.find(0, 1500) is None
    originals.add(Original((6000, 7), 3.5, luma))
    assert originals.find(0, 0) is None


async def test_a_page_that_does_not_answer_is_sent_figures_but_no_more_pictures():
    viewers = Viewers()

    async def feed(request):
        return await viewers.serve(request, "hello")

    async with (
        serving(ANY_PORT, [web.get("/", feed)]) as address,
        aiohttp.ClientSession() as session,
        session.ws_connect(f"http://{address}") as page,
        asyncio.timeout(30),
    ):
        assert await page.receive_json() == "hello"
        for index in range(100):
            viewers.show(bytes([index]))
        viewers.tell("figures")
        assert [(await page.receive_bytes())[0] for _ in range(16)] == list(range(16))
        assert await page.receive_json() == "figures"
        assert (viewers.want_pictures, viewers.dropped) == (False, 84)


def test_a_large_picture_is_scaled_down_but_keeps_its_marks():
    message = PicturePacker(0).pack(shown(VideoFormat(1920, 1080, matrix=1), (173, 42, 26)))
    image = Image.open(io.BytesIO(message[HEADER.size + 68 * 120 :]))
    assert image.size == (1280, 720)
    assert np.allclose(image.getpixel((16, 16)), (0, 255, 0), atol=4)
