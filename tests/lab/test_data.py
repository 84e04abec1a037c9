"""Messages beside a call, on the virtual clock."""

from dataclasses import replace

import pytest

from mendcast.client.receiver import Receiver
from mendcast.client.settings import ReceiverSettings
from mendcast.common.data.message import LARGEST_MESSAGE, Message
from mendcast.common.rtp.packet import Flow
from mendcast.common.rtp.status import ReceiverFeatures, ReceiverStatus
from mendcast.common.srtp.keys import Key
from mendcast.lab.clock import VirtualClock
from mendcast.lab.echo import Echo, Load
from mendcast.netem.model import LinkSettings
from support.bonds import Way, start_bond
from support.calls import flow_of, looping_clip, start_call

KEY = Key("a long passphrase")
CLEAN = LinkSettings(delay=0.03, rate=600e3)
BURSTY = LinkSettings(loss=0.1, burst_packets=2, delay=0.03, rate=2e6)
each_way = pytest.mark.parametrize("from_receiver", [True, False], ids=["commands", "telemetry"])


def run(link, *loads, seconds=4, size=(64, 48), prepare=lambda *_: None, **options):
    clock, clip = VirtualClock(), looping_clip(10 * seconds, *size, fps=10)
    record = start_call(clock, clip, link, **{"max_bitrate": 600e3} | options)
    echoes = [Echo(clock, record.call, load) for load in loads]
    prepare(clock, record.call)
    clock.run(until=record.call.is_over)
    return record, *echoes


def numbers(seen):
    return [number for number, _ in seen]


def test_nearly_all_come_back_quickly_through_bursts_of_loss_on_a_full_link():
    clock = VirtualClock()
    record = start_call(clock, looping_clip(105, 352, 288), BURSTY, max_bitrate=4e6, key=KEY)
    echo = Echo(clock, record.call, Load(0.5, 3))
    clock.run(until=record.call.is_over)
    assert record.bitrate(1, 3.5) > 1.7e6
    assert echo.share_echoed() >= 0.99
    assert echo.share_echoed(within=0.2) >= 0.95
    assert echo.duplicates == 0


@pytest.mark.parametrize(("size", "mtu"), [(4, 1200), (LARGEST_MESSAGE, 1200), (700, 256)])
def test_messages_arrive_whole_once_and_in_order_however_the_link_behaves(size, mtu):
    link = LinkSettings(loss=0.15, delay=0.03, jitter=0.02, reorder=0.1, duplicate=0.2)
    load = Load(0.5, 3.5, per_second=min(100, 10_000 / size), size=size)
    record, echo = run(link, load, mtu=mtu, max_bitrate=1.5e6)
    for seen in (echo.arrived, echo.echoed):
        assert numbers(seen) == sorted(set(numbers(seen)))
    assert echo.share_echoed() >= 0.85
    assert max(len(datagram) for _, datagram in record.sent + record.feedback) <= mtu


@pytest.mark.parametrize(
    ("from_receiver", "own", "far", "limit"),
    [(True, None, None, 0.5), (False, None, None, 0.5), (True, 1, 0.2, 0.2), (False, None, 1, 1)],
)
def test_what_a_stalled_link_has_held_is_not_delivered_late(from_receiver, own, far, limit):
    def stall(clock, call):
        def held(carry):
            def carrier(datagram, now):
                return [(3.0 if 1 < at < 3 else at, data) for at, data in carry(datagram, now)]

            return carrier

        call._paths[""] = tuple(map(held, call._paths[""]))

    receivers, senders = (own, far) if from_receiver else (far, own)
    ends = {"data_max_age": senders, "receiver": ReceiverSettings(data_max_age=receivers)}
    load = Load(0.5, 3.9, 20, from_receiver=from_receiver, is_echoed=False)
    record, echo = run(LinkSettings(delay=0.03), load, prepare=stall, **ends)
    assert 0.7 * limit < max(age for _, age in echo.arrived) <= limit + 0.002
    assert numbers(echo.arrived)[-15:] == [*range(len(echo.sent_at))][-15:]
    near, other = record.call.receiver.statistics, record.call.sender.statistics
    near, other = (near, other) if from_receiver else (other, near)
    assert (near.sent_messages, other.received_messages) == (len(echo.sent_at), len(echo.arrived))
    assert (
        near.dropped_messages + other.stale_messages >= len(echo.sent_at) - len(echo.arrived) > 15
    )


def test_on_a_very_slow_link_resends_and_padding_leave_room_for_pictures():
    record, echo = run(LinkSettings(delay=0.03, rate=40e3), Load(1, 7, 10), seconds=8)
    assert echo.share_echoed() >= 0.9
    assert sum(record.matches()) >= 25


def test_commands_get_through_while_the_other_direction_is_dead():
    _, echo = run(CLEAN, Load(0.5, 3.5, 20, is_echoed=False), drop=lambda _, now: 2 < now < 3)
    assert len(echo.arrived) == len(echo.sent_at)


@each_way
def test_a_flood_leaves_room_for_the_video_and_for_other_channels(from_receiver, caplog):
    flood = Load(0.5, 4, 300, 1000, channel=1, from_receiver=from_receiver, is_echoed=False)
    steady = Load(0.5, 3.5, 20, from_receiver=from_receiver)
    record, flooded, echo = run(CLEAN, flood, steady, size=(176, 144))
    video = sum(len(data) for at, data in record.sent if at > 2 and flow_of(data) is Flow.MEDIA)
    assert 8 * video / 2 > 0.5 * 600e3
    assert sum(record.matches()) >= 38
    assert len(flooded.arrived) > 50
    assert echo.share_echoed() == 1
    assert echo.share_echoed(within=0.3) > 0.9
    assert caplog.text.count("messages are dropped: the link has room for") == 1


@pytest.mark.parametrize("key", [None, KEY], ids=["clear", "key"])
def test_commands_flow_before_the_first_frame_and_the_receiver_is_still_no_amplifier(key):
    clock = VirtualClock()
    record = start_call(clock, looping_clip(90, 64, 48), CLEAN, key=key)
    sender, next_job = record.call.sender, record.call.sender.next_job
    sender.next_job = lambda *job: next_job(*job) if clock.now > 2.5 else None
    record.call.send_message(Message(b"ready", channel=1), from_receiver=False)
    echo = Echo(clock, record.call, Load(0.6, 2.4, size=100, is_echoed=False))
    clock.run(until=record.call.is_over)
    assert len(echo.arrived) == len(echo.sent_at)
    assert len(record.shown) >= 12
    assert all(record.matches())
    for until in (0.5, 1, 2.4):
        got, sent = (
            sum(len(data) for at, data in way if at < until)
            for way in (record.sent, record.feedback)
        )
        assert sent <= got


def test_a_receiver_that_restarts_gets_nothing_that_the_one_before_had():
    def restart(clock, call):
        def replace_receiver():
            on_message = call.receiver.data.on_message
            call.receiver = Receiver(ReceiverSettings(), seed=2)
            call.receiver.data.on_message = on_message

        clock.at(2.0, replace_receiver)

    load = Load(0.5, 3.5, from_receiver=False, is_echoed=False)
    _, echo = run(CLEAN, load, prepare=restart, drop_back=lambda _, now: 1.8 < now < 2)
    assert echo.duplicates == 0
    assert numbers(echo.arrived)[-60:] == [*range(90, 150)]


@each_way
def test_no_message_is_lost_when_one_of_two_bonded_links_dies(from_receiver):
    ways = {
        "near": Way(LinkSettings(delay=0.01, rate=2e6), is_cut=lambda now: now > 1.5),
        "far": Way(LinkSettings(delay=0.04, rate=2e6)),
    }
    record = start_bond(3, ways, size=(64, 48), max_bitrate=600e3)
    echo = Echo(record.clock, record.call, Load(0.5, 2.5, from_receiver=from_receiver))
    record.run()
    assert numbers(echo.echoed) == [*range(100)]


def test_a_one_way_link_carries_telemetry_in_copies():
    load = Load(0.5, 3.5, from_receiver=False, is_echoed=False)
    _, echo = run(BURSTY, load, one_way_loss=0.1, key=KEY, drop_back=lambda *_: True)
    assert len(echo.arrived) >= 0.98 * len(echo.sent_at)
    assert echo.duplicates == 0


def test_ages_stay_right_when_the_clocks_drift():
    load = Load(1, 19, 2)
    _, echo = run(
        LinkSettings(delay=0.03),
        load,
        seconds=20,
        receiver_clock_rate=1.002,
        max_bitrate=50e3,
        data_max_age=0.1,
    )
    assert echo.share_echoed() == 1


def test_a_path_longer_than_the_age_limit_is_named_as_the_cause(caplog):
    _, echo = run(LinkSettings(delay=0.3), Load(1.5, 3, 10), data_max_age=0.2)
    assert not echo.arrived
    assert caplog.text.count("the path takes longer than the age limit of 200ms") == 1


def test_no_data_is_sent_unless_wanted_nor_to_an_end_that_lacks_it(monkeypatch, caplog):
    def data_in(record):
        return [data for _, data in record.sent + record.feedback if flow_of(data) is Flow.DATA]

    assert not data_in(*run(CLEAN, seconds=1))
    assert not caplog.text
    write, old = ReceiverStatus.__bytes__, ReceiverFeatures.SCALING
    monkeypatch.setattr(ReceiverStatus, "__bytes__", lambda own: write(replace(own, features=old)))
    record, _ = run(CLEAN, Load(0.2, 0.4, from_receiver=False), seconds=1)
    assert not data_in(record)
    assert all(record.matches())
    assert record.call.sender.statistics.dropped_messages == 10
    assert caplog.text.count("too old for data") == caplog.text.count("with no key") == 1


def test_a_message_over_the_limit_is_dropped_with_one_notice(caplog):
    def send(_, call):
        for _ in range(2):
            call.send_message(Message(bytes(LARGEST_MESSAGE + 1)), from_receiver=False)

    (record,) = run(CLEAN, seconds=1, prepare=send, key=KEY)
    assert record.call.sender.statistics.dropped_messages == 2
    assert caplog.messages == ["a message is dropped: it has 4097 bytes, and the limit is 4096"]
