"""The delay that mediamtx and a browser add: from `receive --output -` to Chromium's screen.

The built-in scene, with each frame's number drawn in it and a beep each second, crosses loopback.
The receiver also publishes it, and headless Chromium plays mediamtx's own page over WebRTC.
It uses examples/mediamtx.yml, and so its ports.
"""

import argparse
import subprocess
import tempfile
import threading
import time
from collections.abc import Generator
from contextlib import ExitStack, closing, contextmanager
from itertools import islice
from pathlib import Path
from typing import IO

import av
import numpy as np
from entrants import MENDCAST
from machine import CpuWatch
from peer_chromium import CHROMIUM
from playwright.sync_api import sync_playwright

from mendcast.common.sound.samples import SAMPLE_RATE
from mendcast.media.frames import frame_of
from mendcast.media.sound.frames import audio_frame_of
from mendcast.media.sources.opening import open_source

SETTINGS = Path(__file__).parents[2] / "examples" / "mediamtx.yml"
LINK, SERVER, PAGE = "127.0.0.1:5004", "rtsp://127.0.0.1:8554/show", "http://127.0.0.1:8889/show/"
WIDTH, HEIGHT, FPS, BITS = 640, 360, 30, 16
SETTLING, STARTING = 6, 15  # seconds: for the browser's buffers, and at most for the programs
CASES = {"picture": [], "with sound": ["--audio"], "copied, with sound": ["--audio", "--copy"]}
_FLAGS = [
    "--disable-gpu",
    "--autoplay-policy=no-user-gesture-required",
    "--allow-loopback-in-peer-connection",
    "--disable-features=WebRtcHideLocalIpsWithMdns",
]


def write_clip(path: Path, seconds: int) -> None:
    moments = np.arange(SAMPLE_RATE)[:, None] / SAMPLE_RATE
    beep = (0.6 * np.sin(2 * np.pi * 1000 * moments) * (moments < 0.05)).astype(np.float32)
    with av.open(str(path), "w") as file, closing(open_source("scene")) as scene:
        camera = {"preset": "ultrafast", "tune": "zerolatency", "g": str(FPS), "b": "1M"}
        video = file.add_stream("libx264", FPS, camera, width=WIDTH, height=HEIGHT)
        sound = file.add_stream("pcm_s16le", SAMPLE_RATE, layout="mono")
        for number, picture in enumerate(islice(scene, seconds * FPS)):
            luma = picture.y.copy()
            luma[:16] = np.repeat(16 + 219 * (number >> np.arange(BITS) & 1), WIDTH // BITS)
            frame = frame_of((luma, *picture.planes[1:]), scene.format)
            frame.pts = number
            file.mux(video.encode(frame))
            start = number * SAMPLE_RATE // FPS
            samples = beep[start % SAMPLE_RATE :][: SAMPLE_RATE // FPS]
            file.mux(sound.encode(audio_frame_of(samples, start, "s16")))


@contextmanager
def running(*command: object, **options: object) -> Generator[subprocess.Popen]:
    with subprocess.Popen([*map(str, command)], **options) as process:
        try:
            yield process
        finally:
            process.kill()


def note_pictures(y4m: IO[bytes], times: dict[int, float]) -> None:
    y4m.readline()
    while y4m.readline() and len(data := y4m.read(size := WIDTH * HEIGHT * 3 // 2)) == size:
        marks = data[8 * WIDTH + WIDTH // BITS // 2 : 9 * WIDTH : WIDTH // BITS]
        times.setdefault(sum((mark > 128) << bit for bit, mark in enumerate(marks)), time.time())


def measure(clip: Path, flags: list[str], seconds: int) -> str:
    received: dict[int, float] = {}
    with ExitStack() as stack:
        browser = stack.enter_context(sync_playwright()).chromium
        page = browser.launch(executable_path=CHROMIUM, args=_FLAGS).new_page()
        page.set_viewport_size({"width": WIDTH, "height": HEIGHT})
        stack.enter_context(running("mediamtx", SETTINGS, stdout=subprocess.DEVNULL))
        receive = MENDCAST, "receive", LINK, "--output", SERVER, "--output", "-"
        receiver = stack.enter_context(running(*receive, stdout=subprocess.PIPE))
        threading.Thread(target=note_pictures, args=(receiver.stdout, received)).start()
        stack.enter_context(running(MENDCAST, "send", clip, LINK, *flags))
        time.sleep(3)
        page.goto(PAGE)
        page.wait_for_function("document.querySelector('video').videoWidth > 0")
        time.sleep(SETTLING)
        watch = CpuWatch()
        seen = page.evaluate(Path(__file__).with_suffix(".js").read_text(), [seconds, BITS])
        busy = watch.busy
    delays = [1000 * (at - received[number]) for number, at in seen["pictures"]]
    median, p95 = np.percentile(delays, [50, 95])
    line = f"median {median:3.0f} ms, 95 % {p95:3.0f} ms, {len(delays) / seconds:.1f} fps"
    if seen["beeps"]:
        numbers, times = np.array(seen["pictures"]).T
        due = np.interp(seen["beeps"], times, numbers)  # the frame on screen at each beep
        behind = np.median((due + FPS / 2) % FPS - FPS / 2) / FPS
        line += f", sound {1000 * behind:+.0f} ms from the picture"
    return f"{line}, cores {busy:.0%} busy"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=int, default=15)
    seconds = parser.parse_args().seconds
    with tempfile.TemporaryDirectory() as folder:
        write_clip(clip := Path(folder) / "numbered.mov", STARTING + SETTLING + seconds)
        for name, flags in CASES.items():
            print(f"{name:20}", measure(clip, flags, seconds), flush=True)


if __name__ == "__main__":
    main()
