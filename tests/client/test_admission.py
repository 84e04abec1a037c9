import pytest

from mendcast.client.admission import Admission
from mendcast.common.errors import MalformedPacket
from mendcast.common.rtp.packet import Flow, write_rtp
from mendcast.common.srtp.handshake import Kind, Message, WrongKey
from mendcast.common.srtp.keys import Key
from mendcast.server.srtp_session import SenderSession

KEY, OTHER_KEY = Key("correct horse"), Key("battery staple")
HERE, THERE = ("127.0.0.1", 1), ("127.0.0.1", 2)


@pytest.mark.parametrize(
    ("ours", "theirs", "words"),
    [
        (KEY, OTHER_KEY, "is not ours"),
        (None, KEY, "is using a key"),
        (KEY, None, "not using a key"),
    ],
)
def test_a_mismatch_of_keys_is_named_once_and_not_answered(caplog, ours, theirs, words):
    admission, plain = Admission(ours), write_rtp(Flow.MEDIA, 7, 1, 0, False, b"\x41slice")
    datagram = SenderSession(theirs, False).greeting(0, 0)[0] if theirs else plain
    for _ in range(3):
        with pytest.raises(WrongKey if ours and theirs else MalformedPacket):
            admission.admit(datagram, THERE, 0)
    assert caplog.text.count(words) == 1
    assert admission.replies([]) == []


def test_a_sender_that_would_drop_its_old_keys_gets_new_ones_only_if_it_needs_them():
    admission, sender = Admission(KEY), SenderSession(KEY, False)

    def is_answered(hello):
        admission.admit(hello, THERE, 0)
        return [sender.open(welcome) for welcome, _ in admission.replies([])] != []

    def carry(sequence):
        (sealed,) = sender.seal([write_rtp(Flow.MEDIA, 7, sequence, 0, False, b"\x41slice")], 0)
        admission.admit(sealed, THERE, 0)
        admission.note_accepted(len(sealed), THERE)

    of_first_release = Message(Kind.HELLO, bytes(16)).signed(KEY.signing)
    assert is_answered(*sender.greeting(0, 0))
    carry(1)
    assert not is_answered(of_first_release)
    assert is_answered(of_first_release)  # nothing came in between
    carry(2)
    with pytest.raises(MalformedPacket):
        admission.admit(write_rtp(Flow.MEDIA, 7, 3, 0, False, bytes(40)), THERE, 0)
    assert is_answered(of_first_release)
    carry(4)
    assert is_answered(*sender.greeting(1, 0))


def test_nobody_is_sent_more_bytes_than_they_sent():
    admission = Admission(None)
    admission.note_accepted(1000, HERE)
    assert admission.replies([(bytes(100), None)]) == [(bytes(100), HERE)]
    admission.note_accepted(30, THERE)
    assert admission.replies([(bytes(100), None)]) == []
