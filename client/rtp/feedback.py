"""The arrival figures in the receiver's reports, and the paths that they go back on."""

import math
from dataclasses import replace
from itertools import repeat

from ...common.rtp.arrival_report import ArrivalBlock, ArrivalReport
from ...common.rtp.packet import Flow
from ...common.rtp.path_tag import MOST_PATHS, PathTag, path_ssrc
from ...common.rtp.reports import short_ntp_time
from ...common.rtp.rtcp import Compound
from ...common.rtp.status import PathCondition, ReceiverFeatures, ReceiverStatus
from ..statistics import ReceivedPath
from .arrivals import Arrivals
from .return_path import ReturnPath

_SMALLEST_ROOM, _LARGEST_ROOM = 256, 1200  # for a report: no more than the sender's own packets
_FIXED_BYTES = 150
_ROOM_SHARES = {Flow.MEDIA: 0.45, Flow.PARITY: 0.2, Flow.RESEND: 0.1}
_SIDE_SHARE = 0.2  # for sound, and for data, out of the others' room once they flow
_BLOCK_BYTES = 10
_NACK_SHARE = 0.25
_PATH_SHARE = 0.4
_LATELY = 0.3  # seconds
_DOWN_AFTER, _FORGOTTEN_AFTER = 1.6, 60.0  # seconds of silence; a backup speaks twice in the first


class Feedback:
    """A path has a number if the sender is bonded, and else is None."""

    def __init__(self, media_ssrc: int) -> None:
        self.arrivals = {flow: Arrivals(flow.ssrc(media_ssrc)) for flow in Flow}
        self.received_bytes = 0
        self.room = _SMALLEST_ROOM
        self.path: int | None = None  # that the last datagram came on
        self._media_ssrc = media_ssrc
        self._paths: dict[int | None, ReturnPath] = {None: ReturnPath()}  # the last heard is last

    def path_statistics(self, now: float) -> tuple[ReceivedPath, ...]:
        paths = (
            ReceivedPath(
                number=number,
                state="down" if now > path.heard_at + _DOWN_AFTER else path.condition.state,
                received_bytes=path.received_bytes,
                packets=path.arrivals.expected,
                lost_packets=path.arrivals.lost,
                round_trip_seconds=path.condition.round_trip,
            )
            for number, path in self._paths.items()
            if number is not None and path.arrivals and now < path.heard_at + _FORGOTTEN_AFTER
        )
        return tuple(sorted(paths, key=lambda path: path.number))

    def note_condition(self, condition: PathCondition) -> None:
        self._paths[self.path].condition = condition

    def note_path(self, path: int | None) -> None:
        """Before anything else is noted of a datagram."""
        if path != self.path:
            arrivals = None if path is None else Arrivals(path_ssrc(self._media_ssrc, path))
            self.path, self._paths[path] = path, self._paths.pop(path, None) or ReturnPath(arrivals)
            if len(self._paths) > MOST_PATHS:
                del self._paths[next(iter(self._paths))]

    def note_tag(self, tag: PathTag | None, flow: Flow, now: float) -> None:
        self.note_path(tag and tag.path)
        path = self._paths[self.path]
        if tag is None or path.arrivals is None:
            return
        if path.arrivals.has_lost_count(tag.sequence, now):
            path.arrivals = Arrivals(path.arrivals.ssrc)
        sequence, highest = path.arrivals.unwrapped(tag.sequence), path.arrivals.highest
        path.arrivals.add(sequence, 0, now)
        path.heard_at = now
        path.note_packet(urgent=highest is not None and sequence > highest + 1)
        path.trusted_at = path.trusted_at if flow in (Flow.PARITY, Flow.RESEND) else now

    def note_datagram(self, size: int, urgent: bool) -> None:
        self.received_bytes += size
        self.room = max(self.room, min(size, _LARGEST_ROOM))
        self._paths[self.path].note_datagram(size, urgent)

    def note_sender_report(self, ntp_timestamp: int, now: float) -> None:
        self._paths[self.path].note_sender_report(ntp_timestamp, now)

    def due(self, detailed: bool) -> float:
        return min((path.due(detailed) for path in self._paths.values()), default=math.inf)

    def paths_due(self, detailed: bool, now: float) -> list[int | None]:
        return [number for number, path in self._paths.items() if path.due(detailed) <= now]

    def trusted_paths(self, now: float) -> list[int | None]:
        """Those that the sender relies on, the last used first; else the last heard."""
        ranked = sorted(self._paths, key=lambda number: -self._paths[number].trusted_at)
        return [at for at in ranked if self._paths[at].trusted_at > now - _LATELY] or [self.path]

    def write(
        self, compound: Compound, detailed: bool, now: float, number: int | None = None
    ) -> bytes:
        """Adds the arrival figures to what the caller has to say."""
        path = self._paths[number]
        if self.arrivals[Flow.MEDIA].highest is not None:
            compound.reports = [self.arrivals[Flow.MEDIA].report(*path.echo(now))]
        if detailed:
            sides = [flow for flow in Flow if flow.is_side and self.arrivals[flow].expected]
            room = (self.room - _FIXED_BYTES - _BLOCK_BYTES * len(sides)) / (
                1 + _SIDE_SHARE * len(sides)
            )
            compound.missing = _first_nack_items(compound.missing, int(_NACK_SHARE * room / 4))
            compound.arrivals = ArrivalReport(self._blocks(path, room, now), short_ntp_time(now))
        if number is not None and isinstance(status := compound.status, ReceiverStatus):
            # SRTCP keeps a short replay window for each SSRC, which paths would overrun together.
            compound.ssrc = path_ssrc(compound.ssrc, number)
            features = status.features | ReceiverFeatures.PATHS
            compound.status = replace(status, features=features, path=number)
        datagram = bytes(compound)
        path.note_report(len(datagram), now)
        return datagram

    def _blocks(self, path: ReturnPath, room: float, now: float) -> list[ArrivalBlock]:
        flows = self.arrivals.values()
        if path.arrivals is None:
            counts = (int(_ROOM_SHARES.get(flow, _SIDE_SHARE) * room / 2) for flow in self.arrivals)
            return [*filter(None, map(Arrivals.block, flows, counts, repeat(now)))]
        own = path.arrivals.block(int(_PATH_SHARE * room / 2), now)
        # Each flow's newest packet shows the sender that it can be decrypted.
        newest = [arrivals.block(1, now) for arrivals in flows] if path.has_new_packets else []
        return [*filter(None, [own, *newest])]


def _first_nack_items(missing: list[int], items: int) -> list[int]:
    """One item of four bytes names a packet, and any of the 16 after it."""
    first = -math.inf
    for at, sequence in enumerate(missing):
        if sequence > first + 16:
            if not items:
                return missing[:at]
            first, items = sequence, items - 1
    return missing
