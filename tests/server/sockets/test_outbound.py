"""Real interfaces, in network namespaces."""

import asyncio
import errno
import logging
import socket
import time
from contextlib import closing, contextmanager
from itertools import chain

import pytest

from mendcast.client.endpoint import ReceiverEndpoint
from mendcast.client.settings import ReceiverSettings
from mendcast.common.errors import BadSetting, NetworkError
from mendcast.common.net.address import Address
from mendcast.common.net.lookup import Lookup
from mendcast.common.net.udp import open_udp
from mendcast.server.endpoint import SenderEndpoint
from mendcast.server.settings import SenderSettings
from mendcast.server.sockets import interfaces, outbound
from mendcast.server.sockets.outbound import Outbound
from mendcast.server.sockets.survey import check_names, survey
from support.calls import looping_clip
from support.namespaces import inside, two_modems
from support.servers import needs

pytestmark = needs("ip", "nft")
STUDIO, STUDIO6 = ("10.0.9.2", 5004), ("fd00:9::2", 5004, 0, 0)


@pytest.fixture(scope="module")
def shared_network():
    with two_modems() as network:
        # Like a container's bridge: it is up, and leads nowhere.
        network.camera.configure(
            "link add name bridge type veth peer name guest",
            "address add 172.17.0.1/16 dev bridge",
            "link set bridge up",
            "link set guest up",
        )
        yield network


@pytest.fixture
def network(shared_network, monkeypatch):
    monkeypatch.setattr(outbound, "_SURVEY_SECONDS", 0.0)
    with inside(shared_network.camera):
        yield shared_network


@contextmanager
def changing_modem2(network):
    try:
        yield
    finally:
        network.bring_up(network.camera, "modem2", 2)


async def opened(host, answers, **names):
    lookup = await Lookup.start(Address(host, 5004))
    sockets = Outbound(lookup, SenderSettings(**names))
    sockets.on_datagram = lambda *answer: answers.add(answer)
    sockets.refresh()
    return closing(sockets)


async def echo_in(host):
    """It answers with the address that it saw."""
    with inside(host):
        udp = await open_udp(Address("", 5004), True, lambda _, to: udp.send(to[0].encode(), to))
    return closing(udp)


async def until(sockets, reached):
    async with asyncio.timeout(20):
        while not reached():
            sockets.refresh()
            for path in chain(*sockets.paths):
                sockets.send(bytes(1000), path)
            await asyncio.sleep(0.01)


def sent_bytes(link):
    with open("/proc/thread-self/net/dev") as table:
        return next(int(row.split()[9]) for row in table if row.split()[0] == f"{link}:")


@pytest.mark.parametrize(
    ("name", "host"),
    [
        ("modem2", "10.0.9.2"),
        ("10.0.2.2", "10.0.9.2"),
        ("modem2", "fd00:9::2"),
        ("fd00:2::2", "fd00:9::2"),
    ],
)
async def test_packets_leave_by_the_named_link_against_the_routes(network, name, host):
    answers, before = set(), (sent_bytes("modem1"), sent_bytes("modem2"))
    with await echo_in(network.studio), await opened(host, answers, via=(name,)) as sockets:
        await until(sockets, lambda: answers)
    assert [path for _, path in answers] == [name]
    assert sent_bytes("modem1") - before[0] < 1000 <= sent_bytes("modem2") - before[1]


@pytest.mark.parametrize("peer", [STUDIO, STUDIO6])
@pytest.mark.parametrize(
    ("via", "backup", "expected"),
    [
        (["all"], [], {"modem1": False, "modem2": False}),
        ([], ["modem2"], {"modem1": False, "modem2": True}),
        (["all"], ["10.0.1.2"], {"10.0.1.2": True, "modem2": False}),
        (["modem2"], ["all"], {"modem1": True, "modem2": False}),
    ],
)
def test_all_means_those_that_lead_to_the_receiver(network, via, backup, expected, peer):
    assert {name: found.is_backup for name, found in survey(via, backup, peer).items()} == expected


def test_only_loopback_leads_to_loopback(network):
    found = survey(["all", "127.0.0.2", "modem1"], [], ("127.0.0.1", 5004))
    assert {name for name in found if found[name].exit} == {"lo", "127.0.0.2"}


async def test_all_follows_a_link_that_goes_and_returns_elsewhere(network, caplog):
    caplog.set_level(logging.INFO)
    answers = set()
    with (
        changing_modem2(network),
        await echo_in(network.studio),
        await opened("fd00:9::2", answers, via=("all",)) as sockets,
    ):
        network.camera.configure("link set modem2 down")
        await until(sockets, lambda: sockets.paths == (["modem1"], []))
        network.bring_up(network.camera, "modem2", 2, last=7)
        await until(sockets, lambda: (b"fd00:2::7", "modem2") in answers)
    assert caplog.messages == ["modem2 no longer leads to fd00:9::2", "modem2 is up, at fd00:2::7"]


async def test_a_modem_may_come_late_and_be_plugged_in_again(network, caplog):
    answers = set()
    check_names(["wwan0"], [])
    with (
        await echo_in(network.studio),
        await opened("10.0.9.2", answers, via=("wwan0",)) as sockets,
    ):
        assert not sockets.is_open
        (line,) = caplog.messages
        assert "no interface 'wwan0'" in line
        for _ in range(2):
            network.plug_in(network.camera, "wwan0", 3)
            await until(sockets, lambda: answers)
            network.camera.configure("link delete wwan0")
            await asyncio.sleep(0.02)
            answers.clear()


@pytest.mark.parametrize("via", [("all",), ("modem1", "modem2")])
async def test_a_stream_outlives_the_loss_of_every_link(network, via):
    shown, clip = [], looping_clip(2, 32, 32)
    with inside(network.studio):
        receiver = await ReceiverEndpoint.start(Address("", 5004), ReceiverSettings(), shown.append)
    sender = await SenderEndpoint.start(Address(*STUDIO), clip.format, SenderSettings(via=via))

    async def send_until(reached):
        async with asyncio.timeout(30):
            while not reached():
                await sender.send(clip.pictures[0], time.monotonic())
                await asyncio.sleep(1 / 30)

    with closing(receiver), closing(sender), changing_modem2(network):
        await send_until(lambda: any(frame.exact for frame in shown))
        network.camera.configure("link set modem1 down", "link set modem2 down")
        await send_until(lambda: not sender.sender.has_address)
        assert {path.state for path in sender.statistics.paths} <= {"down"}
        network.bring_up(network.camera, "modem1", 1)
        resumed = sender.sender.timestamp
        await send_until(
            lambda: shown[-1].exact and 0 < (shown[-1].timestamp - resumed) % 2**32 < 2**31
        )


def test_the_cure_for_a_missing_route_works(network):
    with changing_modem2(network):
        network.camera.configure("route delete default dev modem2")
        assert list(survey(["all"], [], STUDIO)) == ["modem1"]
        cure = survey(["modem2"], [], STUDIO)["modem2"].obstacle.partition(": ")[2]
        network.camera.run(cure.replace("GATEWAY", "10.0.2.1"))
        assert survey(["all"], [], STUDIO)["modem2"].obstacle is None


def test_a_route_behind_a_source_rule_counts(network):
    with changing_modem2(network):
        network.camera.configure(
            "route delete default dev modem2",
            "route add default via 10.0.2.1 table 2",
            "rule add from 10.0.2.2 table 2",
        )
        found = survey(["all"], [], STUDIO)
        network.camera.configure("rule delete from 10.0.2.2")
    assert found["modem2"].obstacle is None


def test_a_raw_ip_modem_needs_no_route(network):
    network.camera.configure(
        "link add name wwan1 arp off type veth peer name mast",
        "address add 100.64.0.9/32 dev wwan1",
        "link set wwan1 up",
        "link set dev mast up",
    )
    found = survey(["all"], [], STUDIO)
    network.camera.configure("link delete wwan1")
    assert (found["wwan1"].exit.address, found["wwan1"].obstacle) == ("100.64.0.9", None)


async def test_the_cure_for_a_strict_filter_works(network, caplog):
    answers = set()
    network.camera.run("sysctl -q net.ipv4.conf.all.rp_filter=1")
    with await echo_in(network.studio), await opened("10.0.9.2", answers, via=("all",)) as sockets:
        await until(sockets, lambda: answers)
        assert {path for _, path in answers} == {"modem1"}
        (line,) = caplog.messages
        network.camera.run(line.partition("run: ")[2])
        await until(sockets, lambda: len(answers) == 2)


@pytest.mark.parametrize(
    ("name", "cause"), [("modme1", "only lo, modem1"), ("10.0.7.7", "not an address of this")]
)
def test_a_wrong_name_is_refused_unless_another_will_do(network, name, cause):
    check_names([name], ["modem2"])
    with pytest.raises(BadSetting, match=cause):
        check_names([name], [])


def test_an_old_kernel_wants_a_privilege(network, monkeypatch):
    class Unprivileged(socket.socket):
        def setsockopt(self, level, option, value):
            if (level, option) == (socket.SOL_SOCKET, socket.SO_BINDTODEVICE):
                raise OSError(errno.EPERM, "Operation not permitted")

    monkeypatch.setattr(interfaces.socket, "socket", Unprivileged)
    with pytest.raises(NetworkError, match=r"modem1.*CAP_NET_RAW"):
        survey(["modem1"], [], STUDIO)


@pytest.mark.parametrize(
    "names",
    [
        {"via": ("",)},
        {"via": ("a",), "backup": ("a",)},
        {"backup": ("all",)},
        {"via": tuple("abcdefghijklmnopq")},
    ],
)
def test_names_that_make_no_sense_are_refused(names):
    with pytest.raises(BadSetting):
        SenderSettings(**names)
