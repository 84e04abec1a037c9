"""Two aiortc peers with `mendcast netem` between them: I420 in, I420 out.

Usage: webrtc.py WIDTH HEIGHT FPS CODEC BITRATE MENDCAST [NETEM FLAGS]
"""

import asyncio
import re
import signal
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
from stage import free_port

WIDTH, HEIGHT, FPS = map(int, sys.argv[1:4])
CODEC, BITRATE, MENDCAST, *NETEM = sys.argv[4:]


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


async def main() -> None:
    aioice.ice.get_host_addresses = lambda *_, **__: ["127.0.0.1"]
    for codec in (h264, vpx):
        codec.DEFAULT_BITRATE = codec.MAX_BITRATE = int(BITRATE)
        codec.MIN_BITRATE = min(codec.MIN_BITRATE, int(BITRATE))
    near, far = (RTCPeerConnection(RTCConfiguration(iceServers=[])) for _ in range(2))
    offered = RTCRtpSender.getCapabilities("video").codecs
    wanted = [codec for codec in offered if codec.name in (CODEC, "rtx")]
    near.addTransceiver(StandardInput(), "sendonly").setCodecPreferences(wanted)
    await near.setLocalDescription()
    # The far peer is told no address, and the near one only the relay's.
    offer = re.sub(r"a=(candidate|end-of-candidates).*\n", "", near.localDescription.sdp)
    await far.setRemoteDescription(RTCSessionDescription(offer, "offer"))
    await far.setLocalDescription()
    port, relay = re.search(r"(\d+) typ host", far.localDescription.sdp)[1], free_port()
    ends = f"127.0.0.1:{relay}", f"127.0.0.1:{port}"
    link = await asyncio.create_subprocess_exec(
        MENDCAST, "netem", *ends, *NETEM, stderr=asyncio.subprocess.PIPE
    )
    asyncio.get_running_loop().add_signal_handler(signal.SIGTERM, asyncio.current_task().cancel)
    try:
        await link.stderr.readline()
        answer = far.localDescription.sdp.replace(f" {port} ", f" {relay} ")
        await near.setRemoteDescription(RTCSessionDescription(answer, "answer"))
        await play(far.getReceivers()[0].track)
    finally:
        link.terminate()
        signal.raise_signal(signal.SIGKILL)  # a thread is blocked on standard input


asyncio.run(main())
