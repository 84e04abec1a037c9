"""Play a received stream in a browser, over WebRTC.

python examples/to_browser.py :5004 8080
mendcast send scene localhost:5004
"""

import asyncio
import sys

from aiohttp import web
from aiortc import RTCConfiguration, RTCPeerConnection, RTCSessionDescription

from mendcast.api import Receiver

PAGE = """<!doctype html><title>mendcast</title><link rel="icon" href="data:,">
<video autoplay muted playsinline></video>
<script type="module">
const peer = new RTCPeerConnection({ iceServers: [] });
const { receiver } = peer.addTransceiver("video", { direction: "recvonly" });
document.querySelector("video").srcObject = new MediaStream([receiver.track]);
await peer.setLocalDescription();
const answer = await fetch("offer", { method: "POST", body: peer.localDescription.sdp });
await peer.setRemoteDescription({ type: "answer", sdp: await answer.text() });
</script>"""


async def main(listen: str, port: str) -> None:
    origin = f"http://localhost:{port}"

    async def page(_: web.Request) -> web.Response:
        return web.Response(text=PAGE, content_type="text/html")

    async def offer(request: web.Request) -> web.Response:
        if request.headers.get("Origin") != origin:
            raise web.HTTPForbidden(text=f"open {origin}")
        # With no list at all, aiortc would ask a public STUN server.
        peer = RTCPeerConnection(RTCConfiguration(iceServers=[]))
        peer.addTrack(receiver.track())
        await peer.setRemoteDescription(RTCSessionDescription(await request.text(), "offer"))
        await peer.setLocalDescription()
        return web.Response(text=peer.localDescription.sdp)

    app = web.Application()
    app.add_routes([web.get("/", page), web.post("/offer", offer)])
    runner = web.AppRunner(app)
    async with Receiver(listen) as receiver:
        await runner.setup()
        await web.TCPSite(runner, "127.0.0.1", int(port)).start()
        print(f"open {origin}", flush=True)
        await asyncio.Event().wait()


asyncio.run(main(*sys.argv[1:]))
