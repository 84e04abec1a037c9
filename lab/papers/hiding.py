"""Data hiding in the setting of Wang and Yang (2004).

Bits flip independently, nothing is lost or resent, there is no parity, and the first frame arrives
whole. Every method has the same bit rate on the wire.
"""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from random import Random

import numpy as np
from numpy.typing import NDArray

from ...client.settings import ReceiverSettings
from ...codec.decoder import DecodedFrame, Decoder
from ...codec.encoder import EncodedFrame
from ...codec.hiding.salvage import Salvage, Verdict, is_slice
from ...codec.picture import MACROBLOCK
from ...netem.bit_errors import BitErrors
from ...netem.model import Lane, LinkSettings
from ...server.settings import SenderSettings
from ...server.video.encoder import EncodeResult
from ..call import Call, Ends
from ..clips import Clip
from ..simulate import Scenario, Summary, run_once, summarise
from .trials import watch

BITRATES = (150e3, 500e3)
ERROR_RATES = (1e-6, 1e-5, 3e-5, 1e-4)

_PLAIN = SenderSettings(max_bitrate=BITRATES[0], fec="off", congestion="off", hiding="off")
METHODS = {
    "blind": Ends(_PLAIN, ReceiverSettings(damaged="blind")),
    "drop": Ends(_PLAIN, ReceiverSettings(damaged="drop")),
    "detect": Ends(replace(_PLAIN, hiding="on"), ReceiverSettings(damaged="detect")),
    "mend": Ends(replace(_PLAIN, hiding="on")),
}


@dataclass(frozen=True)
class Trial:
    method: str
    bitrate: float
    ber: float
    rows: bool = False  # a slice for each row, in place of the fewest that fit in packets

    @property
    def scenario(self) -> Scenario:
        ends = METHODS[self.method]
        sender = replace(ends.sender, max_bitrate=self.bitrate, slices="row" if self.rows else None)
        return Scenario(LinkSettings(ber=self.ber), replace(ends, sender=sender), feedback=False)


@dataclass(frozen=True)
class Detection:
    """Each damaged frame is decoded from sound references, so that only its own errors count."""

    verdicts: Counter[Verdict]  # of the damaged slices
    sound_slices: int  # that were put before the detector as if they were damaged
    sound_slices_refused: int
    wrong_blindly: int  # macroblocks that blind decoding shows wrong, and does not conceal
    wrong: int  # the same with the detector
    right_blindly: int  # macroblocks of damaged slices that blind decoding shows right
    discarded: int  # of those, the ones that the detector has concealed


def quality(clip: Clip, trial: Trial, runs: int) -> Summary:
    seeds = range(runs if trial.ber else 1)
    return summarise([run_once(clip, trial.scenario, seed) for seed in seeds])


def detection(clip: Clip, trial: Trial, runs: int) -> Detection:
    """`trial.method` is mend or detect."""
    frames = _stream(clip, trial)
    verdicts, counts = Counter[Verdict](), Counter[str]()
    for seed in range(runs):
        for judged in _judge(frames, BitErrors(trial.ber, Random(seed)), trial.method == "mend"):
            verdicts.update(judged[0])
            counts.update(judged[1])
    return Detection(verdicts, **{name: counts[name] for name in [*Detection.__annotations__][1:]})


def _stream(clip: Clip, trial: Trial) -> list[EncodeResult]:
    frames: list[EncodeResult] = []

    def record(call: Call) -> None:
        call.on_coded = frames.append

    clean = replace(trial, ber=0.0).scenario
    watch(clip, clean, Lane(clean.link), record)
    return frames


def _judge(
    frames: list[EncodeResult], errors: BitErrors, correct: bool
) -> Iterator[tuple[list[Verdict], dict[str, int]]]:
    """As in the receiver, each frame is judged by what is left of the next."""
    decoder, before = Decoder(), list[Decoder]()
    for coded in frames:
        before.append(decoder.copy())
        decoder.decode([*coded.headers, *coded.frame.slices])
    following = frames[-1].frame.slices
    for decoder, coded in zip(before[-2:0:-1], frames[-2:0:-1], strict=True):
        sent = coded.frame.slices
        arrived = [errors.damage(unit) for unit in sent]
        hit = [at for at, unit in enumerate(arrived) if unit != sent[at]]
        sound = [unit for at, unit in enumerate(sent) if at not in hit]
        damaged = [arrived[at] for at in hit if is_slice(arrived[at])]
        alarms = decoder.inspect([], sound, following, correct).verdicts
        refused = sum(verdict is not Verdict.UNNOTICED for verdict in alarms)
        yield [], {"sound_slices": len(sound), "sound_slices_refused": refused}
        salvage = decoder.inspect(sound, damaged, following, correct)
        if damaged:
            blind, seen = (decoder.copy().decode(sound, way) for way in (Salvage(damaged), salvage))
            assert blind is not None
            assert seen is not None
            yield [*salvage.verdicts], _count_macroblocks(coded.frame, hit, blind, seen)
        following = [*sound, *salvage.slices]


def _count_macroblocks(
    sent: EncodedFrame, hit: list[int], blind: DecodedFrame, seen: DecodedFrame
) -> dict[str, int]:
    right = ~blind.concealed & ~_differs(sent, blind) & np.isin(sent.slice_index, hit)
    return {
        "wrong_blindly": int((~blind.concealed & _differs(sent, blind)).sum()),
        "wrong": int((~seen.concealed & _differs(sent, seen)).sum()),
        "right_blindly": int(right.sum()),
        "discarded": int((right & seen.concealed).sum()),
    }


def _differs(sent: EncodedFrame, decoded: DecodedFrame) -> NDArray[np.bool_]:
    """In the middle of each macroblock, where deblocking brings in nothing of its neighbours."""
    unequal = np.zeros(sent.coded.y.shape, np.bool_)
    unequal[: sent.picture.height, : sent.picture.width] = sent.picture.y != decoded.picture.y
    rows, columns = sent.intra.shape
    blocks = unequal.reshape(rows, MACROBLOCK, columns, MACROBLOCK)[:, 6:13, :, 6:13]
    return np.asarray(blocks.any(axis=(1, 3)))
