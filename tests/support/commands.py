"""Running the command line as a user does."""

import json
import socket
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import av

MENDCAST = str(Path(sys.executable).with_name("mendcast"))


@contextmanager
def running(*arguments, program=MENDCAST, **options):
    process = subprocess.Popen([program, *arguments], stderr=subprocess.PIPE, **options)
    with process:
        try:
            yield process
        finally:
            process.kill()


def free_address():
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as probe:
        probe.bind(("127.0.0.1", 0))
        return f"127.0.0.1:{probe.getsockname()[1]}"


def wait_for_stats(path, reached=lambda row: True):
    for _ in range(600):
        lines = path.read_text().splitlines() if path.exists() else []
        if lines and reached(json.loads(lines[-1])):
            return
        time.sleep(0.05)
    raise AssertionError(f"{path} never showed the awaited state")


def lumas(path):
    with av.open(str(path)) as container:
        return [frame.to_ndarray()[: frame.height] for frame in container.decode(video=0)]
