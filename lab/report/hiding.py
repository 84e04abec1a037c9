"""Paper 4's chapter."""

from collections.abc import Iterator
from functools import partial

from ...codec.hiding.salvage import Verdict
from ..papers import hiding
from ..papers.hiding import BITRATES, ERROR_RATES, METHODS, Detection, Trial
from ..papers.trials import pictures_shown
from . import published
from .bench import Bench
from .content import Cell, Chapter, Claim, Part, Plot, Strip, Table, at_least, worst_frame

_PAPERS_RATE = 1e-5
_PAPERS_RUNS = 20 / 30
_COLUMNS = ["clean", "clean, hiding", *METHODS]
_SETTING = """30 fps, independent bit errors in whole datagrams, no parity and no feedback, through
the real sender and receiver. blind and drop have no indicators. detect has the paper's steps; mend,
the default, first looks for the flipped bit. Runs for each figure: {} at 1e-5, and {} elsewhere."""


def _trials(rate: float, rows: bool = False) -> list[Trial]:
    clean = [Trial(method, rate, 0.0, rows) for method in ("blind", "mend")]
    return clean + [Trial(method, rate, _PAPERS_RATE, rows) for method in METHODS]


def chapter(bench: Bench) -> Chapter:
    clips, lead = bench.footage.clips(), bench.footage.lead
    runs, fewer = bench.share_of_runs(_PAPERS_RUNS), bench.share_of_runs(_PAPERS_RUNS / 2)
    cases = [(name, rate, False) for name in clips for rate in BITRATES]
    cases += [(lead, rate, True) for rate in BITRATES]
    trials = [(name, trial) for name, rate, rows in cases for trial in _trials(rate, rows)]
    trials += [(lead, trial) for trial in _sweep()]
    jobs = {
        (name, trial): partial(
            hiding.quality, clips[name], trial, runs if trial.ber == _PAPERS_RATE else fewer
        )
        for name, trial in trials
    }
    psnr = {key: summary.psnr for key, summary in bench.run("paper 4, quality", jobs).items()}
    table = {case: [psnr[case[0], trial] for trial in _trials(*case[1:])] for case in cases}
    rows: list[list[Cell]] = [
        [f"{name}{', a row in each slice' if by_row else ''}", round(rate / 1000), *values]
        for (name, rate, by_row), values in table.items()
    ]
    title = "Luma PSNR on a clean link, and at a bit error rate of 1e-5"
    return Chapter(
        "Error detection by data hiding (Wang and Yang, 2004)",
        [claim for rate in BITRATES for claim in _claims(lead, rate, table[lead, rate, False])],
        [
            _SETTING.format(runs, fewer),
            Table("quality", title, ["clip", "kbit/s", *_COLUMNS], rows, published.HIDING),
            *_by_error_rate({trial: psnr[lead, trial] for trial in _sweep()}),
            *_detection(bench, runs),
            _strip(bench),
        ],
    )


def _sweep() -> list[Trial]:
    return [Trial(way, rate, ber) for rate in BITRATES for way in METHODS for ber in ERROR_RATES]


def _claims(clip: str, rate: float, values: list[float]) -> Iterator[Claim]:
    psnr, where = dict(zip(_COLUMNS, values, strict=True)), f"{clip} at {rate / 1000:g} kbit/s"
    cost = psnr["clean, hiding"] - psnr["clean"]
    yield at_least(f"{where}: hiding costs at most 0.4 dB on a clean link", cost, -0.4)
    for method, name in (("mend", "the default"), ("detect", "the paper's detector")):
        gain = psnr[method] - psnr["blind"]
        yield at_least(f"{where}: {name} leads blind decoding by 2 dB at 1e-5", gain, 2)
    yield at_least(f"{where}: the default leads dropping", psnr["mend"] - psnr["drop"], 0)


def _by_error_rate(psnr: dict[Trial, float]) -> Iterator[Part]:
    for rate in BITRATES:
        lines = {way: [psnr[Trial(way, rate, ber)] for ber in ERROR_RATES] for way in METHODS}
        title = f"Luma PSNR at {rate / 1000:g} kbit/s"
        columns = ["method", *(f"{ber:.0e}" for ber in ERROR_RATES)]
        yield Table(f"{rate / 1000:g}k", title, columns, [[way, *lines[way]] for way in lines])
        yield Plot(title, "bit error rate", "dB", ERROR_RATES, lines, log_x=True)


def _detection(bench: Bench, runs: int) -> Iterator[Part]:
    clip = bench.footage.clips()[bench.footage.lead]
    jobs = {
        trial: partial(hiding.detection, clip, trial, runs)
        for trial in _sweep()
        if trial.method in ("detect", "mend")
    }
    rows: list[list[Cell]] = [
        [trial.method, round(trial.bitrate / 1000), f"{trial.ber:.0e}", *_rates(found)]
        for trial, found in bench.run("paper 4, detection", jobs).items()
    ]
    yield """Of damaged slices: the share that the indicators or the syntax gave away, and what
    became of them. False alarms are sound slices that were refused. Of macroblocks that blind
    decoding shows wrong, "caught" is the share no longer shown wrong; of those that it shows right
    in a damaged slice, "discarded" is the share concealed all the same. Shares are per cent."""
    outcomes = [verdict.name.lower() for verdict in Verdict if verdict is not Verdict.UNNOTICED]
    columns = ["method", "kbit/s", "bit errors", "slices", "detected", *outcomes]
    yield Table(
        "detection", "Detection", [*columns, "false alarms", "caught", "discarded"], rows, digits=1
    )


def _rates(found: Detection) -> list[Cell]:
    def share(part: int, whole: int) -> float | None:
        return 100 * part / whole if whole else None

    slices = found.verdicts.total()
    noticed = [found.verdicts[verdict] for verdict in Verdict if verdict is not Verdict.UNNOTICED]
    return [
        slices,
        *(share(count, slices) for count in (sum(noticed), *noticed)),
        share(found.sound_slices_refused, found.sound_slices),
        share(found.wrong_blindly - found.wrong, found.wrong_blindly),
        share(found.discarded, found.right_blindly),
    ]


def _strip(bench: Bench) -> Strip:
    name = bench.footage.lead
    clip = bench.footage.clips()[name]
    shown = {
        method: pictures_shown(clip, Trial(method, BITRATES[1], _PAPERS_RATE).scenario)
        for method in METHODS
    }
    return worst_frame(f"{name} at {BITRATES[1] / 1000:g} kbit/s and 1e-5", clip, shown)
