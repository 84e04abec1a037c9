import pytest

from mendcast.client.admission import Admission
from mendcast.common.errors import MalformedPacket
from mendcast.common.rtp.packet import Flow, write_rtp
from mendcast.common.srtp.handshake import WrongKey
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


def test_nobody_is_sent_more_bytes_than_they_sent():
    admission = Admission(None)
    admission.note_accepted(1000, HERE)
    assert admission.replies([bytes(100)]) == [(bytes(100), HERE)]
    admission.note_accepted(30, THERE)
    assert admission.replies([bytes(100)]) == []
