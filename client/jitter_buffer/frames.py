"""All that passes between the transport and a decoder, which has a thread of its own."""

import math
from dataclasses import dataclass
from functools import cached_property

from ...common.nal.syntax import Syntax
from ...common.rtp.h264_payload import units_of
from ...common.rtp.packet import MediaPacket

MOST_OPEN = 32  # frames already shown that may be decoded again


@dataclass(frozen=True, slots=True)
class DamagedPacket(MediaPacket):
    """Its RTP header is sound, and its payload is not. It stands in until a sound copy comes."""


@dataclass(frozen=True)
class ReceivedFrame:
    """An encoded frame, as much of it as has come. A late packet brings a new one in its place."""

    timestamp: int
    packets: tuple[MediaPacket, ...]  # in order
    end: int | None  # the sequence number of its last packet, once that is known
    arrived_at: float = 0.0  # a third-party sender's, as its timestamp may be of no use

    @property
    def first(self) -> int:
        return self.packets[0].sequence

    @property
    def last(self) -> int:
        return self.packets[-1].sequence

    @cached_property
    def sound_packets(self) -> tuple[MediaPacket, ...]:
        return tuple(packet for packet in self.packets if not isinstance(packet, DamagedPacket))

    @property
    def is_damaged(self) -> bool:
        return len(self.sound_packets) < len(self.packets)

    @property
    def units(self) -> list[bytes]:
        """The NAL units that are whole and sound."""
        return [*units_of(self.sound_packets)]

    @property
    def damaged_units(self) -> list[bytes]:
        sound = set(self.units)
        return [unit for unit in units_of(self.packets) if unit not in sound]


@dataclass(frozen=True)
class DecodeJob:
    frames: list[ReceivedFrame]  # those that are new or have changed since the last job
    complete: int  # no media packet up to this one is still awaited
    due: int  # frames stamped up to here are out of time
    repairable: bool  # whether packets may still come for a frame that has been shown
    ends: bool = False  # no job follows
    even_pace: bool = False  # no frame is shown before it is due
    copied: Syntax | None = None  # the codec, if the sender has said that it copies a stream
    resends: bool = True  # the sender hears us
    last_timestamp: float = math.inf  # of the stream, once that is known


@dataclass(frozen=True)
class Progress:
    """The decoder's answer."""

    next_timestamp: int | None = None  # of the next picture that is owed
    settled: int | None = None  # the last packet of the newest frame decoded for good
    exact: int | None = None  # and of the newest such frame that was exact
    history: int = MOST_OPEN
    open: frozenset[int] = frozenset()  # timestamps of the frames that can still use a packet
    newest_shown: tuple[int, float] | None = None  # a retimed picture's timestamp and arrival
