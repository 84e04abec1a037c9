"""Real servers on loopback, for as long as a test needs them."""

import os
import shutil
import socket
import subprocess
import threading
import time
from contextlib import contextmanager
from http.server import HTTPServer
from pathlib import Path

import numpy as np
import pytest

from .commands import free_address, running
from .media import QUADRANTS

NGINX_RTMP = "/usr/lib/nginx/modules/ngx_rtmp_module.so"
MEDIAMTX_SETTINGS = Path(__file__).parents[2] / "examples" / "mediamtx.yml"


def needs(*programs):
    missing = [name for name in programs if not (shutil.which(name) or os.path.exists(name))]
    return pytest.mark.skipif(bool(missing), reason=f"needs {', '.join(missing)}")


def wait_until(reached, seconds=30):
    give_up = time.monotonic() + seconds
    while not reached():
        assert time.monotonic() < give_up, "the awaited state never came"
        time.sleep(0.02)


def free_tcp_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def wait_for_listener(port, protocol="tcp"):
    """Without connecting, since ffmpeg serves only its first caller."""
    idle = f":{port:04X} 00000000:0000"
    wait_until(lambda: idle in Path(f"/proc/net/{protocol}").read_text())


@contextmanager
def http_server(handler):
    """Gives HOST:PORT."""
    with HTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        try:
            yield f"127.0.0.1:{server.server_port}"
        finally:
            server.shutdown()


@contextmanager
def nginx(folder, port):
    """Takes streams at rtmp://127.0.0.1:PORT/live/NAME."""
    settings = folder / "nginx.conf"
    settings.write_text(
        f"load_module {NGINX_RTMP}; daemon off; master_process off; pid nginx.pid; events {{}}\n"
        f"rtmp {{ access_log off; server {{ listen 127.0.0.1:{port};\n"
        "application live { live on; } } }\n"
    )
    with running("-p", folder, "-e", "nginx.log", "-c", settings, program="nginx") as server:
        wait_for_listener(port)
        yield server


@contextmanager
def mediamtx(folder):
    """As in the manual, but on free ports. Gives a stream's RTSP URL, its page and the log."""
    rtsp, web, log = free_tcp_port(), free_tcp_port(), folder / "mediamtx.log"
    changes = {
        "MTX_RTSPADDRESS": f"127.0.0.1:{rtsp}",
        "MTX_WEBRTCADDRESS": f"127.0.0.1:{web}",
        "MTX_WEBRTCLOCALUDPADDRESS": free_address(),
    }
    with (
        log.open("w") as lines,
        running(MEDIAMTX_SETTINGS, program="mediamtx", env=os.environ | changes, stdout=lines),
    ):
        wait_for_listener(rtsp)
        wait_for_listener(web)
        yield f"rtsp://127.0.0.1:{rtsp}/show", f"http://127.0.0.1:{web}/show/", log


@contextmanager
def xvfb(*arguments):
    """Gives the value for DISPLAY."""
    command = ["Xvfb", "-displayfd", "1", "-noreset", *arguments]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as server:
        try:
            yield f":{int(server.stdout.readline())}"
        finally:
            server.terminate()


def xdotool(*arguments):
    return subprocess.run(["xdotool", *arguments], capture_output=True, text=True).stdout.strip()


def press_until(key, reached):
    """A window manager drops a key that comes while it reloads the keyboard's map."""

    def pressed_enough():
        xdotool("mousemove", "9", "9", "key", key)
        return reached()

    wait_until(pressed_enough)


def quadrant_area(folder, width, height, tolerance=5):
    """Pixels of the rarest of the quadrants' colours, on an Xvfb whose -fbdir is `folder`."""
    memory = np.fromfile(folder / "Xvfb_screen0", np.uint8)[-width * height * 4 :]
    pixels = memory.reshape(-1, 4)[:, 2::-1].astype(np.int16)
    return min((abs(pixels - rgb).max(1) < tolerance).sum() for rgb in QUADRANTS.reshape(4, 3))
