"""The payload of a data packet, which is the same in both directions; see docs/protocol.md."""

import struct
from dataclasses import dataclass

from ..errors import MalformedPacket
from .message import CHANNELS, Message

WINDOW = 512  # pieces, from the oldest that is not confirmed
_HEADER = struct.Struct("!BBHLLLB")
_PIECE = struct.Struct("!BBLHHH")
HEADER_BYTES, PIECE_BYTES, MASK_BYTES = _HEADER.size, _PIECE.size, WINDOW // 8
_HAS_ECHO, _ONE_WAY, _WANTS_CREDIT = 1, 2, 4
_ANSWER, _FIRST, _LAST, _PRESENT = 0x10, 0x20, 0x40, 0x80
_QUEUE_STEP = 0.004


@dataclass(frozen=True, slots=True)
class Piece:
    number: int
    part: Message  # with this piece's share of the data
    is_first: bool = True
    is_last: bool = True
    back: int = 0  # how many numbers before it is its strand's last piece; 0 if none matters
    age: float = 0.0  # of the message, as the packet leaves

    @property
    def size(self) -> int:
        return PIECE_BYTES + len(self.part.data)

    def __bytes__(self) -> bytes:
        part, age = self.part, min(round(1000 * self.age), 0xFFFF)
        flags = part.is_answer * _ANSWER | self.is_first * _FIRST | self.is_last * _LAST
        fields = part.client, self.number % 2**32, self.back, age, len(part.data)
        return _PIECE.pack(_PRESENT | flags | part.channel, *fields) + part.data


@dataclass(frozen=True, slots=True, kw_only=True)
class DataPayload:
    echo: int | None  # the reader's clock in ms, as far as the writer can tell
    oldest: int  # the writer will not send a piece before this one again
    awaited: int = 0  # the reader's first piece that the writer still waits for
    held: int = 0  # bit n: the writer has the reader's piece `awaited + n`
    max_age: float | None = None  # if the writer's user has set one
    queue: float = 0.0  # seconds that the reader's last packet took beyond the least
    is_one_way: bool = False
    wants_credit: bool = False
    pieces: tuple[Piece, ...] = ()

    def __bytes__(self) -> bytes:
        flags = self.is_one_way * _ONE_WAY | self.wants_credit * _WANTS_CREDIT
        mask = self.held.to_bytes((self.held.bit_length() + 7) // 8, "little")
        header = _HEADER.pack(
            flags | (self.echo is not None) * _HAS_ECHO,
            min(int(self.queue / _QUEUE_STEP), 0xFF),
            round(1000 * (self.max_age or 0)),
            *(count % 2**32 for count in (self.echo or 0, self.oldest, self.awaited)),
            len(mask),
        )
        return b"".join((header, mask, *map(bytes, self.pieces)))

    @classmethod
    def parse(cls, payload: bytes) -> "DataPayload":
        if len(payload) < HEADER_BYTES:
            raise MalformedPacket("data packet is cut short")
        flags, queue, max_age, echo, oldest, awaited, mask_bytes = _HEADER.unpack_from(payload)
        if mask_bytes > MASK_BYTES or (start := HEADER_BYTES + mask_bytes) > len(payload):
            raise MalformedPacket("data packet's acknowledgement is too long")
        return cls(
            echo=echo if flags & _HAS_ECHO else None,
            oldest=oldest,
            awaited=awaited,
            held=int.from_bytes(payload[HEADER_BYTES:start], "little"),
            max_age=max_age / 1000 or None,
            queue=queue * _QUEUE_STEP,
            is_one_way=bool(flags & _ONE_WAY),
            wants_credit=bool(flags & _WANTS_CREDIT),
            pieces=_pieces(payload, start),
        )


def _pieces(payload: bytes, start: int) -> tuple[Piece, ...]:
    """Up to the end, or to the padding."""
    pieces: list[Piece] = []
    while start < len(payload) and payload[start] & _PRESENT:
        if start + PIECE_BYTES > len(payload):
            raise MalformedPacket("data packet ends in a piece's header")
        flags, client, number, back, age, length = _PIECE.unpack_from(payload, start)
        start += PIECE_BYTES + length
        if start > len(payload):
            raise MalformedPacket("data packet ends in a piece")
        data = payload[start - length : start]
        part = Message(data, flags % CHANNELS, client, bool(flags & _ANSWER))
        ends = bool(flags & _FIRST), bool(flags & _LAST)
        pieces.append(Piece(number, part, *ends, back, age / 1000))
    return tuple(pieces)
