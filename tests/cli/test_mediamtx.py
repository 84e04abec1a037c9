"""A real mediamtx: between a receiver and a browser, and as a sender's camera."""

import asyncio

import pytest

from support.browser import browser_page, needs_browser
from support.cameras import digests
from support.commands import free_address, running, wait_for_stats
from support.media import read_frames
from support.servers import mediamtx, needs, wait_until
from support.sounds import pitch_of, played, write_clapper

pytestmark = needs("mediamtx")

_SEES_A_FLASH_END = """() => {
    const canvas = new OffscreenCanvas(1, 1).getContext("2d");
    canvas.drawImage(document.querySelector("video"), 0, 0, 1, 1);
    const [red] = canvas.getImageData(0, 0, 1, 1).data;
    window.flashed ||= red > 240;
    return window.flashed && Math.abs(red - 60) < 15;
}"""
_LISTEN = """() => {
    const context = new AudioContext({sampleRate: 48000});
    window.ear = new AnalyserNode(context, {fftSize: 4096});
    context.createMediaStreamSource(document.querySelector("video").srcObject).connect(ear);
}"""
_HEARS_THE_HUM = """() => {
    const levels = new Float32Array(ear.frequencyBinCount);
    ear.getFloatFrequencyData(levels);
    const loudest = Math.max(...levels);
    return loudest > -45 && Math.abs(levels.indexOf(loudest) * 48000 / ear.fftSize - 300) < 12;
}"""


def wait_for_stream(log):
    wait_until(lambda: "is publishing" in log.read_text())


@needs_browser
@pytest.mark.slow
def test_a_browser_plays_what_a_receiver_publishes(tmp_path):
    async def watch(address, log):
        async with browser_page() as page:
            await asyncio.to_thread(wait_for_stream, log)
            await page.route("**/favicon.ico", lambda route: route.fulfill())  # it has none
            await page.goto(address)
            await page.wait_for_function(_SEES_A_FLASH_END)
            await page.evaluate(_LISTEN)
            await page.wait_for_function(_HEARS_THE_HUM)

    address, source = free_address(), write_clapper(tmp_path / "in.mp4", 2)
    with (
        mediamtx(tmp_path) as (url, page, log),
        running("receive", address, "--output", url),
        running("send", source, address, "--audio", "--loop"),
    ):
        asyncio.run(watch(page, log))


@needs("ffmpeg")
@pytest.mark.parametrize("flags", [[], ["--copy"]], ids=["coded", "copied"])
@pytest.mark.slow
def test_it_serves_as_a_camera_with_sound(tmp_path, flags):
    address, stats, recording = free_address(), tmp_path / "stats", tmp_path / "out.mp4"
    source = write_clapper(tmp_path / "in.mp4", 2)
    camera = "-v", "fatal", "-nostdin", "-re", "-stream_loop", "-1", "-i", source, "-c", "copy"
    with (
        mediamtx(tmp_path) as (url, _, log),
        running(*camera, "-f", "rtsp", "-rtsp_transport", "tcp", url, program="ffmpeg"),
        running("receive", address, "--once", "--output", recording, "--stats", stats) as far,
    ):
        wait_for_stream(log)
        with running("send", url, address, "--audio", *flags) as near:
            wait_for_stats(
                stats, lambda row: row["exact_frames"] >= 5 and row["sound_seconds"] > 0.3
            )
            near.terminate()
            assert (near.wait(30), far.wait(30)) == (0, 0)
    frames = read_frames(recording)
    assert pitch_of(played(recording)[1]) == pytest.approx(300, abs=5)
    assert min(abs(frame.to_ndarray(format="gray").mean() - 60) for frame in frames) < 3
    if flags:
        assert {*digests(frames)} <= {*digests(read_frames(source))}
