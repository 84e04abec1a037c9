"""Whole calls over several links, on the virtual clock."""

from dataclasses import dataclass, field
from itertools import pairwise

from mendcast.client.settings import ReceiverSettings
from mendcast.lab.call import Call, Ends
from mendcast.lab.clock import VirtualClock
from mendcast.netem.model import Lane
from mendcast.server.settings import SenderSettings
from support.calls import Record, looping_clip


@dataclass
class Way:
    """One link in both directions. While `is_cut` says so for the time, it loses everything."""

    link: object
    is_cut: object = lambda now: False
    lane: Lane | None = None  # a bottleneck that others use too
    sent: list = field(default_factory=list)  # (time, datagram)
    answers: list = field(default_factory=list)

    def carriers(self, seed):
        def carrier(lane, log):
            def carry(datagram, now):
                log.append((now, datagram))
                return [] if self.is_cut(now) else lane.carry(datagram, now)

            return carry

        forward, back = self.lane or Lane(self.link, seed), Lane(self.link, f"{seed} back")
        return carrier(forward, self.sent), carrier(back, self.answers)

    def bitrate(self, start, end):
        return Record(sent=self.sent).bitrate(start, end)


@dataclass
class BondRecord(Record):
    clock: VirtualClock = None
    shown_at: list = field(default_factory=list)

    def run(self):
        self.clock.run(until=self.call.is_over)
        return self

    def states(self):
        return {path.name: path.state for path in self.call.sender.statistics.paths}

    def psnr(self, skip):
        return self.call.scorer.result(skip).psnr_on_time

    def longest_wait_for_an_exact_picture(self, start):
        shown = zip(self.shown_at, self.matches(), strict=True)
        return max(b - a for a, b in pairwise(at for at, exact in shown if exact and at > start))


def start_bond(seconds, ways, backup=(), clock=None, size=(128, 96), latency=0.15, **options):
    """`ways` are by name. Other options go to the sender."""
    record, clip = BondRecord(clock=clock or VirtualClock()), looping_clip(30 * seconds, *size)
    paths = {name: way.carriers(name) for name, way in ways.items()}
    via = tuple(name for name in ways if name not in backup)
    sender = SenderSettings(**{"max_bitrate": 1e6, "via": via, "backup": backup} | options)
    ends = Ends(sender, ReceiverSettings(latency, key=sender.key))
    record.call = Call(record.clock, clip.pictures, clip.format, ends, *paths[via[0]], 1, paths)
    record.call.on_coded = record.coded.append

    def show(frame, _):
        record.shown.append(frame)
        record.shown_at.append(record.clock.now)

    record.call.on_shown = show
    return record
