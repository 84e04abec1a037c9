"""All that passes between the receiver's packet half and its pixel half, which has a thread."""

from dataclasses import dataclass

from ...common.rtp.packet import MediaPacket

MOST_OPEN = 32  # frames already shown that may be decoded again


@dataclass(frozen=True)
class DecodeJob:
    packets: list[MediaPacket]
    complete: int  # no media packet up to this one is still awaited
    due: int  # frames stamped up to here are out of time
    repairable: bool  # whether packets may still come for a frame that has been shown


@dataclass(frozen=True)
class Progress:
    next_timestamp: int | None = None  # of the next picture that is owed
    settled: int | None = None  # the last packet of the newest frame decoded for good
    exact: int | None = None  # and of the newest such frame that was exact
    history: int = MOST_OPEN
    pixels: int = 0
