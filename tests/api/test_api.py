"""The public API, over real sockets."""

import asyncio
import time
from contextlib import closing, suppress

import av
import numpy as np
import pytest
from aiortc import AudioStreamTrack, MediaStreamTrack
from aiortc.mediastreams import MediaStreamError

from mendcast.api import MendcastError, Receiver, Sender
from mendcast.common.net.address import Address
from mendcast.common.rtp.rtcp import Compound
from mendcast.common.rtp.status import ReceiverStatus
from mendcast.netem.relay import Relay
from mendcast.netem.settings import LinkSettings
from support.udp import ANY_PORT, mailbox

COLOURS = [(20 * step, 200 - 15 * step, 90) for step in range(10)]


def flat(colour, height=48, width=64):
    return np.full((height, width, 3), colour, np.uint8)


@pytest.fixture
async def receiver():
    async with Receiver("127.0.0.1:0", latency=2.0, once=True) as receiver:
        yield receiver


def towards(receiver, **options):
    return Sender(f"127.0.0.1:{receiver.port}", **options)


async def frames_of(receiver):
    async with asyncio.timeout(30):
        return [frame async for frame in receiver]


def colours_of(frames):
    """Which of COLOURS each frame shows, without repeats: a busy machine makes some."""
    centres = [frame.to_ndarray()[24, 32].astype(int) for frame in frames if frame.exact]
    errors = [np.abs(np.array(COLOURS) - centre).max(axis=1) for centre in centres]
    assert max(error.min() for error in errors) <= 6
    return list(dict.fromkeys(int(error.argmin()) for error in errors))


def assert_nearly_all(colours):
    """A sender on a busy machine may skip a frame or two."""
    assert colours == sorted(colours)
    assert len(colours) >= 7


async def test_arrays_and_frames_arrive_in_order_and_in_their_colours(receiver):
    async with towards(receiver, fps=20) as sender:
        assert sender.statistics.frames == 0
        start, image = time.monotonic(), flat(0, 49, 65)
        for colour in COLOURS[:6]:
            image[:] = colour
            await sender.send(image)
        await sender.send(flat(COLOURS[6][::-1])[..., ::-1])
        await sender.send(flat(COLOURS[7], 96, 128))
        await sender.send(av.VideoFrame.from_ndarray(flat(COLOURS[8][::-1]), "bgr24"))
        await sender.send(av.VideoFrame.from_ndarray(flat(COLOURS[9])).reformat(format="yuv420p"))
        assert time.monotonic() - start > 8 / 20
    frames = await frames_of(receiver)
    assert_nearly_all(colours_of(frames))
    assert np.allclose([frame.seconds for frame in frames], np.arange(len(frames)) / 20)
    assert frames[-1].to_av().time == pytest.approx(frames[-1].seconds)
    assert frames[0].to_ndarray("gray").shape == (48, 64)
    assert frames[0].concealed.tolist() == [[False] * 4] * 3
    assert sender.statistics.frames == receiver.statistics.exact_frames


async def test_a_grey_array_keeps_black_and_white(receiver):
    image = np.zeros((32, 32), np.uint8)
    image[16:] = 255
    async with towards(receiver) as sender:
        await sender.send(image)
    assert np.allclose((await frames_of(receiver))[0].to_ndarray("gray"), image, atol=6)


async def test_an_outage_shows_in_the_mask():
    async with Receiver("127.0.0.1:0", latency=0.5) as receiver:
        relay = await Relay.start(ANY_PORT, Address("127.0.0.1", receiver.port), LinkSettings())
        with closing(relay):
            async with Sender(str(relay.address)) as sender, asyncio.timeout(30):
                await sender.send(flat(50))
                async for frame in receiver:
                    if not frame.concealed.any():
                        break
                    await sender.send(flat(50))
                relay.settings = LinkSettings(loss=1)
                await sender.send(flat(200))
                guess = await anext(frame async for frame in receiver if not frame.exact)
                relay.settings = LinkSettings()
    assert guess.concealed.all()
    assert np.allclose(guess.to_ndarray(), 50, atol=6)


async def test_time_keeps_rising_from_one_sender_to_the_next():
    async with Receiver("127.0.0.1:0", latency=2.0) as receiver, asyncio.timeout(30):
        frames = []
        for colour in COLOURS[:4]:
            async with towards(receiver) as sender:
                await sender.send(flat(colour))
            frames.append(await anext(aiter(receiver)))
    assert colours_of(frames) == [0, 1, 2, 3]
    assert all(0 < step < 30 for step in np.diff([frame.seconds for frame in frames]))


async def test_a_cancelled_send_does_not_break_the_stream(receiver):
    async with towards(receiver) as sender:
        for step, colour in enumerate(COLOURS):
            with suppress(TimeoutError):
                await asyncio.wait_for(sender.send(flat(colour)), 0.002 if step % 2 else None)
    assert_nearly_all(colours_of(await frames_of(receiver)))
    assert receiver.statistics.exact_frames == sender.statistics.frames


class SlowTrack(MediaStreamTrack):
    kind = "video"

    def __init__(self):
        super().__init__()
        self._colours = list(COLOURS[:3])

    async def recv(self):
        await asyncio.sleep(0.3)
        if not self._colours:
            raise MediaStreamError
        return av.VideoFrame.from_ndarray(flat(self._colours.pop(0)))


async def test_a_slow_track_is_sent_at_the_full_rate_and_comes_out_as_a_track(receiver):
    track, times = receiver.track(), []

    async def play():
        with pytest.raises(MediaStreamError):  # noqa: PT012
            while True:
                times.append((await track.recv()).time)

    playing = asyncio.create_task(play())
    async with towards(receiver, fps=20) as sender:
        await sender.send_track(SlowTrack())
    assert colours_of(await frames_of(receiver)) == [0, 1, 2]
    await playing
    assert sender.statistics.frames > 6
    assert len(times) > 6
    assert times == sorted(set(times))
    assert track.readyState == "ended"


@pytest.mark.parametrize(
    ("frame", "cause"),
    [
        (np.zeros((16, 16, 3)), "not float64"),
        (np.zeros((16, 16, 4), np.uint8), r"\(16, 16, 4\)"),
        (np.zeros((0, 16), np.uint8), r"\(0, 16\)"),
        (np.zeros(16, np.uint8), r"\(16,\)"),
        (None, "not NoneType"),
        (av.VideoFrame(0, 0), "not 0x0"),
    ],
)
async def test_a_bad_frame_is_named_and_the_stream_goes_on(receiver, frame, cause):
    async with towards(receiver) as sender:
        with pytest.raises(MendcastError, match=cause):
            await sender.send(frame)
        await sender.send(flat(COLOURS[1]))
    assert colours_of(await frames_of(receiver)) == [1]


async def test_misuse_is_named(receiver):
    for options in ({"fps": 0}, {"fps": float("nan")}, {"max_bitrate": 500}):
        with pytest.raises(MendcastError, match="must be"):
            towards(receiver, **options)
    with pytest.raises(MendcastError, match="already in use"):
        await Receiver(f"127.0.0.1:{receiver.port}").__aenter__()
    with pytest.raises(RuntimeError, match="async with"):
        await towards(receiver).send(flat(0))
    async with towards(receiver) as sender:
        with pytest.raises(MendcastError, match="audio"):
            await sender.send_track(AudioStreamTrack())


async def test_only_a_sender_with_the_key_is_shown():
    async with Receiver("127.0.0.1:0", latency=2.0, once=True, key="correct horse") as receiver:
        async with towards(receiver) as stranger:
            await stranger.send(flat(COLOURS[-1]))
        async with towards(receiver, key="correct horse") as sender:
            for colour in COLOURS[:3]:
                await sender.send(flat(colour))
        colours = colours_of(await frames_of(receiver))
        assert colours
        assert set(colours) <= {0, 1, 2}
        assert receiver.statistics.bad_datagrams > 0


async def test_a_slow_reader_loses_the_oldest_frames_and_they_are_counted(receiver):
    frames = aiter(receiver)
    async with towards(receiver, fps=100) as sender, asyncio.timeout(30):
        await sender.send(flat(0))
        await anext(frames)
        while receiver.statistics.frames_dropped_by_sinks < 5:
            await sender.send(flat(0))
    read = 1 + len([frame async for frame in frames])
    counts = receiver.statistics
    assert read + counts.frames_dropped_by_sinks == counts.frames


async def test_once_ends_without_the_senders_goodbye(receiver, monkeypatch):
    monkeypatch.setattr("mendcast.server.transport._GOODBYES", 0)
    async with towards(receiver) as sender:
        for colour in COLOURS:
            await sender.send(flat(colour))
    assert_nearly_all(colours_of(await frames_of(receiver)))


async def test_feedback_from_a_third_address_draws_nothing_to_it():
    (receiver, from_sender), (stranger, to_stranger) = await mailbox(), await mailbox()
    with closing(receiver), closing(stranger):
        async with Sender(str(receiver.address)) as sender:
            await sender.send(flat(0))
            report, source = await from_sender()
            ssrc = Compound.parse(report).ssrc
            status = ReceiverStatus(ssrc, 0.15, None, None, 32, 0)
            stranger.send(bytes(Compound(1, media_ssrc=ssrc, status=status)), source)
            while sender.statistics.loss is None:
                await sender.send(flat(0))
        stranger.send(b"the first", (stranger.address.host, stranger.address.port))
        assert (await to_stranger())[0] == b"the first"
