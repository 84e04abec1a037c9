"""What the web server takes and refuses."""

import socket
from contextlib import asynccontextmanager

import aiohttp
import pytest

from mendcast.cli import main
from mendcast.cli.web_flags import WebFlags
from mendcast.common.net.address import Address
from mendcast.lab.comparison import relaying_both
from mendcast.netem.rate_trace import RateTrace, Row
from mendcast.netem.settings import LinkSettings, radio_link
from mendcast.web.assets import asset_routes
from mendcast.web.link import LocalLink, link_routes
from mendcast.web.serving import serving
from support.browser import free_tcp_port
from support.commands import running
from support.dashboards import figures_when
from support.udp import ANY_PORT, mailbox

JSON = {"Content-Type": "application/json"}


@asynccontextmanager
async def served(**settings):
    target, _ = await mailbox()
    async with (
        relaying_both([ANY_PORT] * 2, [target.address] * 2, LinkSettings(**settings)) as relays,
        serving(ANY_PORT, [*link_routes(link := LocalLink(relays)), *asset_routes()]) as address,
        aiohttp.ClientSession(f"http://{address}") as session,
    ):
        yield session, link
    target.close()


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({}, 200),
        ({"Host": "localhost:8080", "Origin": "http://localhost:8080"}, 200),
        ({"Host": "[::1]:8080", "Origin": "http://[::1]:8080"}, 200),
        ({"Host": "other.test:8080", "Origin": "http://other.test:8080"}, 403),
        ({"Host": "localhost.other.test"}, 403),
        ({"Host": "127.0.0.1.other.test"}, 403),
        ({"Host": "localhost:8080", "Origin": "http://localhost:8081"}, 403),
        ({"Origin": "http://other.test"}, 403),
        ({"Origin": "null"}, 403),
        ({"Content-Type": "text/plain"}, 415),
    ],
)
async def test_only_its_own_page_may_change_the_link(headers, status):
    async with served() as (session, link):
        answer = await session.post("/link", data='{"loss": 0.25}', headers=JSON | headers)
        assert answer.status == status
        assert (await link.report())["loss"] == (0.25 if status == 200 else 0)


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ("", "not JSON"),
        (b"\xff", "not JSON"),
        ("[" * 3000, "not JSON"),
        ("[]", "send an object"),
        ('{"loss": 0.1, "los": 0.1}', "unknown setting 'los'"),
        ('{"loss": NaN}', "loss must be a number from 0 to 1"),
        ('{"loss": true}', "loss must be"),
        ('{"loss": "0.1"}', "loss must be"),
        ('{"loss": null}', "loss must be"),
        ('{"delay_seconds": -1}', "delay_seconds must be"),
        ('{"rate_bits_per_second": 1e999}', "rate_bits_per_second must be"),
        ('{"trace": "drive.csv"}', "give a file with --trace"),
        ('{"trace": "radio", "rate_bits_per_second": 1e6}', "not both"),
        ('{"loss": 0.9, "burst_packets": 2}', "the mean burst is at least 9"),
        ('{"cut": [true, true]}', "cut must be a list of 1"),
        ('{"cut": [true], "loss": 2}', "loss must be"),
    ],
    ids=range(16),
)
async def test_a_bad_setting_is_named_and_changes_nothing(body, cause):
    async with served() as (session, link):
        before = await link.report()
        answer = await session.post("/link", data=body, headers=JSON)
        assert (answer.status, answer.content_type) == (400, "text/plain")
        assert cause in await answer.text()
        assert await link.report() == before


async def test_a_change_reaches_both_streams_and_keeps_the_rest():
    async with served(jitter=0.005, loss=0.1, burst_seconds=0.02, rate=(1e6, 2e6)) as (
        session,
        link,
    ):
        assert (await link.report())["rate_varies"]
        await session.post("/link", json={"burst_packets": 3, "rate_bits_per_second": None})
        expected = LinkSettings(jitter=0.005, loss=0.1, burst_packets=3)
        assert [relay.backward.settings for relay in link._relays] == [expected] * 2


async def test_the_radio_link_brings_its_modem_and_takes_it_away_again():
    async with served(delay=0.025, rate=1e6, queue_bytes=9000) as (session, link):
        report = await (await session.post("/link", json={"trace": "radio"})).json()
        assert (report["trace"], report["rate_varies"]) == ("radio", True)
        assert link._relays[1].settings == radio_link()
        report = await (await session.post("/link", json={"rate_bits_per_second": 2e6})).json()
        assert (report["trace"], report["capacity_bits_per_second"]) == (None, 2e6)
        assert link._relays[1].settings == LinkSettings(delay=0.025, rate=2e6, queue_bytes=9000)


async def test_a_trace_is_reported_and_its_loss_yields_to_a_change():
    async with served(trace=RateTrace([Row(0, 4e5, 0.07, 0.3)]), trace_scale=2) as (_, link):
        names = "trace", "capacity_bits_per_second", "delay_seconds", "loss"
        assert [*map((await link.report()).get, names)] == ["file", 8e5, 0.07, 0.3]
        assert [*map((await link.change({"loss": 0.1})).get, names)] == ["file", 8e5, 0.07, 0.1]


async def test_only_the_pages_files_are_served():
    async with served() as (session, _):
        assert "default-src 'self'" in (await session.get("/")).headers["Content-Security-Policy"]
        assert "class Plot" in await (await session.get("/plot.js")).text()
        assert (await session.get("/..%2Fassets.py")).status == 404


@pytest.mark.parametrize(
    ("flags", "address"),
    [
        (WebFlags(), None),
        (WebFlags(web=True), Address("127.0.0.1", 8080)),
        (WebFlags(web_address="9000"), Address("127.0.0.1", 9000)),
        (WebFlags(web_address=":9000"), Address("", 9000)),
    ],
)
def test_it_stays_on_loopback_unless_told(flags, address):
    assert flags.address() == address


@pytest.mark.parametrize("command", [["demo"], ["receive", "127.0.0.1:0"]])
def test_a_busy_port_gets_one_line(capsys, command):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        address = Address(*taken.getsockname())
        assert main([*command, "--web-address", str(address)]) == 1
    message = f"mendcast: cannot serve HTTP on {address}: the port is already in use\n"
    assert capsys.readouterr().err == message


async def test_the_demo_repeats_a_file_until_it_is_stopped(tmp_path):
    clip, port = tmp_path / "two frames.y4m", free_tcp_port()
    clip.write_bytes(b"YUV4MPEG2 W32 H32 F30:1\n" + 2 * (b"FRAME\n" + bytes(range(256)) * 6))
    with running("demo", clip, "--web-address", str(port)) as demo:
        url = f"http://127.0.0.1:{port}"
        await figures_when(url, lambda figures: figures["exact_frames_total", "mendcast"] > 6)
        demo.terminate()
        assert demo.communicate()[1].decode() == f"mendcast: the dashboard is at {url}\n"
        assert demo.returncode == 0
