"""Seeded runs of a clip through sender, link and receiver, and their summary."""

import statistics
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial

from ..common.rtp.rtcp import is_rtcp
from ..common.rtp.status import PathState
from ..common.srtp.handshake import is_handshake
from ..netem.model import Lane, LinkSettings
from .call import Call, Carrier, Ends
from .clips import Clip
from .clock import VirtualClock
from .links import BondedLink, bonded, by_name
from .metrics import confidence_interval
from .parallel import map_on_all_cores
from .score import Score


@dataclass(frozen=True)
class Scenario:
    link: LinkSettings = field(default_factory=LinkSettings)
    ends: Ends = field(default_factory=Ends)
    feedback: bool = True  # False is the papers' setting; see `start_call`
    skip_seconds: float = 0.0  # left out of the score
    bond: tuple[BondedLink, ...] = ()  # in place of `link`, which then gives only the first seed


@dataclass(frozen=True)
class PathSummary:
    name: str
    state: PathState  # at the end
    bitrate: float
    loss: float
    round_trip_seconds: float | None  # at the end


@dataclass(frozen=True)
class Run:
    score: Score
    bitrate: float  # bit/s put on the link, with all headers
    loss: float  # share of datagrams that the link dropped
    residual_loss: float  # share of media packets that never reached the decoder
    paths: tuple[PathSummary, ...] = ()


@dataclass(frozen=True)
class Summary:
    """Means over runs; `Score` and `Run` define the fields."""

    runs: int
    frames: int
    psnr: float
    psnr_interval: tuple[float, float] | None  # 95 % confidence, from the spread between runs
    psnr_on_time: float
    psnr_p5: float
    frozen: float
    exact: float
    delay_seconds: float | None
    bitrate: float
    loss: float
    residual_loss: float
    stale: float
    age_p99_seconds: float
    paths: tuple[PathSummary, ...] = ()


def start_call(clock: VirtualClock, clip: Clip, scenario: Scenario, lane: Lane, seed: int) -> Call:
    """With no feedback the sender knows only the mean loss, and the first frame arrives whole."""
    link, ends = scenario.link, scenario.ends
    if scenario.feedback:
        backward = Lane(link, f"{seed} back").carry
        return Call(clock, clip.pictures, clip.format, ends, lane.carry, backward, seed)
    told = replace(ends.sender, one_way_loss=min(link.loss, 0.99), one_way_burst=1, joinable=False)
    forward = _sparing_first_frame(lane)
    return Call(clock, clip.pictures, clip.format, replace(ends, sender=told), forward, None, seed)


def start_bond(
    clock: VirtualClock, clip: Clip, scenario: Scenario, seed: int
) -> tuple[Call, dict[str, Lane]]:
    """With the lanes that lead to the receiver, by name."""
    lanes: dict[str, Lane] = {}
    paths: dict[str, tuple[Carrier, Carrier]] = {}
    for name, link in by_name(scenario.bond, seed - scenario.link.seed).items():
        lanes[name], back = Lane(link.settings), Lane(link.settings, f"{link.settings.seed} back")
        link.schedule_cut([lanes[name], back], clock.at)
        paths[name] = lanes[name].carry, back.carry
    ends = replace(scenario.ends, sender=bonded(scenario.ends.sender, scenario.bond))
    first = next(iter(paths.values()))
    return Call(clock, clip.pictures, clip.format, ends, *first, seed, paths), lanes


def run_once(clip: Clip, scenario: Scenario, seed: int) -> Run:
    clock = VirtualClock()
    if scenario.bond:
        call, lanes = start_bond(clock, clip, scenario, seed)
    else:
        scenario = replace(scenario, link=replace(scenario.link, seed=seed))
        lanes = {"": Lane(scenario.link, seed)}
        call = start_call(clock, clip, scenario, lanes[""], seed)
    clock.run(until=call.is_over)
    sent = call.sender.statistics
    return Run(
        score=call.scorer.result(scenario.skip_seconds),
        bitrate=8 * sent.sent_bytes / call.seconds,
        loss=_dropped(*lanes.values()),
        residual_loss=1 - call.receiver.statistics.delivered_packets / sent.media_packets,
        paths=tuple(
            PathSummary(
                path.name,
                path.state,
                8 * path.sent_bytes / call.seconds,
                _dropped(lanes[path.name]),
                path.round_trip_seconds,
            )
            for path in sent.paths
        ),
    )


def simulate(
    clip: Clip, scenario: Scenario, runs: int = 1, on_run: Callable[[int], None] = lambda _: None
) -> Summary:
    """Runs take the seeds from the link's own upwards, and use every core."""
    results: list[Run] = []
    seeds = range(scenario.link.seed, scenario.link.seed + runs)
    for run in map_on_all_cores(partial(run_once, clip, scenario), seeds):
        results.append(run)
        on_run(len(results))
    return summarise(results)


def summarise(runs: Sequence[Run]) -> Summary:
    def mean(value: Callable[[Run], float]) -> float:
        return statistics.fmean(map(value, runs))

    delays = [run.score.delay_seconds for run in runs if run.score.delay_seconds is not None]
    return Summary(
        runs=len(runs),
        frames=runs[0].score.frames,
        psnr=mean(lambda run: run.score.psnr),
        psnr_interval=confidence_interval([run.score.psnr for run in runs]),
        psnr_on_time=mean(lambda run: run.score.psnr_on_time),
        psnr_p5=mean(lambda run: run.score.psnr_p5),
        frozen=mean(lambda run: run.score.frozen),
        exact=mean(lambda run: run.score.exact),
        delay_seconds=statistics.fmean(delays) if delays else None,
        bitrate=mean(lambda run: run.bitrate),
        loss=mean(lambda run: run.loss),
        residual_loss=mean(lambda run: run.residual_loss),
        stale=mean(lambda run: run.score.stale),
        age_p99_seconds=mean(lambda run: run.score.age_p99_seconds),
        paths=tuple(map(_mean_path, zip(*(run.paths for run in runs), strict=True))),
    )


def _mean_path(runs: Sequence[PathSummary]) -> PathSummary:
    round_trips = [run.round_trip_seconds for run in runs if run.round_trip_seconds is not None]
    return PathSummary(
        runs[0].name,
        statistics.mode(run.state for run in runs),
        statistics.fmean(run.bitrate for run in runs),
        statistics.fmean(run.loss for run in runs),
        statistics.fmean(round_trips) if round_trips else None,
    )


def _dropped(*lanes: Lane) -> float:
    dropped = sum(lane.counters.lost + lane.counters.overflowed for lane in lanes)
    return dropped / max(sum(lane.counters.offered for lane in lanes), 1)


def _sparing_first_frame(lane: Lane) -> Carrier:
    first_timestamp: list[bytes] = []

    def carry(datagram: bytes, now: float) -> list[tuple[float, bytes]]:
        if not (first_timestamp or is_rtcp(datagram) or is_handshake(datagram)):
            first_timestamp.append(datagram[4:8])
        if first_timestamp in ([], [datagram[4:8]]):
            return [(now + lane.settings.delay, datagram)]
        return lane.carry(datagram, now)

    return carry
