"""Concealment in the setting of He, Xian, Deng and Weng (2010).

The QP is 28, each row of macroblocks is a packet, losses are independent, and the first frame
arrives whole. A clip is encoded once, and every method decodes the same damaged streams.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from itertools import compress
from statistics import fmean
from time import thread_time
from typing import Literal

import av
import numpy as np
from av.error import InvalidDataError

from ...codec.annexb import join_units
from ...codec.conceal.astec import Astec
from ...codec.conceal.interface import Concealment
from ...codec.conceal.registry import concealment
from ...codec.decoder import Decoder
from ...codec.encoder import Encoder, EncoderSettings, FramePlan
from ...codec.picture import Picture
from ...media.frames import picture_of
from ..clips import Clip
from ..metrics import psnr

QP = 28
LOSSES = (0.03, 0.05, 0.1, 0.2)

Frames = list[list[bytes]]  # the NAL units of each frame
Player = Callable[[Frames], Iterable[Picture]]


@dataclass(frozen=True)
class Setting:
    keyint: int | None  # None: only the first frame is intra
    loss: float
    fmo: Literal["off", "dispersed", "interleaved"] = "off"


@dataclass(frozen=True)
class Row:
    clip: str
    setting: Setting
    method: str
    psnr: float  # of luma, averaged over frames and runs
    seconds: float  # of CPU, to decode the clip once


def spatial_methods(clips: Mapping[str, Clip], runs: int) -> list[Row]:
    """The paper's table 1."""
    return compare(clips, [Setting(1, 0.2)], ["bi", "di", "casec", "rca"], runs)


def spatial_methods_with_fmo(clips: Mapping[str, Clip], runs: int) -> list[Row]:
    """The same with lost macroblocks dispersed, so that most have all four neighbours."""
    return compare(clips, [Setting(1, 0.2, "dispersed")], ["bi", "di", "casec", "rca"], runs)


def temporal_methods(clips: Mapping[str, Clip], runs: int) -> list[Row]:
    """The paper's table 2."""
    return compare(clips, [Setting(None, 0.1)], ["tr", "sma", "bma", "tmbma"], runs)


def adaptive_method(
    clips: Mapping[str, Clip], runs: int, losses: Sequence[float] = LOSSES
) -> list[Row]:
    """The paper's tables 3 and 4."""
    methods = ["by-frame-type", "astec-paper", "astec", "astec+map"]
    return compare(clips, [Setting(5, loss) for loss in losses], methods, runs)


def against_ffmpeg(clips: Mapping[str, Clip], runs: int) -> list[Row]:
    settings = [Setting(None, 0.1), Setting(5, 0.2)]
    return compare(clips, settings, ["ffmpeg", "ffmpeg-favor-inter", "astec"], runs)


def compare(
    clips: Mapping[str, Clip], settings: Sequence[Setting], methods: Sequence[str], runs: int
) -> list[Row]:
    """One row for each clip, setting and method; `player` says how methods are named."""
    rows: list[Row] = []
    for name, clip in clips.items():
        lossless = dict.fromkeys(replace(setting, loss=0) for setting in settings)
        streams = {setting: encode(clip, setting) for setting in lossless}
        for setting in settings:
            stream = streams[replace(setting, loss=0)]
            damaged = [damage(stream, setting.loss, seed) for seed in range(runs)]
            for method in methods:
                scores, times = zip(*(_score(clip, method, run) for run in damaged), strict=True)
                rows.append(Row(name, setting, method, fmean(scores), fmean(times)))
    return rows


def encode(clip: Clip, setting: Setting) -> Frames:
    encoder = Encoder(clip.format, EncoderSettings(fmo=setting.fmo))
    frames: Frames = []
    for index, picture in enumerate(clip.pictures):
        idr = setting.keyint is not None and index % setting.keyint == 0
        frames.append(encoder.encode(picture, FramePlan(qp=QP, idr=idr, slices="row")).slices)
    frames[0] = encoder.parameter_sets + frames[0]
    return frames


def damage(frames: Frames, loss: float, seed: int) -> Frames:
    random = np.random.default_rng(seed)
    return frames[:1] + [
        list(compress(slices, random.random(len(slices)) >= loss)) for slices in frames[1:]
    ]


def player(method: str) -> Player:
    """Gives one picture for each frame.

    `method` is a name for `--conceal`, with `+map` for refinement; `astec-paper` for only the
    paper's steps; or `ffmpeg` or `ffmpeg-favor-inter` for FFmpeg's decoder and its `-ec` flags.
    """
    if method == "ffmpeg":
        return partial(_play_with_ffmpeg, "guess_mvs+deblock")
    if method == "ffmpeg-favor-inter":
        return partial(_play_with_ffmpeg, "guess_mvs+deblock+favor_inter")
    if method == "astec-paper":
        return partial(_play, Astec(blend=False, persistence=0))
    name, _, refine = method.partition("+")
    return partial(_play, concealment(name, refine or "off"))


def _score(clip: Clip, method: str, frames: Frames) -> tuple[float, float]:
    scores: list[float] = []
    seconds, start = 0.0, thread_time()
    for shown, source in zip(player(method)(frames), clip.pictures, strict=True):
        seconds += thread_time() - start
        scores.append(psnr(shown.y, source.y))
        start = thread_time()
    return fmean(scores), seconds


def _play(method: Concealment, frames: Frames) -> Iterator[Picture]:
    decoder = Decoder(method)
    for units in frames:
        frame = decoder.decode(units)
        assert frame is not None
        yield frame.picture


def _play_with_ffmpeg(flags: str, frames: Frames) -> Iterator[Picture]:
    """The last picture stays where FFmpeg gives none."""
    decoder = av.CodecContext.create("h264", "r")
    decoder.thread_count = 1  # slice threads switch its concealment off
    decoder.options = {"ec": flags, "flags": "+output_corrupt+low_delay", "flags2": "+showall"}
    decode = decoder.decode  # pyright: ignore[reportUnknownMemberType, reportUnknownVariableType]
    shown = None
    for units in frames:
        with suppress(InvalidDataError):
            for frame in decode(av.Packet(join_units(units))) if units else []:
                shown = picture_of(frame)
        assert shown is not None
        yield shown
