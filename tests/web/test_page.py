"""The dashboard in a real browser."""

import asyncio
import re
from dataclasses import replace

import numpy as np
import pytest
from playwright.async_api import expect

from mendcast.common.net.address import Address
from mendcast.lab.links import BondedLink
from mendcast.netem.settings import LinkSettings
from mendcast.web import demo as comparison
from support.browser import PATIENCE_MS, browser_page, free_tcp_port, needs_browser
from support.commands import free_address, running
from support.dashboards import SmallSource, figures_when, in_background, keep_sending

pytestmark = needs_browser
expect.set_options(timeout=PATIENCE_MS)

MOVES = """async (canvas) => {
  const seen = new Set();
  for (let tries = 0; tries < 600 && seen.size < 6; tries++) {
    seen.add(canvas.toDataURL());
    await new Promise((wake) => setTimeout(wake, 100));
  }
  return seen.size;
}"""
# The clip has no such colour, so it can only come from the outline of concealed macroblocks.
SHOWS_RED = """async (canvas) => {
  for (let tries = 0; tries < 600; tries++) {
    const copy = new OffscreenCanvas(canvas.width, canvas.height).getContext("2d");
    copy.drawImage(canvas, 0, 0);
    const pixels = copy.getImageData(0, 0, canvas.width, canvas.height).data;
    let count = 0;
    for (let at = 0; at < pixels.length; at += 4) count += pixels[at] > pixels[at + 1] + 70;
    if (count > canvas.width) return true;
    await new Promise((wake) => setTimeout(wake, 50));
  }
  return false;
}"""
# The height, as a share of the plot's, of a line in pure red at each of three ages.
RED_LINE = """async () => {
  const { Plot } = await import("./plot.js");
  const canvas = document.body.appendChild(document.createElement("canvas"));
  canvas.style = "width: 354px; height: 138px; position: fixed; left: 0";
  const plot = new Plot(canvas, { lines: [{ colour: "#f00" }], scale: 1, span: [0, 1] }, 30);
  plot.show([-30, -20, -15, -10, 0], [[2, 2, null, 8, 8]]);
  const pixels = canvas.getContext("2d").getImageData(42, 12, 300, 100).data;
  return [50, 150, 250].map((column) => {
    const row = [...Array(100).keys()].find((row) => pixels[4 * (300 * row + column)] > 200);
    return row === undefined ? null : 1 - (row + 1) / 100;
  });
}"""
C_LOCALE = "Object.defineProperty(Navigator.prototype, 'language', { value: 'C' })"
CENTRE = """(canvas) => {
  const copy = new OffscreenCanvas(canvas.width, canvas.height).getContext("2d");
  copy.drawImage(canvas, 0, 0);
  return [...copy.getImageData(canvas.width / 2, canvas.height / 2, 1, 1).data.slice(0, 3)];
}"""


@pytest.mark.slow
async def test_the_videos_move_and_the_controls_change_the_link(monkeypatch):
    plain, protected = comparison._LABELS
    monkeypatch.setattr(comparison, "_LABELS", (replace(plain, detail="<i>a</i>"), protected))
    address = Address("127.0.0.1", free_tcp_port())
    url = f"http://{address}"
    demo = comparison.compare_on_loopback(SmallSource(), 3e5, 0.5, LinkSettings(), address, None)
    async with browser_page() as page, in_background(demo):
        await figures_when(url, lambda figures: figures["psnr_decibels", "plain"] > 30)
        await page.goto(url)
        await expect(page.locator("#status")).to_have_text("Live")
        await expect(page.locator(".screen .detail").first).to_have_text("<i>a</i>")
        canvases = await page.locator(".screen canvas").all()
        assert await asyncio.gather(*(canvas.evaluate(MOVES) for canvas in canvases)) == [6, 6]
        lost = page.locator(".chart li", has_text="protection off, before repair").locator("b")
        await expect(lost).to_have_text("0.0 %")

        await page.get_by_label("Loss").fill("60")
        await expect(page.locator("output").first).to_have_text("30.0 %")
        await expect(lost).to_have_text(re.compile(r"^[2-9]\d\.\d %$"))
        assert await canvases[0].evaluate(SHOWS_RED)

        await page.get_by_role("button", name="Satellite").click()
        capacity = page.locator(".chart li", has_text="link capacity").locator("b")
        await expect(capacity).to_have_text("2.00 Mbit/s")
        await expect(page.get_by_role("button", pressed=True)).to_have_text("Satellite")

        await page.get_by_role("button", name="On the move").click()
        await expect(capacity).not_to_have_text(re.compile("2.00 Mbit/s|\N{EN DASH}"))
        await expect(page.locator("output").last).to_have_text("varies")
        await expect(page.get_by_role("button", pressed=True)).to_have_text("On the move")

        heights = pytest.approx([2 / 8 / 1.12, None, 1 / 1.12], abs=0.02)
        assert await page.evaluate(RED_LINE) == heights

        await page.set_viewport_size({"width": 360, "height": 740})
        assert await page.evaluate("document.documentElement.scrollWidth") == 360
        await page.close()


async def test_receive_shows_a_real_stream_in_its_true_colours():
    listen, port, colour = free_address(), free_tcp_port(), (200, 120, 40)

    with running("receive", listen, "--latency", "1s", "--web-address", str(port)) as receiver:
        url = f"http://127.0.0.1:{port}"
        async with browser_page() as page:
            await figures_when(url, lambda figures: figures["frames_total", "mendcast"] == 0)
            await page.add_init_script(C_LOCALE)
            await page.goto(url)
            await expect(page.get_by_text("Waiting for a sender")).to_be_visible()
            await expect(page.locator("#link")).to_be_hidden()
            async with in_background(keep_sending(listen, colour)):
                canvas = page.locator(".screen canvas")
                await expect(canvas).to_have_attribute("width", "128")
                assert np.allclose(await canvas.evaluate(CENTRE), colour, atol=5)
                await expect(page.locator(".figures")).to_have_text(
                    re.compile(r"^\d+ fps · age \d+ ms$")
                )
        receiver.terminate()
        assert receiver.communicate()[1].decode() == f"mendcast: the dashboard is at {url}\n"
        assert receiver.returncode == 0


@pytest.mark.slow
async def test_a_visitor_cuts_a_link_and_only_the_bonded_picture_goes_on():
    address, link = Address("127.0.0.1", free_tcp_port()), LinkSettings(delay=0.01)
    url, bond = f"http://{address}", [BondedLink(link)] * 2
    demo = comparison.compare_on_loopback(SmallSource(), 3e5, 0.5, link, address, None, bond)
    async with browser_page(360) as page, in_background(demo):
        await figures_when(url, lambda figures: figures["path_round_trip_seconds", "mendcast"])
        await page.goto(url)
        await page.get_by_role("button", name="Cut link 1").click()
        await expect(page.locator("#paths .state")).to_have_text(["down", "active"])
        plain, bonded = await page.locator(".screen").all()
        await expect(plain.get_by_text("Waiting for a sender")).to_be_visible()
        assert await bonded.locator("canvas").evaluate(MOVES) == 6
        await page.get_by_role("button", name="Restore link 1").click()
        await expect(page.locator("#paths .state").first).to_have_text(re.compile("active|spare"))
        assert await page.evaluate("document.documentElement.scrollWidth") == 360
        await page.close()
