import time
from contextlib import closing

import pytest

from mendcast.common.errors import BadSetting
from mendcast.netem.model import Lane, LinkSettings
from mendcast.netem.relay import Relay
from support.udp import ANY_PORT, mailbox


async def test_each_client_gets_its_own_answer_after_a_round_trip():
    server, at_server = await mailbox()
    relay = await Relay.start(ANY_PORT, server.address, LinkSettings(delay=0.02))
    first, at_first = await mailbox(relay.address, listen=False)
    second, at_second = await mailbox(relay.address, listen=False)
    with closing(server), closing(relay), closing(first), closing(second):
        start = time.monotonic()
        first.send(b"")
        second.send(bytes(9000))
        for _ in range(2):
            server.send(*await at_server())
        assert [(await at_first())[0], (await at_second())[0]] == [b"", bytes(9000)]
        assert time.monotonic() - start >= 0.04


async def test_sockets_see_what_the_model_says():
    link = LinkSettings(loss=0.3, burst_packets=2, jitter=0.005, duplicate=0.1, ber=1e-3, seed=7)
    packets, lane = [bytes([number]) * 20 for number in range(100)], Lane(link)
    expected = [data for packet in packets for _, data in lane.carry(packet, 0)]
    server, at_server = await mailbox()
    relay = await Relay.start(ANY_PORT, server.address, link)
    client, _ = await mailbox(relay.address, listen=False)
    with closing(server), closing(relay), closing(client):
        for packet in packets:
            client.send(packet)
        assert [(await at_server())[0] for _ in expected] == expected


async def test_refuses_to_feed_itself():
    free, _ = await mailbox()
    free.close()
    with pytest.raises(BadSetting, match="itself"):
        await Relay.start(free.address, free.address, LinkSettings())
