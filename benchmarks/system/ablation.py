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
from mendcast.lab.score import Score
from mendcast.lab.simulate import Scenario, run_once
from mendcast.netem.model import radio_link
from mendcast.server.allocation.plan import Conditions, Plan, best_plan
from mendcast.server.settings import SenderSettings
from mendcast.server.video.recovery import Restart

UNSCORED_SECONDS = 3


def rule_of_thumb(conditions: Conditions, sliding: bool | None) -> Plan:
    """Full packets, and twice as much parity as there is loss."""
    packets = math.ceil(conditions.frame_bytes / conditions.largest_packet)
    parity = math.ceil(2 * conditions.channel.loss * packets) if sliding else 0
    return Plan(packets, min(parity, packets - 1), 0.0)


def never_late(*fields: object, **named: object) -> DecodeJob:
    return replace(DecodeJob(*fields, **named), repairable=False)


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
        patched("server.rtp.resender.worth_resending", lambda *_: [])(),
        patched("server.allocation.planner.best_plan", plan)(),
    ):
        yield


@contextmanager
def no_caution() -> Generator[None]:
    window = "server.path.congestion.window"
    with patched(f"{window}._RATE_CAUTION", 0)(), patched(f"{window}._TIME_CAUTION", 0)():
        yield


RADIO_VARIANTS = {
    "all on": (nullcontext, {}),
    "no bound on what is in flight": (patched("server.path.path.Path.wait", lambda *_: 0.0), {}),
    "no margin for the link's variation": (no_caution, {}),
    "a start at the cap": (patched("server.path.congestion.auto.SAFE_START", math.inf), {}),
    "always the source's size": (nullcontext, {"adapt_size": False}),
    "plain TFRC": (nullcontext, {"congestion": "tfrc"}),
}
RADIO_LINKS = [
    Link("radio", radio_link()),
    Link("radio at a twelfth", replace(radio_link(), trace_scale=1 / 12)),
]
VARIANTS = {
    "all on": (nullcontext, {}),
    "full packets, parity at twice the loss": (
        patched("server.allocation.planner.best_plan", rule_of_thumb),
        {},
    ),
    "nothing is decoded again": (
        patched("client.rtp.mendcast_stream.DecodeJob", never_late),
        {},
    ),
    "no resends": (no_resends, {}),
    "parity within a frame only": (nullcontext, {"fec": "across"}),
    "a key frame where repair fails": (
        patched("server.video.control.restart_after", key_frame),
        {},
    ),
    "frame sizes vary": (patched("server.video.encoder.Encoder", MeanRateEncoder), {}),
    "plain TFRC": (nullcontext, {"congestion": "tfrc"}),
}
_clip = cache(looped)


def measure(seconds: float, radio: bool, job: tuple[str, Link, tuple[int, str]]) -> Score:
    variant, link, (seed, path) = job
    change, flags = (RADIO_VARIANTS if radio else VARIANTS)[variant]
    ends = Ends(SenderSettings(1000.0 * link.kilobits, **flags), ReceiverSettings(LATENCY))
    with change():
        settings = replace(link.settings, seed=seed)
        scenario = Scenario(settings, ends, skip_seconds=UNSCORED_SECONDS)
        return run_once(_clip(path, seconds), scenario, seed).score


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("clips", nargs="*", default=[bundled("bigbuckbunny"), bundled("bikes")])
    parser.add_argument("--seconds", type=float, default=20)
    parser.add_argument("--radio", action="store_true", help="the levers for links that vary")
    options = parser.parse_args()
    variants, links = (RADIO_VARIANTS, RADIO_LINKS) if options.radio else (VARIANTS, LINKS)
    clips = [*enumerate(options.clips, 1)]
    for _, path in clips:
        _clip(path, options.seconds)  # before the workers fork
    jobs = [*product(variants, links, clips)]
    results, all_on = map_on_all_cores(partial(measure, options.seconds, options.radio), jobs), None
    print("| |", " | ".join(link.name for link in links), "|\n" + "|---" * (len(links) + 1) + "|")
    for variant in variants:
        scores = [[next(results) for _ in clips] for _ in links]
        means = [statistics.fmean(each.psnr_on_time for each in runs) for runs in scores]
        if all_on is None:
            all_on, cells = means, [f"{mean:.1f}" for mean in means]
        else:
            cells = [f"{mean - base:+.1f}" for mean, base in zip(means, all_on, strict=True)]
        if options.radio:
            stale = (statistics.fmean(each.stale for each in runs) for runs in scores)
            cells = [
                f"{cell} / {100 * share:.1f} %" for cell, share in zip(cells, stale, strict=True)
            ]
        print(f"| {variant} |", " | ".join(cells), "|", flush=True)


if __name__ == "__main__":
    main()
