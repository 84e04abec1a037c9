import asyncio
import socket
import subprocess
import sys
from contextlib import closing

import pytest

from mendcast.common.errors import BadSetting, NetworkError
from mendcast.common.net.address import Address, parse_address
from mendcast.common.net.udp import open_udp
from support.servers import needs
from support.udp import mailbox


@pytest.mark.parametrize(
    ("text", "host"),
    [(":5004", ""), ("localhost:5004", "localhost"), ("[fe80::1%eth0]:5004", "fe80::1%eth0")],
)
def test_address_round_trips(text, host):
    address = parse_address(text, listen=True)
    assert (address, str(address)) == (Address(host, 5004), text)


@pytest.mark.parametrize("text", [":5004", "5004", "host", "::1:5004", "a:0", "a:65536", "a:b", ""])
def test_bad_destination(text):
    with pytest.raises(BadSetting):
        parse_address(text, listen=False)


async def test_busy_port():
    first, _ = await mailbox()
    with closing(first), pytest.raises(NetworkError, match="already in use"):
        await open_udp(first.address, True, print)


async def test_impossible_host_name():
    with pytest.raises(NetworkError, match="cannot resolve"):
        await open_udp(Address("a..b", 5004), False, print)


def has_ipv6_loopback():
    try:
        with socket.socket(socket.AF_INET6, socket.SOCK_DGRAM) as probe:
            probe.bind(("::1", 0))
    except OSError:
        return False
    return True


@pytest.mark.parametrize("host", ["127.0.0.1", "localhost", "::1"])
async def test_a_bare_port_answers_both_families(host):
    if host == "::1" and not has_ipv6_loopback():
        pytest.skip("no IPv6")
    server, at_server = await mailbox(Address("", 0))
    client, at_client = await mailbox(Address(host, server.address.port), listen=False)
    with closing(server), closing(client):
        client.send(b"ping")
        data, source = await at_server()
        server.send(data + b"!", source)
        assert (await at_client())[0] == b"ping!"


async def test_survives_a_closed_port_and_a_failed_send():
    server, _ = await mailbox()
    client, _ = await mailbox(server.address, listen=False)
    server.close()
    client.send(b"nobody listens")
    client.send(bytes(70_000))
    server, at_server = await mailbox(server.address)
    with closing(server), closing(client):
        client.send(b"again")
        assert (await at_server())[0] == b"again"
        assert client.failed_sends == 1


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux has all of 127/8")
@pytest.mark.parametrize("everywhere", ["", "0.0.0.0"])
async def test_an_answer_comes_from_the_address_that_was_asked(everywhere):
    listener = await open_udp(Address(everywhere, 0), True, lambda d, to: listener.send(d, to))
    answered = asyncio.get_running_loop().create_future()
    asked = Address("127.0.0.2", listener.address.port)
    caller = await open_udp(asked, False, lambda _, source: answered.set_result(source))
    caller.send(b"who is there")
    assert await asyncio.wait_for(answered, 5) == (asked.host, asked.port)
    caller.close()
    listener.close()


ASK_AT_THE_SECOND_ADDRESS = """
import asyncio, socket
from mendcast.common.net.address import Address
from mendcast.common.net.udp import open_udp

async def main():
    listener = await open_udp(Address("", 5004), True, lambda data, to: listener.send(data, to))
    caller = socket.socket(socket.AF_INET6, socket.SOCK_DGRAM)
    caller.bind(("fd00::1", 0))
    caller.sendto(b"who is there", ("fd00::2", 5004))
    print((await asyncio.to_thread(caller.recvfrom, 99))[1][0])

asyncio.run(main())
"""


@needs("unshare", "ip")
def test_so_does_an_ipv6_answer():
    addresses = "".join(f"ip address add fd00::{host} dev lo nodad && " for host in (1, 2))
    isolated = ["unshare", "-rn", "sh", "-c", f'ip link set lo up && {addresses}exec "$@"', "sh"]
    if subprocess.run([*isolated, "true"], capture_output=True, check=False).returncode:
        pytest.skip("no network namespace with IPv6")
    command = [*isolated, sys.executable, "-c", ASK_AT_THE_SECOND_ADDRESS]
    assert subprocess.check_output(command, text=True, timeout=30) == "fd00::2\n"
