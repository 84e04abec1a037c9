"""The blocking API, and the messages and metadata of both APIs."""

import asyncio
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from mendcast.api import BlockingReceiver, BlockingSender, MendcastError, Receiver, Sender

PATIENT = {"data_max_age": 30}
WAIT = 30


def flat(colour):
    return np.full((48, 64, 3), colour, np.uint8)


def address_of(receiver):
    return f"127.0.0.1:{receiver.port}"


def test_read_gives_the_newest_frame_with_its_own_time_and_metadata_and_then_none():
    threads = set(threading.enumerate())
    with BlockingReceiver("127.0.0.1:0", latency=5, once=True) as receiver:
        with pytest.raises(TimeoutError):
            receiver.read(timeout=0.01)
        with BlockingSender(address_of(receiver), fps=20) as sender:
            sender.send(flat(0))
            first = receiver.read(WAIT)
            assert first.metadata is None
            assert first.capture_time == pytest.approx(time.time() - first.age, abs=1)
            while sender.statistics.frames < 5:
                captured = time.time() - 100
                sender.send(flat((200, 120, 40)), "bgr24", capture_time=captured, metadata=b"pose")
        while receiver.statistics.exact_frames < 5:
            time.sleep(0.01)
        time.sleep(0.05)
        *_, newest = frames = [*receiver]
        assert len(frames) <= 2
        assert receiver.read() is receiver.receive_message() is receiver.read_sound() is None
    assert (newest.capture_time, newest.metadata) == (captured, b"pose")
    assert newest.age == pytest.approx(time.time() - captured, abs=1)
    assert np.allclose(newest.to_ndarray().mean(axis=(0, 1)), (40, 120, 200), atol=6)
    assert receiver.statistics.frames_dropped_by_sinks >= 2
    assert set(threading.enumerate()) <= threads


def test_messages_cross_before_the_first_frame_and_the_last_one_is_not_left_behind():
    key = {"key": "correct horse"}
    with BlockingReceiver("127.0.0.1:0", latency=5, **key) as receiver:
        with BlockingSender(address_of(receiver), **key, **PATIENT) as sender:
            sender.send_message(b"ready", channel=3)
            assert receiver.receive_message(3, timeout=WAIT) == b"ready"
            receiver.send_message(bytearray(b"start the camera"))
            assert sender.receive_message(timeout=WAIT) == b"start the camera"
            with pytest.raises(TimeoutError):
                sender.receive_message(3, timeout=0)
            sender.send(flat(90))
            assert receiver.read(WAIT).to_ndarray().shape == (48, 64, 3)
            for data in (b"", bytes(4096), bytes(4096), b"bye"):
                sender.send_message(data)
        sizes = [len(receiver.receive_message(timeout=WAIT)) for _ in range(4)]
    assert sizes == [0, 4096, 4096, 3]
    assert (sender.statistics.sent_messages, sender.statistics.dropped_messages) == (5, 0)


async def test_asyncio_has_the_same_messages():
    async with (
        Receiver("127.0.0.1:0", **PATIENT) as receiver,
        Sender(address_of(receiver)) as sender,
        asyncio.timeout(WAIT),
    ):
        receiver.send_message(b"left")
        assert await sender.receive_message() == b"left"
        await sender.send(flat(90), metadata=memoryview(b"fix"))
        assert (await anext(aiter(receiver))).metadata == b"fix"
    assert await sender.receive_message() is None
    assert (receiver.statistics.sent_messages, sender.statistics.received_messages) == (1, 1)


def test_leaving_the_block_wakes_the_threads_that_wait():
    with ThreadPoolExecutor(4) as threads:
        with BlockingReceiver("127.0.0.1:0") as idle, BlockingReceiver("127.0.0.1:0") as receiver:
            waits = [threads.submit(idle.read), threads.submit(idle.receive_message)]
            with BlockingSender(address_of(receiver), fps=100) as sender:
                [*threads.map(sender.send, map(flat, range(10)))]
            assert sender.statistics.frames + sender.statistics.skipped_frames == 10
        assert [wait.result(WAIT) for wait in waits] == [None, None]


@pytest.mark.parametrize(
    ("misuse", "cause"),
    [
        (lambda sender: sender.send(None), "not NoneType"),
        (lambda sender: sender.send(flat(0), "bgr"), "format must be rgb24, bgr24 or gray"),
        (lambda sender: sender.send(flat(0), metadata="pose"), "metadata must be bytes, not str"),
        (lambda sender: sender.send(flat(0), metadata=bytes(1025)), "at most 1024 bytes, not 1025"),
        (lambda sender: sender.send(flat(0), capture_time=time.time_ns()), "is in seconds"),
        (lambda sender: sender.send(flat(0), capture_time=float("nan")), "is in seconds"),
        (lambda sender: sender.send_message(5), "a message must be bytes, not int"),
        (lambda sender: sender.send_message(bytes(4097)), "at most 4096 bytes, not 4097"),
        (lambda sender: sender.receive_message(16), "from 0 to 15, not 16"),
        (lambda sender: sender.send_sound(np.zeros(9)), "audio=True"),
    ],
)
def test_bad_input_names_its_cause(misuse, cause):
    with BlockingSender("127.0.0.1:9") as sender, pytest.raises(MendcastError, match=cause):
        misuse(sender)


def test_use_outside_the_block_or_of_a_taken_port_is_an_error():
    with pytest.raises(RuntimeError, match="use the BlockingReceiver inside `with`"):
        BlockingReceiver(":0").read()
    with BlockingSender("127.0.0.1:9") as sender:
        pass
    for misuse in (lambda: sender.send(flat(0)), lambda: sender.send_message(b"")):
        with pytest.raises(RuntimeError, match="use the BlockingSender inside `with`"):
            misuse()
    with (
        BlockingReceiver("127.0.0.1:0") as first,
        pytest.raises(MendcastError, match="already in use"),
        BlockingReceiver(address_of(first)),
    ):
        pass
