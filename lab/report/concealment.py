"""Paper 3's chapter."""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import pairwise
from statistics import fmean

from ..papers import concealment
from ..papers.concealment import LOSSES, QP, Setting
from . import published
from .bench import Bench
from .content import Chapter, Claim, Plot, Strip, Table, at_least, with_mean, worst_frame

_SPATIAL = ("bi", "di", "casec", "rca")
_TEMPORAL = ("tr", "sma", "bma", "tmbma")
_ADAPTIVE = ("by-frame-type", "astec-paper", "astec", "astec+map")
_FFMPEG = ("ffmpeg", "ffmpeg-favor-inter")
_ALL_INTRA, _DISPERSED = Setting(1, 0.2), Setting(1, 0.2, "dispersed")
_IPPP, _MIXED = Setting(None, 0.1), Setting(5, 0.2)
_PLAN: dict[Setting, Sequence[str]] = {
    _ALL_INTRA: _SPATIAL,
    _DISPERSED: _SPATIAL,
    _IPPP: (*_TEMPORAL, *_FFMPEG, "astec"),
    **{Setting(5, loss): _ADAPTIVE for loss in LOSSES},
    _MIXED: (*_ADAPTIVE, *_FFMPEG),
}
_SETTING = f"""QP {QP}, a row of macroblocks in each packet, and independent loss. Every method
decodes the same damaged streams. astec-paper has only the paper's steps; astec is the default."""


class _Results:
    def __init__(self, bench: Bench) -> None:
        clips = bench.footage.clips()
        jobs = {
            (name, setting): partial(concealment.compare, {name: clip}, [setting], ways, bench.runs)
            for setting, ways in _PLAN.items()
            for name, clip in clips.items()
        }
        rows = (row for each in bench.run("paper 3", jobs).values() for row in each)
        self._psnr = {(row.clip, row.setting, row.method): row.psnr for row in rows}
        self._clips = [*clips]

    def mean(self, setting: Setting, method: str) -> float:
        return fmean(self._psnr[clip, setting, method] for clip in self._clips)

    def lead(self, setting: Setting, method: str, *others: str) -> float:
        return self.mean(setting, method) - max(self.mean(setting, other) for other in others)

    def table(
        self, name: str, title: str, of: Setting, ways: Sequence[str], beside: Table | None = None
    ) -> Table:
        rows = {clip: [self._psnr[clip, of, way] for way in ways] for clip in self._clips}
        return Table(name, f"Luma PSNR, {title}", ["clip", *ways], with_mean(rows), beside)


def chapter(bench: Bench) -> Chapter:
    results = _Results(bench)
    table = results.table
    return Chapter(
        "Adaptive spatio-temporal concealment (He, Xian, Deng and Weng, 2010)",
        [*_claims(results)],
        [
            _SETTING,
            table("spatial", "all intra at 20 % loss", _ALL_INTRA, _SPATIAL, published.SPATIAL),
            table("spatial-fmo", "the same with dispersed FMO", _DISPERSED, _SPATIAL),
            _strip(bench, "all intra", _ALL_INTRA, _SPATIAL),
            table("temporal", "IPPP at 10 % loss", _IPPP, _TEMPORAL, published.TEMPORAL),
            _strip(bench, "IPPP", _IPPP, _TEMPORAL),
            *_by_loss(results),
            table("ffmpeg-ippp", "IPPP at 10 % loss", _IPPP, (*_FFMPEG, "astec")),
            table("ffmpeg", "an I frame every 5 at 20 % loss", _MIXED, (*_FFMPEG, *_ADAPTIVE)),
            _strip(bench, "an I frame every 5", _MIXED, (_FFMPEG[0], *_ADAPTIVE)),
        ],
    )


def _claims(results: _Results) -> Iterator[Claim]:
    yield at_least("All intra: RCA leads BI by 1 dB", results.lead(_ALL_INTRA, "rca", "bi"), 1)
    means = [results.mean(_IPPP, method) for method in _TEMPORAL]
    in_order = all(lower < higher for lower, higher in pairwise(means))
    yield Claim("IPPP: TR < SMA < BMA < TMBMA", ", ".join(f"{x:.2f}" for x in means), in_order)
    yield at_least("IPPP: TMBMA leads TR by 3 dB", results.lead(_IPPP, "tmbma", "tr"), 3)
    lead = results.lead(_MIXED, "astec", "by-frame-type")
    yield at_least("An I frame every 5, 20 % loss: ASTEC leads by-frame-type by 1 dB", lead, 1)
    lead = fmean(results.lead(setting, "astec", *_FFMPEG) for setting in (_IPPP, _MIXED))
    yield at_least("ASTEC leads the better of FFmpeg's two settings by 1 dB", lead, 1)


def _by_loss(results: _Results) -> tuple[Table, Plot]:
    title = "Mean luma PSNR with an I frame every 5"
    lines = {way: [results.mean(Setting(5, loss), way) for loss in LOSSES] for way in _ADAPTIVE}
    labels = [f"{100 * loss:g} %" for loss in LOSSES]
    rows = [*zip(labels, *lines.values(), strict=True)]
    return (
        Table("adaptive", title, ["loss", *_ADAPTIVE], rows, published.ADAPTIVE),
        Plot(title, "loss, %", "dB", [100 * loss for loss in LOSSES], lines),
    )


def _strip(bench: Bench, title: str, setting: Setting, methods: Sequence[str]) -> Strip:
    name = bench.footage.lead
    clip = bench.footage.clips()[name]
    damaged = concealment.damage(concealment.encode(clip, setting), setting.loss, seed=0)
    shown = {method: [*concealment.player(method)(damaged)] for method in methods}
    return worst_frame(f"{name}, {title}", clip, shown)
