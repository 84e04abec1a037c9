"""Paper 1's chapter."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from statistics import fmean

from ...client.settings import ReceiverSettings
from ...netem.model import LinkSettings
from ...server.settings import SenderSettings
from ..call import Ends
from ..papers import refresh
from ..papers.refresh import BITRATES, METHODS, Row, Trial
from ..papers.trials import pictures_shown
from ..simulate import Scenario
from . import published
from .bench import Bench
from .content import Cell, Chapter, Claim, Plot, Strip, Table, at_least, with_mean, worst_frame

_EVERY = 3  # pictures, for the paper's 10 fps
_LOSSES = (0.03, 0.05, 0.1, 0.2)
_COUNTS = (5, 10, 15, 20, 30, 45, 65)
_PREDICTION_RUNS = 200 / 30
_PREDICTED = [
    Trial(method, BITRATES[1], conceal=conceal)
    for method in ("adaptive", "auto")
    for conceal in ("above", "astec")
]
_SETTING = """10 fps, a row of macroblocks in each packet, independent loss, no feedback, and the
concealment that the paper assumes. The baselines and adaptive refresh the loss rate's share of the
macroblocks; simulated is paper 2's choice by simulated decoders; auto also chooses how many."""


class _Results:
    def __init__(self, bench: Bench, trials: Sequence[Trial], runs: int, label: str) -> None:
        clips = bench.footage.clips(_EVERY)
        jobs = {
            (name, trial): partial(refresh.measure, {name: clip}, [trial], runs)
            for trial in trials
            for name, clip in clips.items()
        }
        self.clips = [*clips]
        self._rows = bench.run(label, jobs)

    def row(self, clip: str, trial: Trial) -> Row:
        return self._rows[clip, trial][0]

    def mean(self, trial: Trial) -> float:
        return fmean(self.row(clip, trial).psnr for clip in self.clips)

    def lead(self, rate: float, loss: float) -> float:
        """Of `adaptive` over whichever baseline is better on each clip."""
        adaptive, *baselines = (Trial(way, rate, loss) for way in ("adaptive", "raster", "random"))
        better = (max(self.row(clip, each).psnr for each in baselines) for clip in self.clips)
        return self.mean(adaptive) - fmean(better)


def chapter(bench: Bench) -> Chapter:
    trials = [Trial(method, BITRATES[0]) for method in METHODS]
    trials += [Trial(method, BITRATES[1], loss) for loss in _LOSSES for method in METHODS]
    trials += [Trial("adaptive", rate, count=count) for rate in BITRATES for count in _COUNTS]
    results = _Results(bench, trials, bench.runs, "paper 1, methods")
    runs = bench.share_of_runs(_PREDICTION_RUNS)
    predicted = _Results(bench, _PREDICTED, runs, "paper 1, prediction")
    return Chapter(
        "Adaptive intra refresh (Wang, Zhang and Tu, 2003)",
        [*_claims(results), _prediction_claim(predicted, runs)],
        [
            _SETTING,
            *(_methods(results, rate) for rate in BITRATES),
            *_by_loss(results),
            _by_count(results),
            _prediction(predicted, runs),
            _strip(bench),
        ],
    )


def _claims(results: _Results) -> Iterator[Claim]:
    lead = fmean(results.lead(rate, 0.1) for rate in BITRATES)
    yield at_least("At 10 % loss adaptive leads the better baseline by 1 dB", lead, 1)
    for loss in (0.03, 0.05, 0.2):
        yield at_least(f"It leads at {100 * loss:g} % loss", results.lead(BITRATES[1], loss), 0)
    margins = [
        results.row(clip, Trial("auto", rate)).psnr
        - max(results.row(clip, Trial("adaptive", rate, count=count)).psnr for count in _COUNTS)
        for clip in results.clips
        for rate in BITRATES
    ]
    statement = "auto is no more than 0.1 dB under the best fixed count, on its worst clip"
    yield at_least(statement, min(margins), -0.1)


def _prediction_claim(results: _Results, runs: int) -> Claim:
    rows = [results.row(clip, _PREDICTED[0]) for clip in results.clips]
    error = max(((row.predicted_psnr or 0.0) - row.psnr for row in rows), key=abs)
    statement = f"ROPE predicts the mean of {runs} lossy decodes within 0.5 dB, on its worst clip"
    return Claim(statement, f"{error:+.2f} dB", abs(error) <= 0.5)


def _methods(results: _Results, rate: float) -> Table:
    rows = {
        clip: [results.row(clip, Trial(method, rate)).psnr for method in METHODS]
        for clip in results.clips
    }
    title = f"Luma PSNR at {rate / 1000:g} kbit/s and 10 % loss"
    columns = ["clip", *METHODS]
    return Table(f"{rate / 1000:g}k", title, columns, with_mean(rows), published.REFRESH[rate])


def _by_loss(results: _Results) -> tuple[Table, Plot]:
    title = f"Mean luma PSNR at {BITRATES[1] / 1000:g} kbit/s"
    lines = {
        method: [results.mean(Trial(method, BITRATES[1], loss)) for loss in _LOSSES]
        for method in METHODS
    }
    columns = ["method", *(f"{100 * loss:g} % loss" for loss in _LOSSES)]
    return (
        Table("loss", title, columns, [[method, *line] for method, line in lines.items()]),
        Plot(title, "loss, %", "dB", [100 * loss for loss in _LOSSES], lines),
    )


def _by_count(results: _Results) -> Table:
    rows: list[list[Cell]] = [
        [
            f"{rate / 1000:g}",
            *(results.mean(Trial("adaptive", rate, count=count)) for count in _COUNTS),
            results.mean(Trial("auto", rate)),
        ]
        for rate in BITRATES
    ]
    title = "Mean luma PSNR at 10 % loss, by macroblocks refreshed in each frame"
    return Table("count", title, ["kbit/s", *map(str, _COUNTS), "auto"], rows)


def _prediction(results: _Results, runs: int) -> Table:
    rows = {
        clip: [
            (row.predicted_psnr or 0.0) - row.psnr
            for row in (results.row(clip, trial) for trial in _PREDICTED)
        ]
        for clip in results.clips
    }
    title = f"ROPE's predicted PSNR less the mean of {runs} decodes, by refresh and concealment"
    columns = ["clip", *(f"{trial.method}, {trial.conceal}" for trial in _PREDICTED)]
    return Table("prediction", title, columns, with_mean(rows))


def _strip(bench: Bench) -> Strip:
    name = bench.footage.lead
    clip = bench.footage.clips(_EVERY)[name]
    sender = SenderSettings(max_bitrate=BITRATES[1], slices="row", fec="off")
    shown = {
        method: pictures_shown(
            clip,
            Scenario(
                LinkSettings(loss=0.1),
                Ends(replace(sender, refresh=method), ReceiverSettings(conceal="above")),
                feedback=False,
            ),
        )
        for method in ("off", *METHODS)
    }
    return worst_frame(f"{name} at 10 % loss", clip, shown)
