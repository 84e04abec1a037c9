"""A program's own encoder, over real sockets."""

import asyncio

import av
import numpy as np
import pytest

from mendcast.api import BlockingReceiver, BlockingSender, MendcastError, Receiver, Sender
from support.cameras import (
    CODECS,
    NO_B_FRAMES,
    camera_frames,
    camera_packets,
    decoded_digests,
    digests,
)


@pytest.mark.parametrize("codec", CODECS)
async def test_frames_arrive_as_they_were_coded_with_their_metadata(codec):
    packets = camera_packets(codec)
    async with Receiver("127.0.0.1:0", latency=2.0, once=True) as receiver:
        async with Sender(f"127.0.0.1:{receiver.port}", fps=100, codec=codec) as sender:
            assert (sender.fitting_bitrate, sender.wants_key_frame) == (None, False)
            for place, data in packets[10:]:
                await sender.send_encoded(av.Packet(data), metadata=bytes([place]))
                assert sender.wants_key_frame == (place < 15)
        async with asyncio.timeout(30):
            frames = [frame async for frame in receiver]
    assert digests(frame.to_av() for frame in frames) == decoded_digests(camera_frames(codec))[15:]
    assert [(frame.metadata[0], frame.exact) for frame in frames] == [
        (n, True) for n in range(15, 45)
    ]
    assert sender.fitting_bitrate > 0


def test_a_receiver_that_comes_late_makes_a_key_frame_wanted():
    key, *others = (data for _, data in camera_packets("h264", NO_B_FRAMES)[:15])
    with BlockingReceiver("127.0.0.1:0") as first:
        port = first.port
        sender = BlockingSender(f"127.0.0.1:{port}", fps=100, codec="h264").__enter__()
        sender.send_encoded(key)
        assert first.read(30).exact
        # Until the key frame is confirmed, the next receiver could still be sent it again.
        for data in others:
            sender.send_encoded(data)
            first.read(30)
    with BlockingReceiver(f"127.0.0.1:{port}") as second:
        for data in others * 200:
            if not sender.wants_key_frame:
                sender.send_encoded(data)
        assert sender.wants_key_frame
        sender.send_encoded(key)
        assert not sender.wants_key_frame
        assert second.read(30).exact
        sender.__exit__(None, None, None)


def test_mistakes_are_named():
    packets = [data for _, data in camera_packets("h264")]
    with pytest.raises(MendcastError, match="h264 or h265"):
        BlockingSender("127.0.0.1:5004", codec="vp8")
    with BlockingReceiver("127.0.0.1:0") as receiver:
        target = f"127.0.0.1:{receiver.port}"
        with BlockingSender(target) as sender, pytest.raises(MendcastError, match="with codec="):
            sender.send_encoded(packets[0])
        with BlockingSender(target, codec="h264") as sender:
            for data, cause in [
                ("text", "must be bytes"),
                (b"\0\0\0\5\x65abcd", "start code"),
                (b"".join(packets), "one frame at a time"),
                (camera_packets("h265")[0][1], "is H.265"),
            ]:
                with pytest.raises(MendcastError, match=cause):
                    sender.send_encoded(data)
            with pytest.raises(MendcastError, match="through send_encoded"):
                sender.send(np.zeros((16, 16), np.uint8))
