"""What each lever is worth: the default with one thing off at a time, on the virtual clock."""

import argparse
import math
import statistics
from collections.abc import Callable, Generator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import replace
from functools import cache, partial
from itertools import product
from unittest.mock import patch

from links import LATENCY, LINKS, Link
from reel import bundled, looped

from mendcast.client.jitter_buffer.frames import DecodeJob
from mendcast.client.settings import ReceiverSettings
from mendcast.codec.encoder import EncodedFrame, Encoder, FramePlan
from mendcast.codec.picture import Picture
from mendcast.lab.call import Ends
from mendcast.lab.parallel import map_on_all_cores
from mendcast.lab.simulate import Scenario, run_once
from mendcast.server.allocation.plan import Conditions, Plan, best_plan
from mendcast.server.settings import SenderSettings
from mendcast.server.video.recovery import Restart

UNSCORED_SECONDS = 3


def rule_of_thumb(conditions: Conditions, sliding: bool | None) -> Plan:
    """Full packets, and twice as much parity as there is loss."""
    packets = math.ceil(conditions.frame_bytes / conditions.largest_packet)
    parity = math.ceil(2 * conditions.channel.loss * packets) if sliding else 0
    return Plan(packets, min(parity, packets - 1), 0.0)


def never_late(*fields: object, repairable: bool) -> DecodeJob:
    return DecodeJob(*fields, repairable=False)


def key_frame(*_: object) -> Restart:
    return Restart.KEY_FRAME


class MeanRateEncoder(Encoder):
    """Meets the rate over about a second, as an encoder with a long buffer does."""

    qp = 30.0

    def encode(self, picture: Picture, plan: FramePlan) -> EncodedFrame:
        steady = replace(plan, qp=round(self.qp), target_bytes=None, adaptive_qp=True)
        frame = super().encode(picture, steady)
        excess = sum(map(len, frame.slices)) / plan.target_bytes - 1
        self.qp = min(max(self.qp + 0.3 * min(excess, 2), 0), 51)
        return frame


def patched(target: str, new: object) -> Callable[[], AbstractContextManager[object]]:
    return partial(patch, f"mendcast.{target}", new)


@contextmanager
def no_resends() -> Generator[None]:
    """The plan is told that a resend would take a second, so that it buys parity in its place."""

    def plan(conditions: Conditions, sliding: bool | None) -> Plan:
        return best_plan(replace(conditions, round_trip=conditions.round_trip and 1.0), sliding)

    with (
        patched("server.transport.worth_resending", lambda *_: [])(),
        patched("server.allocation.planner.best_plan", plan)(),
    ):
        yield


VARIANTS = {
    "all on": (nullcontext, {}),
    "1 off: full packets, parity at twice the loss": (
        patched("server.allocation.planner.best_plan", rule_of_thumb),
        {},
    ),
    "2 off: nothing is decoded again": (
        patched("client.rtp.mendcast_stream.DecodeJob", never_late),
        {},
    ),
    "2 off: no resends": (no_resends, {}),
    "2 off: parity within a frame only": (nullcontext, {"fec": "across"}),
    "3 off: a key frame where repair fails": (
        patched("server.video.control.restart_after", key_frame),
        {},
    ),
    "4 off: frame sizes vary": (patched("server.video.encoder.Encoder", MeanRateEncoder), {}),
    "5 off: plain TFRC": (nullcontext, {"congestion": "tfrc"}),
}
_clip = cache(looped)


def measure(seconds: float, job: tuple[str, Link, tuple[int, str]]) -> float:
    variant, link, (seed, path) = job
    change, flags = VARIANTS[variant]
    ends = Ends(SenderSettings(1000.0 * link.kilobits, **flags), ReceiverSettings(LATENCY))
    with change():
        scenario = Scenario(link.settings, ends, skip_seconds=UNSCORED_SECONDS)
        return run_once(_clip(path, seconds), scenario, seed).score.psnr_on_time


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("clips", nargs="*", default=[bundled("bigbuckbunny"), bundled("bikes")])
    parser.add_argument("--seconds", type=float, default=20)
    options = parser.parse_args()
    clips = [*enumerate(options.clips, 1)]
    for _, path in clips:
        _clip(path, options.seconds)  # before the workers fork
    jobs = [*product(VARIANTS, LINKS, clips)]
    results, all_on = map_on_all_cores(partial(measure, options.seconds), jobs), None
    print("| |", " | ".join(link.name for link in LINKS), "|\n" + "|---" * (len(LINKS) + 1) + "|")
    for variant in VARIANTS:
        means = [statistics.fmean(next(results) for _ in clips) for _ in LINKS]
        if all_on is None:
            all_on, cells = means, [f"{mean:.1f}" for mean in means]
        else:
            cells = [f"{mean - base:+.1f}" for mean, base in zip(means, all_on, strict=True)]
        print(f"| {variant} |", " | ".join(cells), "|", flush=True)


if __name__ == "__main__":
    main()
