"""Two ends' tunnels on real sockets, with a perfect link between them."""

import asyncio
from contextlib import ExitStack, closing

import pytest

from mendcast.common.data.message import Message
from mendcast.common.data.tunnels import TunnelPlan, Tunnels, parse_tunnel_address
from mendcast.common.errors import BadSetting
from mendcast.common.net.address import Address
from support.commands import free_address
from support.udp import mailbox


class Endpoint:
    def __init__(self):
        self.other, self.on_message, self.sent = None, lambda _: None, []

    def open_data(self, on_message):
        self.on_message = on_message

    def send_message(self, message):
        self.sent.append(message)
        self.other.on_message(message)


@pytest.fixture
async def keep():
    with ExitStack() as stack:
        yield lambda thing: stack.enter_context(closing(thing))


async def linked(keep, *plans):
    near, far = Endpoint(), Endpoint()
    near.other, far.other = far, near
    for endpoint, plan in zip((near, far), plans, strict=True):
        keep(await Tunnels.open(plan)).attach(endpoint)
    return near, far


async def program(keep, target=None):
    udp, next_datagram = await (mailbox(target, listen=False) if target else mailbox())
    return keep(udp), next_datagram


def free_port():
    return parse_tunnel_address(free_address())


async def test_each_answer_finds_its_own_client_through_tunnels_in_both_directions(keep):
    servers = [await program(keep) for _ in range(3)]
    ports, targets = [free_port() for _ in servers], [udp.address for udp, _ in servers]
    await linked(keep, TunnelPlan(ports[:2], targets[2:]), TunnelPlan(ports[2:], targets[:2]))
    for port, (server, next_request) in zip(ports, servers, strict=True):
        clients = [await program(keep, port) for _ in range(2)]
        for number, (client, _) in enumerate(clients):
            client.send(b"ask %d" % number)
        for data, source in [await next_request() for _ in clients][::-1]:
            server.send(data.upper(), source)
        assert [(await next_answer())[0] for _, next_answer in clients] == [b"ASK 0", b"ASK 1"]


async def test_only_the_target_can_answer(keep):
    (server, next_request), (stranger, _) = await program(keep), await program(keep)
    near, far = await linked(keep, TunnelPlan(), TunnelPlan(to=[server.address]))
    near.send_message(Message(b"ask"))
    _, source = await next_request()
    stranger.send(b"forged", source)
    server.send(b"answer", source)
    while not far.sent:  # noqa: ASYNC110
        await asyncio.sleep(0.01)
    assert far.sent == [Message(b"answer", is_answer=True)]


async def test_the_far_end_reaches_only_a_client_that_has_spoken(keep, caplog):
    client, next_datagram = await program(keep, port := free_port())
    near, far = await linked(keep, TunnelPlan([port]), TunnelPlan())
    client.send(b"heartbeat")
    while not near.sent:  # noqa: ASYNC110
        await asyncio.sleep(0.01)
    for astray in (Message(b"?", 0, 9, True), Message(b"?", 0, 9), *[Message(b"?", 1)] * 2):
        far.send_message(astray)
    far.send_message(Message(b"from a program"))
    assert (await next_datagram())[0] == b"from a program"
    assert [message.split()[4] for message in caplog.messages] == ["0,", "1,"]


@pytest.mark.parametrize(
    ("text", "host"),
    [("14550", "127.0.0.1"), (":14550", "127.0.0.1"), ("0.0.0.0:14550", "0.0.0.0")],
)
def test_a_tunnel_is_on_loopback_unless_told_otherwise(text, host):
    assert parse_tunnel_address(text) == Address(host, 14550)


async def test_a_loop_is_refused_and_leaves_the_port_free(keep):
    port = free_port()
    with pytest.raises(BadSetting, match="leads back into"):
        await Tunnels.open(TunnelPlan([port], [port]))
    keep(await Tunnels.open(TunnelPlan([port])))
