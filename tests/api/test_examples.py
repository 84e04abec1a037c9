"""The examples, run as programs."""

import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from support.browser import browser_page, free_tcp_port, needs_browser
from support.commands import free_address, running
from support.dashboards import in_background, keep_sending

EXAMPLES = Path(__file__).parents[2] / "examples"
# aiortc offers every address but loopback, which is the one that every test machine has.
ON_LOOPBACK = (
    "import aioice.ice, runpy, sys; aioice.ice.get_host_addresses = lambda **_: ['127.0.0.1'];"
    "del sys.argv[0]; runpy.run_path(sys.argv[0])"
)
CENTRE = """(video) => {
  const copy = new OffscreenCanvas(1, 1).getContext("2d");
  copy.drawImage(video, 0, 0, 1, 1);
  return [...copy.getImageData(0, 0, 1, 1).data.slice(0, 3)];
}"""


def python(*arguments):
    return running(*arguments, program=sys.executable, stdout=subprocess.PIPE, text=True)


def test_one_example_sends_to_the_other():
    with python(EXAMPLES / "receive_frames.py", "127.0.0.1:0") as receiver:
        port = receiver.stdout.readline().split()[-1]
        with python(EXAMPLES / "send_frames.py", f"127.0.0.1:{port}", "1") as sender:
            assert re.fullmatch(
                r"sent \d+ frames in \d+ bytes\n", sender.communicate(timeout=60)[0]
            )
        report = receiver.communicate(timeout=60)[0]
    # A disc of luma 193 on a ground of 40 covers 6.5 % of the picture.
    brightness = [int(level) for level in re.findall(r"brightness (\d+)", report)]
    assert len(brightness) >= 10
    assert np.allclose(brightness, 50, atol=3)
    assert report.endswith("frames, 0 packets lost on the way\n")


@needs_browser
@pytest.mark.slow
async def test_a_browser_plays_a_received_stream():
    listen, port, colour = free_address(), free_tcp_port(), (40, 120, 200)

    with python("-c", ON_LOOPBACK, EXAMPLES / "to_browser.py", listen, str(port)) as example:
        url = example.stdout.readline().split()[-1]
        async with browser_page() as page, in_background(keep_sending(listen, colour)):
            await page.goto(url)
            await page.wait_for_function("document.querySelector('video').currentTime > 0.5")
            video = page.locator("video")
            assert await video.evaluate("(video) => video.videoWidth") == 128
            assert np.allclose(await video.evaluate(CENTRE), colour, atol=16)
