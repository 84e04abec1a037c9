import pytest
from cryptography.hazmat.primitives.ciphers import Cipher as BlockCipher
from cryptography.hazmat.primitives.ciphers import algorithms, modes
from cryptography.hazmat.primitives.ciphers.aead import AESGCM

from mendcast.client.srtp_session import ReceiverSession, StaleBeacon
from mendcast.common.errors import BadSetting, MalformedPacket
from mendcast.common.rtp.packet import Flow, write_rtp
from mendcast.common.rtp.rtcp import Compound
from mendcast.common.srtp.handshake import verified
from mendcast.common.srtp.keys import Key, find_key
from mendcast.server.srtp_session import SenderSession

KEY, OTHER_KEY = Key("correct horse"), Key("battery staple")
NOON = 1_800_000_000


def packet(sequence, flow=Flow.MEDIA):
    return write_rtp(flow, 7, sequence, 0, False, b"\x41a secret slice")


def shake_hands(sender, receiver, now=0.0):
    (hello,) = sender.greeting(now, NOON)
    welcome = receiver.greet(hello, NOON)
    assert len(welcome) <= len(hello)
    sender.open(welcome)
    return hello, welcome


def connected():
    sender, receiver = SenderSession(KEY, one_way=False), ReceiverSession(KEY)
    return sender, receiver, *shake_hands(sender, receiver)


def test_every_stream_and_both_directions_are_hidden_and_come_through():
    sender, receiver, *_ = connected()
    plain = [*(packet(1, flow) for flow in Flow), bytes(Compound(7))]
    sealed = sender.seal(plain, 0)
    assert not any(b"secret" in data or b"00000007" in data for data in sealed)
    assert [receiver.open(data) for data in sealed] == plain
    receiver.confirm()
    assert sender.open(*receiver.seal([bytes(Compound(9))])) == bytes(Compound(9))


def test_a_packet_is_srtp_as_rfc_7714_defines_it():
    sender, _, _, welcome = connected()
    master = KEY.derive(b"forward", verified(welcome, KEY.signing).session, 28)

    def derived(label, length):  # RFC 3711, section 4.3
        block = bytearray(master[16:] + bytes(4))
        block[7] ^= label
        counter = BlockCipher(algorithms.AES(master[:16]), modes.CTR(bytes(block)))
        return counter.encryptor().update(bytes(length))

    (sealed,) = sender.seal([packet(5)], 0)
    nonce = (int.from_bytes(derived(2, 12)) ^ (7 << 48 | 5)).to_bytes(12)
    assert AESGCM(derived(0, 16)).decrypt(nonce, sealed[12:], sealed[:12]) == packet(5)[12:]


def test_a_changed_or_repeated_packet_is_refused():
    sender, receiver, *_ = connected()
    (sealed,) = sender.seal([packet(1)], 0)
    with pytest.raises(MalformedPacket):
        receiver.open(sealed[:20] + bytes([sealed[20] ^ 1]) + sealed[21:])
    receiver.open(sealed)
    with pytest.raises(MalformedPacket):
        receiver.open(sealed)


def test_a_recording_played_back_later_is_refused():
    sender, receiver, hello, _ = connected()
    recording = sender.seal([packet(1), packet(2)], 0)
    receiver.open(recording[0])
    restarted = ReceiverSession(KEY)
    restarted.greet(hello, NOON)
    for sealed in recording:
        with pytest.raises(MalformedPacket):
            restarted.open(sealed)


def test_no_restart_and_no_replayed_answer_brings_back_a_key_stream():
    sender, _, _, welcome = connected()
    first = sender.seal([packet(1)], 0)
    sender.open(welcome)
    assert sender.seal([packet(1)], 0) == []
    assert connected()[0].seal([packet(1)], 0) != first
    restarted = ReceiverSession(KEY)
    shake_hands(sender, restarted, now=1.0)
    again = sender.seal([packet(1)], 1.0)
    assert again != first
    assert restarted.open(*again) == packet(1)


def test_a_one_way_stream_can_be_joined_but_not_replayed():
    sender, receiver, recording = SenderSession(KEY, one_way=True), ReceiverSession(KEY), []
    for step in range(40):
        beacons = sender.greeting(step / 8, NOON + step / 8)
        recording.append((beacons, *sender.seal([packet(step)], step / 8)))
    for step, (beacons, sealed) in [*enumerate(recording)][10:]:
        for message in beacons:
            assert receiver.greet(message, NOON + 30) is None
        assert receiver.open(sealed) == packet(step)
    receiver.greet(*recording[12][0], NOON + 31)
    with pytest.raises(MalformedPacket):
        receiver.open(recording[12][1])
    with pytest.raises(StaleBeacon):
        ReceiverSession(KEY).greet(*recording[0][0], NOON + 100)


def test_a_one_way_stream_goes_on_when_the_wall_clock_is_set_back():
    sender, receiver, opened = SenderSession(KEY, one_way=True), ReceiverSession(KEY), []
    for step in range(24):
        now, wall = step / 4, NOON + step / 4 - (30 if step >= 12 else 0)
        for message in sender.greeting(now, wall):
            receiver.greet(message, wall)
        opened.append(receiver.open(*sender.seal([packet(step)], now)))
        receiver.confirm()
    assert opened == [packet(step) for step in range(24)]


@pytest.mark.parametrize("one_way", [False, True])
def test_a_second_holder_of_the_key_does_not_disturb_the_session(one_way):
    first, second = (SenderSession(KEY, one_way) for _ in range(2))
    receiver = ReceiverSession(KEY)
    for step in range(40):
        now = step / 4
        for sender in (second, first):
            for message in sender.greeting(now, NOON + now):
                if welcome := receiver.greet(message, NOON + now):
                    sender.open(welcome)
            assert receiver.open(*sender.seal([packet(step)], now)) == packet(step)
        receiver.confirm()
        receiver.open(*second.seal([packet(step, Flow.PARITY)], now))
        if not one_way:
            assert first.open(*receiver.seal([bytes(Compound(9))])) == bytes(Compound(9))


@pytest.mark.parametrize("lost", [1, 2, 500])
def test_packets_open_though_all_before_the_wrap_were_lost(lost):
    sender, receiver, *_ = connected()
    plain = [packet(sequence % 2**16) for sequence in range(2**16 - lost, 2**16 + 3)]
    sealed = sender.seal(plain, 0)
    assert [*map(receiver.open, sealed[lost:])] == plain[lost:]
    assert receiver.open(sealed[0]) == plain[0]
    for replayed in sealed[0], sealed[-1]:
        with pytest.raises(MalformedPacket):
            receiver.open(replayed)


def test_what_was_on_its_way_under_the_old_keys_still_opens():
    sender, receiver, *_ = connected()
    first, overtaken = sender.seal([packet(1), packet(2)], 0)
    receiver.open(first)
    receiver.confirm()
    (queued,) = receiver.seal([bytes(Compound(9))])
    shake_hands(sender, receiver, now=1.0)
    for sealed in *sender.seal([packet(3)], 1.0), overtaken:
        receiver.open(sealed)
        receiver.confirm()
    assert sender.open(queued) == bytes(Compound(9))
    assert sender._ciphers[0].open(*receiver.seal([bytes(Compound(9))]))


def test_a_key_file_may_come_from_any_editor_and_a_key_never_shows(tmp_path):
    (tmp_path / "key").write_bytes(b"\xef\xbb\xbfcorrect horse\r\n")
    assert find_key(None, str(tmp_path / "key")).signing == KEY.signing
    assert "horse" not in repr(KEY)
    with pytest.raises(BadSetting, match="at least 10"):
        find_key("short", None)
    with pytest.raises(BadSetting, match="cannot read the key"):
        find_key(None, str(tmp_path / "missing"))
