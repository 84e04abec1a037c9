"""Sound and data for a benchmark that has everything on. As a program, it sends the data."""

import socket
import subprocess
import sys
import time
from pathlib import Path

KEY = "a benchmark's passphrase"
MESSAGES_A_SECOND, MESSAGE_BYTES = 50, 40


def with_sound(clip: Path | str, folder: str) -> Path:
    """The same pictures, and pink noise, which is as hard to code as any sound."""
    path, noise = Path(folder, "with-sound.nut"), "anoisesrc=color=pink:seed=1"
    inputs = "-i", clip, "-f", "lavfi", "-i", noise
    coding = "-c:v", "rawvideo", "-c:a", "pcm_s16le", "-shortest"
    subprocess.run(["ffmpeg", "-v", "error", *inputs, *coding, path], check=True)
    return path


def chatter(port: int) -> list[str]:
    """A command that sends datagrams into the tunnel at this port of loopback."""
    return [sys.executable, __file__, "send", str(port)]


def echo(port: int) -> list[str]:
    """A command that answers each."""
    return [sys.executable, __file__, "echo", str(port)]


def main(role: str, port: str) -> None:
    udp, address = socket.socket(type=socket.SOCK_DGRAM), ("127.0.0.1", int(port))
    if role == "echo":
        udp.bind(address)
        while True:
            udp.sendto(*udp.recvfrom(MESSAGE_BYTES))
    while True:
        udp.sendto(bytes(MESSAGE_BYTES), address)
        time.sleep(1 / MESSAGES_A_SECOND)


if __name__ == "__main__":
    main(*sys.argv[1:])
