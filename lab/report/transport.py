"""Paper 2's chapter."""

from collections.abc import Iterator
from functools import partial
from typing import get_args

from ..clips import Clip
from ..papers import congestion, protection
from ..papers.congestion import CALL_BITRATE, CALLS, CONTROLS, LATENCY, LINK_RATES
from ..papers.protection import BITRATE, BURST, LOSSES, METHODS, Packetisation
from ..papers.trials import pictures_shown
from .bench import Bench
from .content import Cell, Chapter, Claim, Part, Plot, Strip, Table, at_least, worst_frame

_CHANNELS = {"random": None, "bursty": BURST}
_FORMULA_LOSSES = (0.1, 0.2, 0.3)
_TOLD_LOSS = 0.05
_TOLERANCE = 0.1
_LINKS = [*((rate, False) for rate in LINK_RATES), (LINK_RATES[0], True)]

Findings = tuple[list[Claim], list[Part]]


def chapter(bench: Bench) -> Chapter:
    name = bench.footage.lead
    clip = bench.footage.clips()[name]
    findings = [each(bench, clip) for each in (_formulas, _quality, _by_rows, _sharing)]
    setting = f"""The paper gives plots without figures, so there is no table to set beside these.
    They use {name} with an I frame every 50, through the real sender and receiver."""
    return Chapter(
        "Congestion control with error resilience (Ma, Zhi and Song, 2006)",
        [claim for claims, _ in findings for claim in claims],
        [setting, *(part for _, parts in findings for part in parts), _strip(name, clip)],
    )


def _formulas(bench: Bench, clip: Clip) -> Findings:
    runs = bench.share_of_runs(1 / 2)
    jobs = {
        (scheme, loss): partial(protection.residual_loss, clip, scheme, loss, runs, _TOLD_LOSS)
        for scheme in get_args(Packetisation)
        for loss in _FORMULA_LOSSES
    }
    results = bench.run("paper 2, formulas", jobs)
    rows: list[list[Cell]] = [
        [
            scheme,
            f"{100 * loss:g} %",
            each.packets,
            each.block,
            each.needed,
            100 * each.predicted,
            100 * each.measured,
        ]
        for (scheme, loss), each in results.items()
    ]

    def claim(scheme: Packetisation) -> Claim:
        pooled = [results[scheme, loss] for loss in _FORMULA_LOSSES]
        error = sum(each.measured for each in pooled) / sum(each.predicted for each in pooled) - 1
        statement = f"Residual loss of {scheme} is within {100 * _TOLERANCE:g} % of its formula"
        return Claim(statement, f"{100 * error:+.1f} %", abs(error) <= _TOLERANCE)

    columns = ["scheme", "loss", "packets", "mean N", "mean M or v", "formula, %", "measured, %"]
    title = f"Residual loss, with parity planned for {100 * _TOLD_LOSS:g} % so that some is left"
    return [*map(claim, get_args(Packetisation))], [Table("residual", title, columns, rows)]


def _quality(bench: Bench, clip: Clip) -> Findings:
    runs = bench.share_of_runs(1 / 5)
    jobs = {
        (channel, method, loss): partial(protection.quality, clip, method, loss, burst, runs)
        for channel, burst in _CHANNELS.items()
        for method in METHODS
        for loss in LOSSES
    }
    results = bench.run("paper 2, parity", jobs)

    def parts(channel: str) -> Iterator[Part]:
        lines = {way: [results[channel, way, loss].psnr for loss in LOSSES] for way in METHODS}
        rates = {way: max(results[channel, way, loss].bitrate for loss in LOSSES) for way in lines}
        rows: list[list[Cell]] = [[way, *lines[way], round(rates[way] / 1000)] for way in lines]
        columns = ["method", *(f"{100 * loss:g} %" for loss in LOSSES), "most kbit/s"]
        title = f"Luma PSNR under {channel} loss"
        yield Table(channel, title, columns, rows)
        yield Plot(title, "loss, %", "dB", [100 * loss for loss in LOSSES], lines, log_x=True)

    def lead(loss: float) -> float:
        alone = max(results["random", way, loss].psnr for way in ("no parity", "slices"))
        return results["random", "paper", loss].psnr - alone

    setting = f"""Every method has {BITRATE / 1000:g} kbit/s on the wire and no feedback. The sender
    knows the mean loss, but not that bursts last {BURST:g} packets. "slices" have 300 bytes and no
    parity; the other methods choose their packet size. Runs for each figure: {runs}."""
    claims = [
        at_least(f"The paper's policy leads slices alone at {100 * loss:g} % loss", lead(loss), 0)
        for loss in (0.001, 0.01, 0.1)
    ]
    return claims, [setting, *(part for channel in _CHANNELS for part in parts(channel))]


def _by_rows(bench: Bench, clip: Clip) -> Findings:
    """Slices of equal bytes do about equal harm when lost. Rows do not."""
    runs, losses = bench.share_of_runs(1 / 5), LOSSES[-3:]
    schemes = ("across", "interleaved", "unequal")
    jobs = {
        (way, loss): partial(protection.quality, clip, way, loss, None, runs, rows=True)
        for way in schemes
        for loss in losses
    }
    results = bench.run("paper 2, rows", jobs)
    rows = [[way, *(results[way, loss].psnr for loss in losses)] for way in schemes]
    columns = ["method", *(f"{100 * loss:g} %" for loss in losses)]
    return [], [Table("rows", "Luma PSNR under random loss, a row in each slice", columns, rows)]


def _sharing(bench: Bench, clip: Clip) -> Findings:
    runs, seconds = bench.share_of_runs(1 / 15), congestion.SECONDS * bench.footage.frames / 100
    jobs = {
        (rate, tcp, way): partial(congestion.share_link, clip, way, rate, tcp, runs, seconds)
        for rate, tcp in _LINKS
        for way in CONTROLS
    }
    results = bench.run("paper 2, congestion", jobs)
    rows: list[list[Cell]] = [
        [
            f"{rate / 1000:g} kbit/s{', with TCP' if tcp else ''}",
            way,
            100 * each.playable,
            each.psnr,
            100 * each.loss,
            round(each.bitrate / 1000),
            round(each.tcp_bitrate / 1000) if tcp else None,
        ]
        for (rate, tcp, way), each in results.items()
    ]
    lines = {
        way: [100 * results[rate, False, way].playable for rate in LINK_RATES] for way in CONTROLS
    }
    off, paper = lines["off"][-2], lines["paper"][-2]
    statement = f"On a link of {LINK_RATES[-2] / 1000:g} kbit/s, more frames play with control"
    setting = f"""{CALLS} calls of up to {CALL_BITRATE / 1000:g} kbit/s share a link with 100 ms of
    queue, 40 ms of delay and 1 % of bursty loss, for {seconds:g} s. Nothing is resent. A frame is
    playable if it is shown within {1000 * LATENCY:g} ms, exactly as it was coded."""
    columns = ["link", "control", "playable, %", "PSNR", "loss, %", "kbit/s each", "TCP kbit/s"]
    rates = [rate / 1000 for rate in LINK_RATES]
    return [Claim(statement, f"{paper:.0f} % against {off:.0f} %", paper > off)], [
        setting,
        Table("congestion", "A shared bottleneck", columns, rows, digits=1),
        Plot("Playable frames", "link, kbit/s", "% of frames", rates, lines),
    ]


def _strip(name: str, clip: Clip) -> Strip:
    shown = {way: pictures_shown(clip, protection.scenario(way, 0.1, BURST)) for way in METHODS}
    return worst_frame(f"{name} at 10 % bursty loss", clip, shown)
