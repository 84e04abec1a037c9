"""The sender's paths, and what they can do together. One link is a bond of one."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from ...common.rtp.path_tag import MOST_PATHS, PATH_NUMBERS
from ...common.rtp.status import ReceiverStatus, SenderStatus
from ...common.rtp.timing import DELAY_MEMORY
from ..path.channel import Channel
from ..path.path import Path
from ..statistics import PathState, PathStatistics
from .choice import worth_using
from .offer import Offer, offer_of
from .roster import Roster
from .stalls import stalls_at


class Bond:
    def __init__(self, new_path: Callable[[int, str], Path]) -> None:
        """`new_path` takes a number and a name."""
        self.new_path = new_path
        self._made = 1
        self.lead = new_path(0, "")  # the one that carries most
        self.paths = {"": self.lead}
        self.offers = [Offer(self.lead, 0.0, math.inf)]  # of those that carry the newest frame
        self.usable = [self.lead]
        self.roster = Roster()

    def __iter__(self) -> Iterator[Path]:
        return iter(self.paths.values())

    def use(self, via: Sequence[str], backup: Sequence[str]) -> None:
        """A path whose name stays keeps what is known of it."""
        names = [*dict.fromkeys([*via, *backup])][:MOST_PATHS]
        self.paths = {name: self.paths.get(name) or self._open(name) for name in names}
        for name, path in self.paths.items():
            path.is_backup = name in backup
        if self.paths:
            offers = [offer for offer in self.offers if offer.path in self]
            self._carry(offers or [Offer(next(iter(self)), 0.0, math.inf)])
            self.usable = [offer.path for offer in self.offers]

    @property
    def rate(self) -> float:
        """Bytes a second that the carrying paths may take."""
        return min(self.lead.control.highest, sum(offer.path.rate for offer in self.offers))

    @property
    def ceiling(self) -> float:
        """The same, however fast the links."""
        rates = (offer.path.control.rate for offer in self.offers)
        return min(self.lead.control.highest, sum(rates))

    @property
    def channel(self) -> Channel:
        """The loss that a frame meets, spread over its paths."""
        if len(self.offers) == 1:
            return self.lead.channel
        parts = [(offer.share, offer.path.channel) for offer in self.offers]
        lost = sum(share * channel.loss for share, channel in parts)
        if not lost:
            return Channel(0.0)
        runs = sum(share * channel.loss / channel.burst for share, channel in parts)
        return Channel(lost / sum(share for share, _ in parts), lost / runs)

    @property
    def least_round_trip(self) -> float | None:
        """Of the path on which the receiver has lately seen the least delay."""
        heard_at = max((path.health.heard_at for path in self), default=-math.inf)
        recent = (path for path in self if path.health.heard_at >= heard_at - DELAY_MEMORY)
        return min(filter(None, (path.delay.least_round_trip for path in recent)), default=None)

    @property
    def statistics(self) -> tuple[PathStatistics, ...]:
        return tuple(map(self._statistics_of, self))

    @property
    def is_several(self) -> bool:
        """And the receiver takes them."""
        return bool(self.roster.receiver_bonds) and len(self.paths) > 1

    @property
    def unstalled_offers(self) -> list[Offer]:
        """A path may stall while the frame is coded."""
        return [offer for offer in self.offers if not offer.path.is_stalled] or self.offers

    @property
    def trusted(self) -> list[Path]:
        """For resends, sound and data: the paths that carry frames, unless all have stalled."""
        carrying = [offer.path for offer in self.offers if offer.path in self.usable]
        sound = [path for path in carrying if not path.is_stalled]
        return sound or [path for path in self.usable if not path.is_stalled] or self.usable

    @property
    def next_stall(self) -> float:
        flowing = (path for path in self if not path.is_stalled) if self.is_several else ()
        return min(map(stalls_at, flowing), default=math.inf)

    def may_probe(self, path: Path) -> bool:
        is_held_back = path.health.is_down or path.is_stalled or path.reports.keeps_alive_only
        return self.is_several and not is_held_back

    def review(self, now: float) -> None:
        """Finds which paths have stalled, and which may be used."""
        for path in self:
            path.is_stalled = self.is_several and now >= stalls_at(path)
        self.usable = self.roster.call(self.paths.values(), self.lead, now)

    def backlog(self, at: float) -> float:
        return max(offer.path.backlog(at) for offer in self.offers)

    def choose(
        self,
        smallest: float,
        leaves_at: float,
        now: float,
        adjust: Callable[[list[Offer]], list[Offer]] = list,
        largest: float = math.inf,
    ) -> list[Offer]:
        """Picks the paths for the next frame, of from `smallest` to `largest` bytes."""
        for path in self:
            path.check_silence(now)
        self.review(now)
        offers = adjust([offer_of(path, smallest, leaves_at, now) for path in self.usable])
        own = sum(offer.share for offer in offers if not offer.path.is_backup)
        self.roster.note_frame(fits=own >= smallest)
        if len(offers) > 1:
            most_bytes = min(largest, self.lead.control.highest * self.lead.timing.interval)
            offers = worth_using(_as_one_flow(offers), most_bytes)
        self._carry(offers)
        return offers

    def answered(
        self, status: ReceiverStatus | SenderStatus | None, via: str, now: float
    ) -> Path | None:
        """The path that a report is about. One with no number answers for the only one in use."""
        number = status and status.path
        if status is not None:
            self.roster.receiver_bonds = number is not None
        path = next((path for path in self if path.number == number), None)
        if heard := self.paths.get(via) if number is None else path:
            heard.health.note_answer(now)
        return self.lead if number is None else path

    def state_of(self, path: Path) -> PathState:
        if path.health.is_down:
            return "down"
        if any(offer.path is path for offer in self.offers):
            return "active"
        return "standby" if path.reports.keeps_alive_only else "spare"

    def _statistics_of(self, path: Path) -> PathStatistics:
        return PathStatistics(
            name=path.name,
            state=self.state_of(path),
            allowed_bits_per_second=8 * path.rate,
            sent_bytes=path.sent_bytes,
            loss=path.channel.loss if path.history.newest_passed >= 0 else None,
            round_trip_seconds=path.delay.round_trip,
        )

    def _carry(self, offers: list[Offer]) -> None:
        self.offers, self.lead = offers, max(offers, key=lambda offer: offer.share).path

    def _open(self, name: str) -> Path:
        taken = {path.number for path in self}
        while (number := self._made % PATH_NUMBERS) in taken:
            self._made += 1
        self._made += 1
        return self.new_path(number, name)


def _as_one_flow(offers: list[Offer]) -> list[Offer]:
    """Paths that meet TCP may share a bottleneck, so together they take the share of one."""
    contested = [offer for offer in offers if offer.path.is_contested]
    part = 1 / max(1, len(contested))
    return [
        replace(offer, steady=part * offer.steady, fitting=part * offer.fitting)
        if offer in contested
        else offer
        for offer in offers
    ]
