"""Sound through the API, and on through aiortc."""

import asyncio
import time
from contextlib import suppress

import numpy as np
import pytest
from aiortc import RTCConfiguration, RTCPeerConnection
from aiortc.mediastreams import MediaStreamTrack

from mendcast.api import MendcastError, Receiver, Sender
from mendcast.api.sound import SoundPacer
from mendcast.media.sound.frames import audio_frame_of
from support.sounds import pitch_of, tone

GREY = np.full((48, 64), 128, np.uint8)


class Hum(MediaStreamTrack):
    kind = "audio"

    async def recv(self):
        return audio_frame_of(tone(0.02, 500), None, "s16")


async def keep_showing(sender):
    while True:
        await sender.send(GREY)


async def test_an_array_of_any_rate_arrives_in_stereo_on_the_frames_clock():
    mono = np.int16(16000 * np.sin(2 * np.pi * 440 * np.arange(8000) / 16000))
    async with Receiver("127.0.0.1:0", once=True) as receiver:
        async with Sender(f"127.0.0.1:{receiver.port}", audio=True) as sender:
            await sender.send(GREY)
            showing = asyncio.create_task(keep_showing(sender))
            await sender.send_sound(mono, 16000)
            showing.cancel()
        sounds = [sound async for sound in receiver.sounds()]
        frames = [frame async for frame in receiver]
    heard = np.concatenate([sound.to_ndarray() for sound in sounds])
    assert pitch_of(heard) == pytest.approx(440, abs=5)
    assert heard[2000:-4000].std(0) == pytest.approx([0.345, 0.345], abs=0.03)
    assert sounds[0].seconds < frames[-1].seconds < sounds[-1].seconds + 1
    assert sounds[-1].to_av().time == pytest.approx(sounds[-1].seconds, abs=1e-4)
    assert receiver.statistics.sound_seconds > 0.3


async def test_a_track_goes_in_and_comes_out_through_a_peer_connection(monkeypatch):
    monkeypatch.setattr("aioice.ice.get_host_addresses", lambda **_: ["127.0.0.1"])
    near, far = (RTCPeerConnection(RTCConfiguration(iceServers=[])) for _ in range(2))
    async with (
        Receiver("127.0.0.1:0") as receiver,
        Sender(f"127.0.0.1:{receiver.port}", audio=True) as sender,
    ):
        jobs = asyncio.gather(keep_showing(sender), sender.send_track(Hum()))
        near.addTrack(receiver.audio_track())
        await near.setLocalDescription()
        await far.setRemoteDescription(near.localDescription)
        await far.setLocalDescription()
        await near.setRemoteDescription(far.localDescription)
        track = far.getReceivers()[0].track
        async with asyncio.timeout(30):
            frames = [await track.recv() for _ in range(15)]
        jobs.cancel()
        with suppress(asyncio.CancelledError):
            await jobs
        await asyncio.gather(near.close(), far.close())
    heard = np.concatenate([frame.to_ndarray().reshape(-1, 2) for frame in frames])
    assert pitch_of(heard) == pytest.approx(500, abs=10)


async def test_sound_that_runs_ahead_is_paced_and_has_no_seams():
    sent = []
    pacer = SoundPacer(lambda samples, at: sent.append((at, time.monotonic())))
    await pacer.send(tone(0.1), 48000, None)
    assert np.diff([at for at, _ in sent]) == pytest.approx([0.02] * 4)
    assert all(left >= at + 0.015 for at, left in sent)


@pytest.mark.parametrize(
    ("audio", "arguments", "words"),
    [
        (False, [tone(0.01)], "audio=True"),
        (True, [[0.0, 0.1]], "not list"),
        (True, [np.zeros((2, 960), np.float32)], r"shape \(2, 960\)"),
        (True, [np.zeros(960, np.uint8)], "not uint8"),
        (True, [tone(0.01), 0], "sample rate"),
    ],
)
async def test_bad_sound_is_named(audio, arguments, words):
    async with Sender("127.0.0.1:9", audio=audio) as sender:
        with pytest.raises(MendcastError, match=words):
            await sender.send_sound(*arguments)
