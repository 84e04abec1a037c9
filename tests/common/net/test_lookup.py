"""Names that resolve late, or move. No name server is asked."""

import asyncio
import socket
import threading
import time
from contextlib import closing

import pytest

from mendcast.common.errors import NetworkError
from mendcast.common.net.address import Address
from mendcast.common.net.lookup import Lookup
from mendcast.common.rtp.rtcp import is_rtcp
from mendcast.netem.relay import Relay
from mendcast.netem.settings import LinkSettings
from mendcast.server.endpoint import SenderEndpoint
from mendcast.server.settings import SenderSettings
from support.calls import looping_clip
from support.udp import ANY_PORT, mailbox

STUDIO = Address("studio.test", 5004)


@pytest.fixture
def studio(monkeypatch):
    """The addresses that the name has now."""
    known = []

    def getaddrinfo(host, port, **_):
        found = [(host, port)] if host == "127.0.0.1" else known * (host == STUDIO.host)
        if not found:
            raise socket.gaierror
        return [(socket.AF_INET, socket.SOCK_DGRAM, 0, "", address) for address in found]

    monkeypatch.setattr(socket, "getaddrinfo", getaddrinfo)
    monkeypatch.setattr("mendcast.common.net.lookup._SHORTEST_PAUSE", 0.01)
    monkeypatch.setattr("mendcast.common.net.lookup._SILENCE", 0.05)
    return known


async def repeat_until(arrival, step):
    waiting = asyncio.ensure_future(arrival)
    while not waiting.done():
        await step()
        await asyncio.sleep(0.02)
    return await waiting


@pytest.mark.parametrize(
    "host", ["a..b", "192.168.1.300", "no!such", "::zz", "x" * 64, "nowhere.invalid", "a%b"]
)
async def test_a_name_that_can_never_resolve_is_an_error(studio, host):
    with pytest.raises(NetworkError, match="cannot resolve"):
        await Lookup.start(Address(host, 5004))


@pytest.mark.parametrize("host", ["robot_1", "büro.test.", "fe80::1%wlan0"])
async def test_any_other_is_waited_for(studio, caplog, host):
    assert (await Lookup.start(Address(host, 5004))).peer is None
    assert caplog.messages == [f"waiting for the name {host!r} to resolve"]


async def test_a_name_server_that_hangs_holds_nobody_up(monkeypatch):
    released = threading.Event()
    monkeypatch.setattr(socket, "getaddrinfo", lambda *_, **__: released.wait() and [])
    monkeypatch.setattr("mendcast.common.net.lookup._FIRST_WAIT", 0.01)
    assert (await Lookup.start(STUDIO)).refresh() is None
    released.set()


async def test_an_address_is_kept_while_the_name_has_it_or_has_none(studio):
    lookup = await Lookup.start(STUDIO)
    first, second = ("127.0.0.2", 1), ("127.0.0.3", 1)
    studio[:] = [first]
    for _ in range(1000):
        if lookup.refresh() == first:
            break
        await asyncio.sleep(0.02)
    for studio[:] in [second, first], []:
        for _ in range(6):
            await asyncio.sleep(0.02)
            assert lookup.refresh() == first


async def test_a_sender_starts_with_a_key_frame_once_the_name_resolves_and_follows_it(studio):
    clip, moves = looping_clip(1, 64, 48), []
    sender = await SenderEndpoint.start(STUDIO, clip.format, SenderSettings())
    sender.on_address = moves.append
    (first, at_first), (second, at_second) = await mailbox(), await mailbox()

    def send():
        return sender.send(clip.pictures[0], time.monotonic())

    with closing(sender), closing(first), closing(second):
        await sender.agree_on_keys()
        await send()
        assert (sender.statistics.frames, sender.statistics.skipped_frames) == (0, 1)
        with pytest.raises(NetworkError, match="nothing was sent"):
            await sender.finish()
        studio[:] = [("127.0.0.1", first.address.port)]
        while is_rtcp(data := (await repeat_until(at_first(), send))[0]):
            pass
        assert sender.sender.encoder.parameter_sets[0] in data
        studio[:] = [("127.0.0.1", second.address.port)]
        await repeat_until(at_second(), send)
    assert [port for _, port in moves] == [first.address.port, second.address.port]


async def test_a_relay_waits_for_its_target_and_follows_it(studio):
    relay = await Relay.start(ANY_PORT, STUDIO, LinkSettings())
    client, _ = await mailbox(relay.address, listen=False)

    async def send():
        client.send(b"anyone")

    with closing(relay), closing(client):
        for _ in range(2):
            target, at_target = await mailbox()
            with closing(target):
                studio[:] = [("127.0.0.1", target.address.port)]
                assert (await repeat_until(at_target(), send))[0] == b"anyone"
