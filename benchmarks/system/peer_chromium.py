"""Both ends of a libwebrtc call in headless Chromium, with the link between: I420 in, I420 out.

Usage: peer_chromium.py NEAR_PORT FAR_PORT CODEC FIRST_KILOBITS MOST_KILOBITS
"""

import asyncio
import contextlib
import os
import shutil
import signal
import sys
import tempfile
from pathlib import Path

from aiohttp import WSMsgType, web
from reel import HEIGHT, WIDTH
from wire import join_ports

from mendcast.common.net.address import Address
from mendcast.web.serving import serving

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
_FLAGS = [
    "--headless",
    "--no-sandbox",  # it would refuse to run as root, and loads only this page
    "--disable-gpu",
    "--no-first-run",
    # Nothing may leave this machine.
    "--disable-background-networking",
    "--disable-component-update",
    "--no-proxy-server",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
    "--disable-features=WebRtcHideLocalIpsWithMdns,MediaRouter",
    # Only a page that may use a microphone is offered the loopback interface.
    "--allow-loopback-in-peer-connection",
    "--use-fake-device-for-media-stream",
    "--use-fake-ui-for-media-stream",
    # Each frame is shown as soon as it is whole, as the other systems do.
    "--force-fieldtrials=WebRTC-ForcePlayoutDelay/min_ms:0,max_ms:0/",
]
_PAGE = '<script type="module" src="call.js"></script>'
_PATIENCE = 60  # seconds, to connect


async def pass_pictures_in(page: web.WebSocketResponse) -> None:
    reader, size = asyncio.StreamReader(1 << 20), WIDTH * HEIGHT * 3 // 2
    protocol = asyncio.StreamReaderProtocol(reader)
    await asyncio.get_running_loop().connect_read_pipe(lambda: protocol, sys.stdin)
    with contextlib.suppress(asyncio.IncompleteReadError, ConnectionError):
        while True:
            await page.send_bytes(await reader.readexactly(size))


async def main(near: str, far: str, codec: str, first: str, most: str) -> None:
    connected, ended = asyncio.Event(), asyncio.Event()

    async def index(_: web.Request) -> web.Response:
        return web.Response(text=_PAGE, content_type="text/html")

    async def code(_: web.Request) -> web.FileResponse:
        return web.FileResponse(Path(__file__).with_suffix(".js"))

    async def pictures(request: web.Request) -> web.WebSocketResponse:
        page = web.WebSocketResponse(compress=False)
        await page.prepare(request)
        call = {"port": near, "codec": codec, "first": int(first), "most": int(most)}
        await page.send_json(call | {"width": WIDTH, "height": HEIGHT})
        await join_ports(int(far), await page.receive_json())
        await page.receive_json()
        connected.set()
        print(flush=True)
        feeding = asyncio.create_task(pass_pictures_in(page))
        feeding.add_done_callback(lambda _: ended.set())
        async for message in page:
            if message.type is WSMsgType.BINARY:
                sys.stdout.buffer.write(message.data)
                sys.stdout.buffer.flush()
        return page

    routes = [web.get("/", index), web.get("/call.js", code), web.get("/pictures", pictures)]
    asyncio.get_running_loop().add_signal_handler(signal.SIGTERM, asyncio.current_task().cancel)
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as profile:
        async with serving(Address("127.0.0.1", 0), routes) as address:
            browser = await asyncio.create_subprocess_exec(
                *(CHROMIUM, *_FLAGS, f"--user-data-dir={profile}", f"http://{address}/"),
                stdin=asyncio.subprocess.DEVNULL,
                stdout=sys.stderr,
                start_new_session=True,
            )
            try:
                await asyncio.wait_for(connected.wait(), _PATIENCE)
                await ended.wait()
            finally:
                os.killpg(browser.pid, signal.SIGKILL)
                await browser.wait()


if __name__ == "__main__":
    with contextlib.suppress(asyncio.CancelledError):
        asyncio.run(main(*sys.argv[1:]))
