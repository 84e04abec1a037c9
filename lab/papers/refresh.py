"""Intra refresh in the setting of Wang, Zhang and Tu (2003).

Each row of macroblocks is a packet, losses are independent, the first frame arrives whole, and
nothing is resent. The paper's clips are QCIF at 10 fps. With no feedback the stream does not depend
on what is lost, so it is encoded once and decoded many times, with the same losses for every
method.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import compress
from statistics import fmean

import numpy as np
from numpy.typing import NDArray

from ...codec.conceal.registry import concealment
from ...codec.decoder import Decoder
from ...codec.encoder import Encoder, FramePlan
from ...server.refresh.base import RefreshChoice
from ...server.refresh.estimating import Estimating
from ...server.refresh.registry import refresh
from ..clips import Clip
from ..metrics import HIGHEST_PSNR, psnr

BITRATES = (64e3, 144e3)
METHODS = ("raster", "random", "adaptive", "simulated", "auto")
_FIRST_FRAME_SHARES = 4  # repaid evenly by the rest of the clip


@dataclass(frozen=True)
class Trial:
    method: str
    bitrate: float
    loss: float = 0.1
    count: int | None = None
    conceal: str = "above"


@dataclass(frozen=True)
class Row:
    """PSNRs are of luma, averaged over frames."""

    clip: str
    trial: Trial
    measured_bitrate: float  # of the slices
    psnr: float  # also averaged over runs, as in the paper's tables
    predicted_psnr: float | None  # ROPE's estimate of that, where the method has one


@dataclass(frozen=True)
class _Stream:
    parameter_sets: list[bytes]
    frames: list[list[bytes]]
    predicted: list[float]


def measure(clips: Mapping[str, Clip], trials: Sequence[Trial], runs: int) -> list[Row]:
    return [_row(name, clip, trial, runs) for name, clip in clips.items() for trial in trials]


def _row(name: str, clip: Clip, trial: Trial, runs: int) -> Row:
    stream = _encode(clip, trial)
    scores = np.array([_decode(clip, stream, trial, run) for run in range(runs)])
    frame_bytes = fmean(sum(map(len, slices)) for slices in stream.frames)
    return Row(
        name,
        trial,
        measured_bitrate=8 * frame_bytes * float(clip.format.fps),
        psnr=float(scores.mean()),
        predicted_psnr=fmean(stream.predicted) if stream.predicted else None,
    )


def _encode(clip: Clip, trial: Trial) -> _Stream:
    encoder, method = Encoder(clip.format), refresh(trial.method, clip.format, trial.count)
    stream = _Stream(encoder.parameter_sets, [], [])
    count = len(clip.pictures)
    budget = count * trial.bitrate / 8 / float(clip.format.fps)
    for index, picture in enumerate(clip.pictures):
        shares = 1 if index else _FIRST_FRAME_SHARES
        choice = method.choose(trial.loss) if index else RefreshChoice()
        plan = FramePlan(
            target_bytes=max(1, round(budget * shares / (count - index - 1 + shares))),
            slices="row",
            force_intra=choice.force_intra,
            inter_penalty=choice.inter_penalty,
        )
        frame = encoder.encode(picture, plan)
        method.observe(picture, frame, trial.loss if index else 0)
        budget -= sum(map(len, frame.slices))
        stream.frames.append(frame.slices)
        if isinstance(method, Estimating):
            stream.predicted.append(_capped(method.rope.mean_psnr))
    return stream


def _capped(prediction: float | None) -> float:
    return HIGHEST_PSNR if prediction is None else min(prediction, HIGHEST_PSNR)


def _decode(clip: Clip, stream: _Stream, trial: Trial, run: int) -> NDArray[np.float64]:
    """Each frame's PSNR under the loss pattern numbered `run`."""
    decoder, random = Decoder(concealment(trial.conceal)), np.random.default_rng(run)
    scores = np.empty(len(stream.frames))
    for index, (slices, source) in enumerate(zip(stream.frames, clip.pictures, strict=True)):
        arrived = compress(slices, random.random(len(slices)) >= trial.loss)
        decoded = decoder.decode(list(arrived) if index else stream.parameter_sets + slices)
        assert decoded is not None, "the parameter sets come with the first frame"
        scores[index] = psnr(source.y, decoded.picture.y)
    return scores
