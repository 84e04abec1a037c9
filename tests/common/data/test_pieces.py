"""The data packet's format, and the way from a message to pieces and back."""

import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from mendcast.common.data.backlog import Backlog
from mendcast.common.data.inbox import Inbox
from mendcast.common.data.message import Message
from mendcast.common.data.outbox import Outbox
from mendcast.common.data.payload import DataPayload, Piece
from mendcast.common.errors import MalformedPacket

PAYLOAD = DataPayload(
    echo=0x01020304,
    oldest=7,
    awaited=0x100,
    held=0b10_0000_0010,
    max_age=0.25,
    queue=0.008,
    wants_credit=True,
    pieces=(Piece(8, Message(b"go", 2, 5, is_answer=True), back=3, age=0.016),),
)
# By the tables in docs/protocol.md.
WIRE = bytes.fromhex(
    "05 02 00fa 01020304 00000007 00000100 02 0202  f2 05 00000008 0003 0010 0002 676f"
)


def test_the_bytes_are_as_the_protocol_says():
    assert bytes(PAYLOAD) == WIRE
    assert DataPayload.parse(WIRE) == DataPayload.parse(WIRE + bytes(50)) == PAYLOAD


@pytest.mark.parametrize("length", [0, 16, 18, 20, 30, 32])
def test_a_packet_that_is_cut_short_is_refused(length):
    with pytest.raises(MalformedPacket):
        DataPayload.parse(WIRE[:length])


def channel_of(delivery):
    return delivery[0].channel


@given(st.lists(st.integers(0, 400), max_size=6), st.lists(st.integers(0, 23), max_size=40))
def test_just_the_messages_whose_pieces_all_came_are_delivered(sizes, arrivals):
    outbox, inbox, delivered = Outbox(), Inbox(0), []
    messages = [Message(bytes([at]) * size, at % 2) for at, size in enumerate(sizes)]
    cut = [[each.piece for each in outbox.add(message, 0, 128)] for message in messages]
    pieces = [piece for parts in cut for piece in parts]
    for number in filter(lambda number: number < len(pieces), arrivals):
        inbox.add(pieces[number], stale_at=math.inf)
        delivered += inbox.release(0)
        outbox.confirm(inbox.awaited, inbox.held)
    assert set(outbox.pending) == set(range(len(pieces))) - set(arrivals)
    inbox.note_oldest(len(pieces))
    delivered += inbox.release(0)
    whole = [all(piece.number in arrivals for piece in parts) for parts in cut]
    expected = [(each, True) for each, came in zip(messages, whole, strict=True) if came]
    assert sorted(delivered, key=channel_of) == sorted(expected, key=channel_of)


def test_a_message_waits_for_a_missing_one_only_while_it_is_fresh_and_across_the_wrap():
    inbox = Inbox(2**32 - 1)
    inbox.add(Piece(0, Message(b"stop"), back=1), stale_at=1.0)
    inbox.add(Piece(1, Message(b"other", channel=1), back=9), stale_at=0.9)
    assert inbox.release(0.9) == [(Message(b"other", channel=1), True)]
    assert inbox.release(inbox.next_deadline) == [(Message(b"stop"), True)]
    inbox.add(Piece(2**32 - 1, Message(b"go")), stale_at=2.0)
    assert inbox.release(1.0) == [(Message(b"go"), False)]


def test_a_full_backlog_drops_from_the_flood_alone():
    backlog = Backlog()
    backlog.add(Message(b"stop"), 0)
    for _ in range(1000):
        backlog.add(Message(bytes(1000), channel=1), 0)
    assert backlog.dropped > 700
    assert backlog.take() == (Message(b"stop"), 0)
