"""What the sender counts; the fields are public."""

from dataclasses import dataclass

from ..common.data.message import MessageStatistics
from ..common.rtp.status import PathState


@dataclass(frozen=True, kw_only=True)
class PathStatistics:
    name: str
    state: PathState
    allowed_bits_per_second: float
    sent_bytes: int  # on the wire
    loss: float | None
    round_trip_seconds: float | None


@dataclass(frozen=True, kw_only=True)
class SenderStatistics(MessageStatistics):
    frames: int  # encoded
    skipped_frames: int  # for want of rate, of an answer, or of CPU time
    allowed_bits_per_second: float
    sent_bytes: int  # on the wire, with headers, parity, resends and RTCP
    media_packets: int
    parity_packets: int
    resent_packets: int
    restarts: int  # frames coded from an older, whole frame or from none, as repair had failed
    loss: float | None  # share of packets, before repair
    round_trip_seconds: float | None
    queue_seconds: float | None
    bad_datagrams: int  # stray, forged or beyond reading
    failed_sends: int = 0  # datagrams that the system refused, as with no route or no buffer
    sound_bits_per_second: int = 0  # of the Opus now being sent, without headers and repair
    sound_packets: int = 0
    repeated_sound_packets: int = 0  # copies and resends
    paths: tuple[PathStatistics, ...] = ()  # of a bonded sender
