"""Bonding and dialling in the API, over real sockets."""

import asyncio

import numpy as np
import pytest

from mendcast.api import MendcastError, Receiver, Sender
from support.dashboards import in_background

KEY = "correct horse"
PICTURE = np.full((48, 64, 3), (200, 120, 40), np.uint8)
TONE = (8000 * np.sin(np.arange(4800) / 10)).astype(np.int16)


async def forever(send, what):
    while True:
        await send(what)


async def first_exact(receiver):
    async for frame in receiver:
        if frame.exact:
            return frame.to_ndarray()[24, 32]


async def test_both_ends_know_each_path():
    async with (
        asyncio.timeout(60),
        Receiver("127.0.0.1:0", latency=1.0) as receiver,
        Sender(f"127.0.0.1:{receiver.port}", via="127.0.0.1", backup=["127.0.0.2"]) as sender,
    ):
        while [path.state for path in receiver.statistics.paths] != ["active", "standby"]:
            await sender.send(PICTURE)
        assert [path.name for path in sender.statistics.paths] == ["127.0.0.1", "127.0.0.2"]


async def test_viewers_dial_in_turn_and_get_pictures_sound_and_a_say():
    async with (
        asyncio.timeout(60),
        Sender(listen="127.0.0.1:0", key=KEY, audio=True, data_max_age=10) as sender,
        in_background(forever(sender.send, PICTURE)),
        in_background(forever(sender.send_sound, TONE)),
    ):
        for command in b"left", b"right":
            camera = f"localhost:{sender.port}"
            async with Receiver(connect=camera, key=KEY, latency=1.0) as viewer:
                assert np.allclose(await first_exact(viewer), PICTURE[0, 0], atol=5)
                async for sound in viewer.sounds():
                    if np.abs(sound.to_ndarray()).max() > 0:
                        break
                viewer.send_message(command)
                assert await sender.receive_message() == command


async def test_a_sender_that_nobody_dials_skips_its_frames_and_ends():
    async with asyncio.timeout(30), Sender(listen="127.0.0.1:0") as sender:
        await sender.send(PICTURE)
    counts = sender.statistics
    assert (counts.skipped_frames, counts.sent_bytes) == (1, 0)


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (Sender, "either"),
        (Receiver, "either"),
        (lambda: Sender("localhost:1", listen=":0"), "either"),
        (lambda: Receiver(connect=":5004"), "not an address"),
        (lambda: Sender("localhost:1", via="nowhere0"), "no interface 'nowhere0'"),
        (lambda: Sender(listen="127.0.0.1:0", via="lo"), "NAT"),
    ],
)
async def test_a_mistake_names_its_cause(make, cause):
    with pytest.raises(MendcastError, match=cause):
        async with make():
            pass
