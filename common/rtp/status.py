"""What mendcast's two ends tell each other in RTCP APP packets; see docs/protocol.md."""

import struct
from collections.abc import Iterable
from dataclasses import dataclass
from enum import IntFlag
from typing import Literal, NamedTuple, Self, get_args

from ..errors import MalformedPacket
from ..nal.syntax import SYNTAXES, Syntax
from .packet import Flow

_VERSION = 1
_SENDER = struct.Struct("!BBHHHL")
_RECEIVER = struct.Struct("!BBHLHHHH")
_PATH = struct.Struct("!BBH")  # its number; from the sender, its state and round trip
_UNIX_TIME = struct.Struct("!Q")  # microseconds
_UNKNOWN = 0xFFFF

# It carries video; it answers, but is not needed or not good enough; it is a backup; it is silent.
PathState = Literal["active", "spare", "standby", "down"]
_STATES: tuple[PathState, ...] = get_args(PathState)


class PathCondition(NamedTuple):
    """As the sender sees it, for the receiver to show."""

    state: PathState = "active"
    round_trip: float | None = None


_USUAL = PathCondition()


class _Features(IntFlag):
    """What one end understands, as bits of its status's flags."""

    @classmethod
    def of(cls, side_flows: Iterable[Flow]) -> Self:
        return cls(sum(cls[flow.name] for flow in side_flows))


class SenderFeatures(_Features):
    DATA = 1 << 1
    SOUND = 1 << 2
    COPIED_H264 = 1 << 3
    COPIED_H265 = 1 << 4
    CAPTURE_TIME = 1 << 5
    PATHS = 1 << 6

    @classmethod
    def copying(cls, syntax: Syntax) -> "SenderFeatures":
        return cls[f"COPIED_{syntax.name.upper()}"]

    @property
    def copied(self) -> Syntax | None:
        return next((each for each in SYNTAXES.values() if self.copying(each) in self), None)


class ReceiverFeatures(_Features):
    SCALING = 1 << 2  # it shows a smaller picture at the size that comes with it
    PATHS = 1 << 3
    DATA = 1 << 4
    SOUND = 1 << 5
    COPIED_STREAMS = 1 << 6
    CAPTURE_TIME = 1 << 7


_NO_SENDER_FEATURES, _NO_RECEIVER_FEATURES = SenderFeatures(0), ReceiverFeatures(0)


def _milliseconds(seconds: float | None) -> int:
    return _UNKNOWN if seconds is None else min(round(seconds * 1000), _UNKNOWN - 1)


def _seconds(milliseconds: int) -> float | None:
    return None if milliseconds == _UNKNOWN else milliseconds / 1000


def _fields(layout: struct.Struct, body: bytes) -> tuple[int, ...]:
    """A later version may append fields, so extra bytes are ignored."""
    if len(body) < layout.size or body[0] < _VERSION:
        raise MalformedPacket("mendcast status is cut short")
    return layout.unpack_from(body)[1:]


def _path_field(path: int | None, condition: PathCondition | None = None) -> bytes:
    told = (_STATES.index(condition.state), _milliseconds(condition[1])) if condition else (0, 0)
    return b"" if path is None else _PATH.pack(path, *told)


def _condition_in(body: bytes) -> PathCondition:
    _, state, round_trip = _PATH.unpack_from(body, _SENDER.size)
    return PathCondition(_STATES[state % len(_STATES)], _seconds(round_trip))


def _path_after(layout: struct.Struct, body: bytes, flag: int) -> int | None:
    if not body[1] & flag:
        return None
    if len(body) < layout.size + _PATH.size:
        raise MalformedPacket("mendcast status is cut short")
    return body[layout.size]


@dataclass(frozen=True)
class SenderStatus:
    oldest: int  # media packets before this one will not be repaired
    newest: int  # the last media packet sent
    newest_timestamp: int
    round_trip: float | None  # the least seen lately, in seconds
    ended: bool = False  # no frame follows `newest`
    features: SenderFeatures = _NO_SENDER_FEATURES
    path: int | None = None  # that it is sent on; with `PATHS`
    unix_time: float = 0.0  # as the report leaves; with `CAPTURE_TIME`
    condition: PathCondition = _USUAL  # of `path`

    def __bytes__(self) -> bytes:
        fields = _SENDER.pack(
            _VERSION,
            self.ended | self.features,
            _milliseconds(self.round_trip),
            self.oldest % 2**16,
            self.newest % 2**16,
            self.newest_timestamp % 2**32,
        ) + _path_field(self.path, self.condition)
        if SenderFeatures.CAPTURE_TIME in self.features:
            fields += _UNIX_TIME.pack(round(self.unix_time * 1e6))
        return fields

    @classmethod
    def parse(cls, body: bytes) -> "SenderStatus":
        flags, round_trip, oldest, newest, timestamp = _fields(_SENDER, body)
        features, path = (
            SenderFeatures(flags & ~1),
            _path_after(_SENDER, body, SenderFeatures.PATHS),
        )
        unix_time, start = 0.0, _SENDER.size + len(_path_field(path))
        if SenderFeatures.CAPTURE_TIME in features:
            if len(body) < start + _UNIX_TIME.size:
                raise MalformedPacket("mendcast status is cut short")
            unix_time = _UNIX_TIME.unpack_from(body, start)[0] / 1e6
        stream = oldest, newest, timestamp, _seconds(round_trip), bool(flags & 1), features
        return cls(*stream, path, unix_time, _USUAL if path is None else _condition_in(body))


@dataclass(frozen=True)
class ReceiverStatus:
    media_ssrc: int
    latency: float  # seconds from capture until the last packet that a frame can wait for
    settled: int | None  # the last packet of the newest frame that is decoded for good
    exact: int | None  # and of the newest such frame that equals the sender's
    history: int  # how many frames back a late packet is still of use
    damaged: int  # packets with bit errors so far
    features: ReceiverFeatures = _NO_RECEIVER_FEATURES
    path: int | None = None  # that it answers; with `PATHS`

    def __bytes__(self) -> bytes:
        return _RECEIVER.pack(
            _VERSION,
            (self.settled is not None) | (self.exact is not None) << 1 | self.features,
            _milliseconds(self.latency),
            self.media_ssrc,
            (self.settled or 0) % 2**16,
            (self.exact or 0) % 2**16,
            self.history,
            self.damaged % 2**16,
        ) + _path_field(self.path)

    @classmethod
    def parse(cls, body: bytes) -> "ReceiverStatus":
        flags, latency, ssrc, settled, exact, history, damaged = _fields(_RECEIVER, body)
        known = settled if flags & 1 else None, exact if flags & 2 else None
        path = _path_after(_RECEIVER, body, ReceiverFeatures.PATHS)
        return cls(
            ssrc, latency / 1000, *known, history, damaged, ReceiverFeatures(flags & ~3), path
        )
