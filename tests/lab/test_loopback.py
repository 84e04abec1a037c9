"""Sender, relay and receiver over real UDP sockets."""

import asyncio
import errno
import os
import socket
import time
from contextlib import closing
from dataclasses import replace
from itertools import count
from random import Random

import numpy as np
import pytest

from mendcast.client.endpoint import ReceiverEndpoint
from mendcast.client.settings import ReceiverSettings
from mendcast.common.srtp.keys import Key
from mendcast.lab.call import Ends
from mendcast.netem.model import LinkSettings
from mendcast.server.endpoint import SenderEndpoint
from mendcast.server.settings import SenderSettings
from support.calls import looping_clip
from support.loopback import loopback_call
from support.udp import ANY_PORT

FRAMES = 75
# A long latency and a fixed rate, so that a busy machine changes nothing that is asserted.
ENDS = Ends(SenderSettings(max_bitrate=400e3, congestion="off"), ReceiverSettings(latency=1.0))


async def stream(link, each_frame=lambda call: None, ends=ENDS):
    clip, shown, last_frame = looping_clip(FRAMES), [], asyncio.Event()

    def on_shown(frame):
        shown.append(frame)
        if len(call.scorer.frames) == FRAMES:
            last_frame.set()

    async with loopback_call(clip.format, ends, link, on_shown) as call:
        start = time.monotonic()
        for index, picture in enumerate(clip.pictures):
            await asyncio.sleep(start + index / 30 - time.monotonic())
            sending = call.sender.send(picture, start + index / 30)
            call.scorer.add_source(call.sender.sender.timestamp, start + index / 30, picture)
            await sending
            each_frame(call)
        await call.sender.finish()
        await asyncio.wait_for(last_frame.wait(), 10)
    sources = clip.pictures[-len(shown) :]
    errors = [a.y.astype(float) - b.picture.y for a, b in zip(sources, shown, strict=True)]
    return call, shown, [10 * np.log10(255**2 / np.mean(error**2)) for error in errors]


@pytest.mark.parametrize(
    ("link", "least_psnr", "least_exact"),
    [
        (LinkSettings(delay=0.01), 39, 0.95),
        (LinkSettings(loss=0.05, burst_packets=3, delay=0.01, seed=3), 38, 0.85),
        (LinkSettings(loss=0.2, delay=0.01), 36, 0.8),
    ],
    ids=["clean", "5% in bursts", "20%"],
)
async def test_the_pictures_survive_the_link(link, least_psnr, least_exact):
    call, shown, psnr = await stream(link)
    assert len(shown) >= FRAMES - 5
    assert np.mean(psnr) > least_psnr
    assert np.mean([frame.exact for frame in shown]) >= least_exact
    assert (call.relay.forward.counters.lost > 0) == (link.loss > 0)


async def test_stray_datagrams_are_counted_and_dropped():
    random = Random(1)
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as stranger:

        def throw_junk(call):
            for junk in (b"", b"\x80", b"\x80\xc8" + random.randbytes(30), random.randbytes(200)):
                stranger.sendto(junk, ("127.0.0.1", call.receiver.address.port))

        call, shown, psnr = await stream(LinkSettings(), throw_junk)
    assert call.receiver.receiver.statistics.bad_datagrams == 4 * FRAMES
    assert len(shown) == FRAMES
    assert np.mean(psnr) > 39


async def test_with_a_key_the_pictures_survive_and_nothing_passes_the_mtu():
    key, sizes = Key("correct horse"), []
    ends = Ends(replace(ENDS.sender, key=key, mtu=500), replace(ENDS.receiver, key=key))

    def note_sizes(call):
        carry = call.relay.forward.carry
        if not sizes:
            call.relay.forward.carry = lambda data, now: sizes.append(len(data)) or carry(data, now)
            sizes.append(0)

    _, shown, psnr = await stream(LinkSettings(loss=0.1, delay=0.01), note_sizes, ends)
    assert len(shown) >= FRAMES - 20
    assert np.mean(psnr[20:]) > 36
    assert 450 < max(sizes) <= 500


class Failing:
    """A socket whose sends fail."""

    def __init__(self, real, code):
        self.real, self.code = real, code

    def __getattr__(self, name):
        return getattr(self.real, name)

    def sendto(self, *_):
        raise OSError(self.code, os.strerror(self.code))


@pytest.mark.parametrize("code", [errno.ENETUNREACH, errno.ENOBUFS])
async def test_failed_sends_are_counted_and_the_picture_comes_back(code):
    frames = count()

    def fail_for_a_while(call):
        udp, frame = call.sender._sockets._sockets[""], next(frames)
        if frame in (10, 25):
            udp._socket = Failing(udp._socket, code) if frame == 10 else udp._socket.real

    call, shown, psnr = await stream(LinkSettings(), fail_for_a_while)
    assert call.sender.statistics.failed_sends >= 10
    assert np.mean([frame.exact for frame in shown[-20:]]) > 0.8
    assert np.mean(psnr[-20:]) > 37


async def test_feedback_follows_a_sender_whose_port_changes():
    shown, clip = [], looping_clip(40)
    receiver = await ReceiverEndpoint.start(ANY_PORT, ENDS.receiver, shown.append)
    sender = await SenderEndpoint.start(receiver.address, clip.format, ENDS.sender)
    with closing(receiver), closing(sender):
        for index, picture in enumerate(clip.pictures):
            if index == 10:
                sender._sockets.peer = None  # so that it opens a new socket
                answered = sender.sender._transport.bond.lead.history.newest_passed
            await sender.send(picture, time.monotonic())
            await asyncio.sleep(1 / 30)
        await sender.finish()
    assert sender.sender._transport.bond.lead.history.newest_passed > answered + 20
    assert sum(frame.exact for frame in shown) > 30
