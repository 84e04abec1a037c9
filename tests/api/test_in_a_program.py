"""The API among a program's own blocking calls, timeouts and imports."""

import asyncio
import gc
import os
import socket
import subprocess
import sys
import threading
from contextlib import aclosing, suppress
from dataclasses import replace

import numpy as np
import pytest
from aiortc import VideoStreamTrack

from mendcast.api import Receiver, Sender
from mendcast.codec.picture import VideoFormat
from mendcast.media.frames import frame_of
from support.servers import needs, wait_until, xvfb

GREY = np.full((48, 64), 20, np.uint8)


@pytest.fixture
async def receiver():
    async with Receiver("127.0.0.1:0", latency=2.0) as receiver:
        yield receiver


async def test_both_ends_go_on_while_the_programs_loop_is_blocked(receiver):
    async with Sender(f"127.0.0.1:{receiver.port}") as sender:
        await sender.send(GREY)
        wait_until(lambda: receiver.statistics.exact_frames == 1)
        sent, received = sender.statistics.sent_bytes, receiver.statistics.received_bytes
        wait_until(lambda: sender.statistics.sent_bytes > sent)
        wait_until(lambda: receiver.statistics.received_bytes > received)
        wait_until(lambda: sender.statistics.round_trip_seconds is not None)


async def test_a_timeout_ends_neither_the_frames_nor_a_track(receiver):
    track = receiver.track()
    async with aclosing(aiter(receiver)) as frames:
        for read in anext(frames), track.recv():
            with pytest.raises(TimeoutError):
                await asyncio.wait_for(read, 0.01)
        async with Sender(f"127.0.0.1:{receiver.port}") as sender:
            await sender.send(GREY)
        assert (await anext(frames)).seconds == (await track.recv()).time == 0


async def test_a_reader_that_always_finds_a_frame_lets_other_tasks_run(receiver):
    async with Sender(f"127.0.0.1:{receiver.port}") as sender:
        await sender.send(GREY)
    other = asyncio.create_task(asyncio.Event().wait())
    other.cancel()
    await anext(aiter(receiver))
    assert other.done()


@pytest.fixture
def silent_port():
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as udp:
        udp.bind(("127.0.0.1", 0))
        yield udp.getsockname()[1]


async def send_frames(port):
    async with Sender(f"127.0.0.1:{port}") as sender:
        while True:
            await sender.send(GREY)


async def send_a_track(port):
    async with Sender(f"localhost:{port}") as sender:
        await sender.send_track(VideoStreamTrack())


async def receive_frames(_port):
    async with Receiver("localhost:0") as receiver:
        async for _ in receiver:
            pass


@pytest.mark.parametrize("holder", [send_frames, send_a_track, receive_frames])
async def test_cancelling_at_any_time_and_again_leaves_nothing_behind(holder, silent_port):
    def held():
        gc.collect()
        threads = {each for each in threading.enumerate() if each.name != "name lookup"}
        return threads, asyncio.all_tasks(), os.listdir("/dev/fd"), sys.getswitchinterval()

    faults, before = [], held()
    asyncio.get_running_loop().set_exception_handler(lambda _, context: faults.append(context))
    for seconds, turns in (0, 1), (0.001, 1), (0.05, 1), (0.05, 2), (0.05, 5):
        task = asyncio.create_task(holder(silent_port))
        await asyncio.sleep(seconds)
        task.cancel()
        for _ in range(turns):
            await asyncio.sleep(0)
        task.cancel()
        with suppress(asyncio.CancelledError):
            await task
        assert task.cancelled()
    threads, tasks, files, interval = held()
    assert threads <= before[0]
    assert len(files) <= len(before[2])
    assert (tasks, interval, faults) == (before[1], before[3], [])


@pytest.mark.parametrize(
    ("colours", "sent", "usual"),
    [
        ({"full_range": True}, (20, 128, 128), (33, 128, 128)),
        ({"matrix": 1, "primaries": 1, "transfer": 1}, (63, 102, 240), (81, 90, 240)),  # red
        ({"matrix": 9, "primaries": 9, "transfer": 16}, (74, 97, 240), (81, 90, 240)),
        ({"matrix": 6}, (81, 90, 240), (81, 90, 240)),
    ],
)
async def test_a_frame_keeps_its_tags_and_a_track_needs_none(receiver, colours, sent, usual):
    format, track = replace(VideoFormat(64, 48), **colours), receiver.track()
    shapes = (48, 64), (24, 32), (24, 32)
    frame = frame_of([np.full(*each, np.uint8) for each in zip(shapes, sent, strict=True)], format)
    frame.color_primaries, frame.color_trc = format.primaries, format.transfer
    async with Sender(f"127.0.0.1:{receiver.port}") as sender:
        await sender.send(frame)
    tagged, plain = (await anext(aiter(receiver))).to_av(), await track.recv()
    for tag in "color_primaries", "color_trc", "colorspace", "color_range":
        assert getattr(tagged, tag) == getattr(frame, tag)
    assert [bytes(plane)[0] for plane in plain.planes] == pytest.approx(usual, abs=3)
    assert plain.time == tagged.time


@needs("Xvfb")
@pytest.mark.parametrize("imports", ["mendcast.api, cv2", "av, cv2, mendcast.api"])
def test_opencv_shows_a_converted_frame_whatever_was_imported_first(imports):
    image = "av.VideoFrame(64, 64).to_ndarray(format='bgr24')"
    program = f"import {imports}, av; cv2.imshow('a', {image}); cv2.waitKey(1)"
    with xvfb() as display:
        environment = os.environ | {"DISPLAY": display}
        subprocess.run([sys.executable, "-c", program], env=environment, timeout=30, check=True)
