"""A camera whose stream is coded already: for each picture that it reads, it sends a frame as RTP.

Usage: rtp_camera.py FRAMES PICTURE_BYTES PORT [COMMAND...]. FRAMES is a pickle of each frame's
units. COMMAND is what listens on PORT, and runs for as long as the camera.
"""

import pickle
import signal
import socket
import struct
import subprocess
import sys
from contextlib import ExitStack
from itertools import count
from pathlib import Path

from mendcast.common.nal.syntax import H264
from mendcast.common.rtp.copied_payload import pack

_PAYLOAD_BYTES, _FRAME_TICKS = 1180, 3000


def main(frames: str, picture_bytes: str, port: str, *command: str) -> None:
    signal.signal(signal.SIGTERM, lambda *_: sys.exit())
    with ExitStack() as closing:
        if command:
            listener = closing.enter_context(subprocess.Popen(command, stdin=subprocess.DEVNULL))
            closing.callback(listener.terminate)
        udp, numbers = closing.enter_context(socket.socket(type=socket.SOCK_DGRAM)), count()
        size = int(picture_bytes)
        if sys.stdin.buffer.peek().startswith(b"YUV4MPEG2"):
            sys.stdin.buffer.readline()
            size += len(b"FRAME\n")
        for index, units in enumerate(pickle.loads(Path(frames).read_bytes())):
            if not sys.stdin.buffer.read(size):
                return
            payloads = pack(H264, units, _PAYLOAD_BYTES)
            for at, payload in enumerate(payloads, 1):
                kind = 96 | 128 * (at == len(payloads))
                header = struct.pack("!BBHLL", 128, kind, next(numbers), index * _FRAME_TICKS, 1)
                udp.sendto(header + payload, ("127.0.0.1", int(port)))
        sys.stdin.buffer.read()


if __name__ == "__main__":
    main(*sys.argv[1:])
