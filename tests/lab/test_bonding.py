"""Several links as one, in whole calls on the virtual clock."""

from dataclasses import replace
from functools import cache

import pytest

from mendcast.client.rtp.feedback import Feedback
from mendcast.common.data.message import Message
from mendcast.common.rtp.packet import Flow, read_rtp, with_tag, write_rtp
from mendcast.common.rtp.path_tag import PathTag
from mendcast.common.srtp.keys import Key
from mendcast.lab.clock import VirtualClock
from mendcast.lab.cubic import CubicFlow
from mendcast.netem.model import Lane, LinkSettings
from support.bonds import Way, start_bond
from support.calls import flow_of

NEAR, FAR = LinkSettings(delay=0.015, rate=400e3), LinkSettings(delay=0.045, rate=400e3)
KEY = Key("a long passphrase")


def between(start, end):
    return lambda now: start < now < end


def media_times(way):
    return [at for at, datagram in way.sent if flow_of(datagram) is Flow.MEDIA]


@cache
def psnr_on_one_link(rate):
    return start_bond(4, {"a": Way(replace(NEAR, rate=rate))}).run().psnr(2)


def test_two_links_are_nearly_as_good_as_one_of_their_sum():
    record = start_bond(4, {"a": Way(NEAR), "b": Way(FAR)}).run()
    assert record.psnr(2) > psnr_on_one_link(800e3) - 0.7 > psnr_on_one_link(400e3) + 2
    assert all(record.matches()[30:])
    assert record.call.sender.statistics.resent_packets < 5


def test_the_cap_holds_for_the_sum():
    ways = {name: Way(NEAR) for name in "abc"}
    start_bond(3, ways, max_bitrate=600e3).run()
    assert 0.9 < sum(way.bitrate(1, 3) for way in ways.values()) / 600e3 <= 1.005


@pytest.mark.parametrize(
    "way",
    [
        Way(replace(NEAR, rate=30e3)),
        Way(replace(NEAR, delay=0.3)),
        Way(replace(NEAR, loss=0.5, burst_packets=3)),
        Way(NEAR, lambda now: now % 0.5 > 0.2),
        Way(NEAR, lambda now: True),
    ],
    ids=["slow", "far", "lossy", "flapping", "dead"],
)
@pytest.mark.slow
def test_a_poor_link_does_no_harm_even_as_the_first(way):
    record = start_bond(4, {"poor": way, "good": Way(replace(NEAR, rate=800e3))}).run()
    assert record.psnr(2) > psnr_on_one_link(800e3) - 0.2


@pytest.mark.parametrize("key", [None, KEY], ids=["open", "with a key"])
@pytest.mark.parametrize("dying", ["a", "b"])
def test_a_link_dies_without_a_freeze_and_is_let_back_in_on_evidence(dying, key):
    ways = {"a": Way(NEAR), "b": Way(FAR)}
    ways[dying].is_cut = between(1.5, 2.5)
    record, states = start_bond(4, ways, key=key), []
    for at in 1.4, 2.2, 3.5:
        record.clock.at(at, lambda: states.append(record.states()[dying]))
    record.run()
    assert states == ["active", "down", "active"]
    assert record.longest_wait_for_an_exact_picture(1) < 0.2
    assert record.call.sender.statistics.bad_datagrams == 0
    assert record.call.receiver.statistics.bad_datagrams == 0
    if key is None:
        after = [
            flow_of(data) for at, data in ways[dying].sent if at > 1.9 and flow_of(data) is not None
        ]
        assert after.index(Flow.MEDIA) >= 2  # spare packets went first


def test_what_a_wide_link_swallows_does_not_clog_a_narrow_one():
    wide = Way(replace(NEAR, rate=2e6), between(2, 9))
    record = start_bond(3, {"wide": wide, "narrow": Way(replace(NEAR, rate=150e3))}).run()
    assert record.longest_wait_for_an_exact_picture(1) < 0.25


@pytest.mark.slow
def test_packets_that_a_modem_holds_for_seconds_are_no_replays():
    modem = replace(NEAR, rate=(800e3, 1e3, 1e3, 1e3, 800e3), rate_period=1, queue=5)
    ways = {"modem": Way(modem), "other": Way(replace(FAR, rate=3e6))}
    record = start_bond(5, ways, key=KEY, mtu=300, size=(96, 80)).run()
    assert record.call.receiver.statistics.media_packets > 1500
    assert record.call.receiver.statistics.bad_datagrams == 0
    assert record.call.sender.statistics.bad_datagrams == 0


@pytest.mark.parametrize("key", [None, KEY], ids=["open", "with a key"])
def test_a_backup_carries_only_keep_alives_until_it_is_needed(key):
    own, metered = Way(FAR, between(3, 4)), Way(NEAR)
    record = start_bond(8, {"own": own, "metered": metered}, ("metered",), size=(96, 80), key=key)
    record.run()
    for start, end in (0.2, 3), (6.2, 8):
        both_ways = [data for at, data in metered.sent + metered.answers if start < at < end]
        assert 8 * sum(len(data) + 28 for data in both_ways) / (end - start) < 5000
    assert metered.bitrate(3.3, 4) > 200e3
    assert record.longest_wait_for_an_exact_picture(1) < 0.2
    assert record.states() == {"own": "active", "metered": "standby"}


def test_loss_alone_does_not_wake_a_backup():
    own, metered = Way(replace(NEAR, loss=0.05)), Way(NEAR)
    start_bond(6, {"own": own, "metered": metered}, ("metered",), size=(64, 48)).run()
    assert metered.bitrate(1, 6) < 5000


@pytest.mark.slow
def test_two_paths_through_one_bottleneck_leave_tcp_its_share():
    link, clock = LinkSettings(delay=0.02, rate=1.5e6), VirtualClock()
    lane = Lane(link)
    ways = {name: Way(link, lane=lane) for name in "ab"}
    record = start_bond(12, ways, clock=clock, size=(96, 80), max_bitrate=3e6)
    CubicFlow(clock, lane, until=12)
    record.run()
    assert 1 / 10 < sum(way.bitrate(4, 12) for way in ways.values()) / 1.5e6 < 2 / 3


def test_links_come_and_go_by_name():
    ways = {name: Way(NEAR) for name in "abc"}
    record = start_bond(3, ways)
    use = record.call.sender.use_paths
    use(["a"])
    record.clock.at(1, lambda: use(["a", "b"]))
    record.clock.at(1.7, lambda: use(["c", "b"]))
    record.run()
    assert max(at for at, _ in ways["a"].sent) <= 1.7 < min(media_times(ways["c"]))
    assert record.longest_wait_for_an_exact_picture(0.5) < 0.2
    assert record.states() == {"c": "active", "b": "active"}


def test_a_receiver_that_knows_one_path_gets_one_that_works(monkeypatch):
    monkeypatch.setattr(Feedback, "note_path", lambda *_: None)
    ways = {"a": Way(NEAR, between(1.5, 9)), "b": Way(NEAR)}
    record = start_bond(4, ways).run()
    assert not ways["b"].bitrate(0.5, 1.5)
    assert ways["b"].bitrate(3, 4) > 300e3
    assert record.longest_wait_for_an_exact_picture(0.5) < 1


def test_a_path_is_numbered_apart_from_its_flows():
    ways = {"a": Way(NEAR), "b": Way(replace(FAR, loss=0.1))}
    start_bond(1, ways, mtu=500).run()
    tags = [
        [read_rtp(data)[0].tag for _, data in way.sent if flow_of(data) is not None]
        for way in ways.values()
    ]
    for own in tags:
        assert own == [(own[0].path, sequence) for sequence in range(len(own))]
    assert tags[0][0].path != tags[1][0].path
    assert max(len(data) for way in ways.values() for _, data in way.sent) <= 500


@pytest.mark.parametrize("from_receiver", [False, True])
def test_messages_get_past_a_link_that_dies(from_receiver):
    record, got = start_bond(3, {"a": Way(NEAR, between(1.5, 9)), "b": Way(FAR)}), []
    call = record.call
    for end in call.sender, call.receiver:
        end.data.on_message = lambda message: got.append(message.data)
        end.data.open()
    sent = [b"%d" % number for number in range(40)]
    for number, data in enumerate(sent):
        record.clock.at(
            1 + number / 40, lambda data=data: call.send_message(Message(data), from_receiver)
        )
    record.run()
    assert sorted(got) == sorted(sent)


@pytest.mark.parametrize("key", [None, KEY], ids=["open", "with a key"])
def test_a_stranger_who_opens_a_path_gets_nothing_with_a_key_and_no_amplifier_without(key):
    way = Way(NEAR)
    record = start_bond(1, {"a": way, "b": Way(NEAR)}, key=key)
    record.clock.run(until=lambda: record.clock.now > 0.7)
    receiver, stranger, given = record.call.receiver, ("stranger", 1), 0
    forged = with_tag(
        write_rtp(Flow.PARITY, receiver.stream.ssrc, 1, 0, False, b"?"), PathTag(9, 0)
    )
    replayed = [data for at, data in way.sent if at < 0.5]
    answers = []
    for step, datagram in enumerate([*replayed[2:], forged]):
        now, given = 1000.7 + step / 1000, given + len(datagram)
        receiver.receive(datagram, now, stranger)
        answers += [data for data, to in receiver.poll(now) if to == stranger]
    assert sum(map(len, answers)) <= (0 if key else given)
