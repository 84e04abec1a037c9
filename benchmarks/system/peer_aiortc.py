"""Two aiortc peers with the contest's link between them: I420 in, I420 out.

Usage: peer_aiortc.py NEAR_PORT FAR_PORT CODEC KILOBITS
"""

import asyncio
import re
import sys
from fractions import Fraction

import aioice.ice
import av
import numpy as np
from aiortc import (
    MediaStreamTrack,
    RTCConfiguration,
    RTCPeerConnection,
    RTCRtpSender,
    RTCSessionDescription,
)
from aiortc.codecs import h264, vpx
from reel import FPS, HEIGHT, WIDTH
from wire import join_ports


class StandardInput(MediaStreamTrack):
    kind = "video"
    count = 0

    async def recv(self) -> av.VideoFrame:
        data = await asyncio.to_thread(sys.stdin.buffer.read, WIDTH * HEIGHT * 3 // 2)
        planes = np.frombuffer(data, np.uint8).reshape(-1, WIDTH)
        frame = av.VideoFrame.from_ndarray(planes, "yuv420p")
        frame.pts, frame.time_base = self.count * 90_000 // FPS, Fraction(1, 90_000)
        self.count += 1
        return frame


async def play(track: MediaStreamTrack) -> None:
    while True:
        sys.stdout.buffer.write((await track.recv()).to_ndarray(format="yuv420p"))
        sys.stdout.buffer.flush()


async def main(near_port: str, far_port: str, codec_name: str, kilobits: str) -> None:
    aioice.ice.get_host_addresses = lambda *_, **__: ["127.0.0.1"]
    for codec in (h264, vpx):
        codec.DEFAULT_BITRATE = codec.MAX_BITRATE = 1000 * int(kilobits)
        codec.MIN_BITRATE = min(codec.MIN_BITRATE, codec.MAX_BITRATE)
    near, far = (RTCPeerConnection(RTCConfiguration(iceServers=[])) for _ in range(2))
    offered = RTCRtpSender.getCapabilities("video").codecs
    wanted = [codec for codec in offered if codec.name in (codec_name, "rtx")]
    near.addTransceiver(StandardInput(), "sendonly").setCodecPreferences(wanted)
    await near.setLocalDescription()
    # The far peer is told no address, and the near one only the relay's.
    offer = re.sub(r"a=(candidate|end-of-candidates).*\n", "", near.localDescription.sdp)
    await far.setRemoteDescription(RTCSessionDescription(offer, "offer"))
    await far.setLocalDescription()
    port = re.search(r"(\d+) typ host", far.localDescription.sdp)[1]
    await join_ports(int(far_port), int(port))
    answer = far.localDescription.sdp.replace(f" {port} ", f" {near_port} ")
    changed = asyncio.Queue()
    near.on("connectionstatechange", lambda: changed.put_nowait(near.connectionState))
    await near.setRemoteDescription(RTCSessionDescription(answer, "answer"))
    while await changed.get() == "connecting":
        pass
    print(flush=True)
    await play(far.getReceivers()[0].track)


if __name__ == "__main__":
    asyncio.run(main(*sys.argv[1:]))
