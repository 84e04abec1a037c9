"""The three parts that docker compose runs, on loopback."""

import socket
from contextlib import ExitStack, suppress

import aiohttp
import pytest

from mendcast.common.net.address import Address
from mendcast.netem.settings import LinkSettings
from mendcast.web.stations import Stations, run_netem, run_receiver, run_sender
from support.browser import free_tcp_port
from support.dashboards import SmallSource, figures_when, in_background


def free_station(holding):
    while True:
        with suppress(OSError, OverflowError):
            port = holding.enter_context(socket.create_server(("127.0.0.1", 0))).getsockname()[1]
            for stream in (port, port + 2):
                udp = holding.enter_context(socket.socket(type=socket.SOCK_DGRAM))
                udp.bind(("127.0.0.1", stream))
            return Address("127.0.0.1", port)


async def test_the_receiver_waits_for_the_others_and_controls_the_link():
    with ExitStack() as holding:
        stations = Stations(*(free_station(holding) for _ in range(3)))
        page = Address("127.0.0.1", free_tcp_port())
    url = f"http://{page}"
    async with in_background(run_receiver(stations, 1.0, page)), aiohttp.ClientSession() as session:
        await figures_when(url, lambda figures: figures["frames_total", "plain"] == 0)
        assert (await session.post(f"{url}/link", json={"loss": 0.2})).status == 502
        with pytest.raises(aiohttp.WSServerHandshakeError, match="403"):
            await session.ws_connect(f"{url}/feed", origin="http://other.test")
        async with (
            in_background(run_netem(stations, LinkSettings(delay=0.03))),
            in_background(run_sender(stations, SmallSource(), 3e5)),
        ):
            clean = await figures_when(url, lambda figures: figures["psnr_decibels", "plain"] > 33)
            assert clean["lost_packets", "plain"] == 0
            assert clean["delay_seconds", "plain"] > 0.03
            assert (await session.get(f"http://{stations.sender}/health")).status == 200
            refusal = await session.post(f"{url}/link", json={"loss": 2})
            assert await refusal.text() == "loss must be a number from 0 to 1"

            await session.post(f"{url}/link", json={"loss": 0.2})
            assert (await (await session.get(f"http://{stations.netem}/link")).json())[
                "loss"
            ] == 0.2
            await figures_when(
                url,
                lambda figures: (
                    figures["packet_loss_ratio", "mendcast"] > 0.1
                    and figures["residual_loss_ratio", "mendcast"] < 0.03
                    and figures["residual_loss_ratio", "plain"] > 0.1
                    and figures["psnr_decibels", "mendcast"] > figures["psnr_decibels", "plain"] + 3
                ),
            )
