"""Whole calls on the virtual clock, with a round trip of 60 ms."""

import hashlib
import hmac
from itertools import pairwise

import pytest

from mendcast.common.data.message import Message
from mendcast.common.net.dialling import Dialling, Word
from mendcast.common.srtp.keys import Key
from mendcast.server.dial.listener import CONSENT
from support.dialling import Camera, Network, Viewer

KEY, OTHER_KEY = Key("correct horse"), Key("battery staple")
STRANGER = "stranger", 1
either_way = pytest.mark.parametrize("key", [None, KEY], ids=["clear", "key"])


def watched(key=None, seconds=1.0):
    network = Network()
    camera, viewer = Camera(network, key), Viewer(network, key)
    network.run(seconds)
    return network, camera, viewer


def longest_gap(times):
    return max(later - earlier for earlier, later in pairwise(times))


def test_a_call_is_laid_out_as_the_manual_says():
    body = b"DIAL\1\1" + b"n" * 16 + b"c" * 16
    tag = hmac.new(b"", body, hashlib.sha256).digest()[:16]
    assert Dialling(Word.CALL, b"n" * 16, b"c" * 16).signed(None) == body + tag


@either_way
def test_either_may_start_first_and_the_sender_may_restart(key):
    network = Network()
    viewer = Viewer(network, key)
    network.run(5)
    for _ in range(2):
        started_at, viewer.exact_at = network.clock.now, []
        Camera(network, key)
        network.run(2)
        first = next(at for at in viewer.exact_at if at > started_at + 0.1)
        assert first < started_at + 1.3  # a receiver keeps to its last sender for a second
        assert viewer.exact_at[-1] > network.clock.now - 0.1


@either_way
@pytest.mark.parametrize(("hangs_up", "longest_wait"), [(True, 0.4), (False, 1.0)])
def test_one_viewer_follows_another_within_a_second(key, hangs_up, longest_wait):
    network, camera, viewer = watched(key)
    for _ in range(3):
        earlier, frames = viewer, camera.sender.statistics.frames
        if hangs_up:
            earlier.hang_up()
        earlier.is_cut_off = True
        viewer = Viewer(network, key)
        network.run(1.5)
        assert viewer.wait < longest_wait
        assert longest_gap([*viewer.exact_at, network.clock.now]) < 0.1
        assert not network.streamed_to(earlier.address, since=viewer.exact_at[0])
        assert camera.sender.statistics.frames > frames


def test_a_viewer_inherits_nothing_of_the_last_ones_link():
    network = Network()
    camera, slow = Camera(network), Viewer(network, rate=40e3, loss=0.1, delay=0.2)
    network.run(5)
    slow.hang_up()
    network.run(1)
    Viewer(network)
    network.run(1)
    counts = camera.sender.statistics
    assert (counts.loss, counts.round_trip_seconds) == (0, pytest.approx(0.06, abs=0.01))
    assert counts.allowed_bits_per_second > 150e3


@either_way
def test_a_second_viewer_waits_even_through_an_outage(key, caplog):
    network, camera, first = watched(key)
    second = Viewer(network, key, delay=0.005)
    network.run(4)
    network.from_camera, network.to_camera = (lambda *_: None,) * 2
    network.run(2)
    del network.from_camera, network.to_camera
    network.run(1.5)
    assert not network.streamed_to(second.address)
    assert first.exact_at[-1] > network.clock.now - 0.1
    assert sum("sending to another viewer" in line for line in caplog.messages) == 1
    first.hang_up()
    network.run(1)
    assert camera.viewer.address == second.address
    assert second.exact_at


@either_way
def test_the_video_follows_a_viewer_whose_address_changes(key):
    network, camera, viewer = watched(key)
    known = camera.viewer
    viewer.move()
    network.run(2)
    assert camera.viewer is known
    assert longest_gap([*viewer.exact_at, network.clock.now]) < 0.8


def test_a_lossy_link_keeps_its_viewer_and_a_silent_one_loses_it():
    network = Network()
    camera, viewer = Camera(network), Viewer(network, loss=0.3)
    network.run(2)
    known = camera.viewer
    network.run(CONSENT + 1)
    assert camera.viewer is known is not None
    viewer.is_cut_off, cut_at = True, network.clock.now
    network.run(CONSENT + 1)
    assert network.streamed_to(viewer.address)[-1] < cut_at + CONSENT
    viewer.is_cut_off = False
    network.run(2)
    assert viewer.exact_at[-1] > network.clock.now - 0.5


def test_commands_reach_the_camera_from_each_viewer_in_turn():
    network, camera, viewer = watched(KEY)
    heard = []
    camera.sender.data.on_message = lambda message: heard.append(message.data)
    for command in b"left", b"right":
        viewer.hang_up()
        viewer = Viewer(network, KEY)
        viewer.receiver.data.open()
        network.run(1)
        viewer.receiver.data.send(Message(command), network.clock.now)
        network.run(0.5)
    assert heard == [b"left", b"right"]


def test_an_address_that_does_not_answer_gets_no_more_than_came_from_it():
    network, _, viewer = watched()
    viewer.hang_up()
    network.run(1)
    forged = [*viewer.said, Dialling(Word.CALL, bytes(16)).signed(None)]
    for datagram in forged:
        before = len(network.sent)
        network.to_camera(datagram, STRANGER)
        network.run(0.01)
        assert sum(len(data) for *_, data in network.sent[before:]) <= len(datagram)
    assert not network.streamed_to(STRANGER)


def test_a_flood_of_calls_takes_little_from_the_video():
    network, camera, viewer = watched()
    for number in range(2000):
        network.to_camera(Dialling(Word.CALL, number.to_bytes(16)).signed(None), STRANGER)
        network.run(0.001)
    assert sum(to == STRANGER for _, to, _ in network.sent) <= 60
    assert camera.viewer.address == viewer.address


@pytest.mark.parametrize(("ours", "theirs"), [(KEY, None), (KEY, OTHER_KEY), (None, KEY)])
def test_another_key_gets_nothing_and_both_ends_say_so(ours, theirs, caplog):
    network = Network()
    Camera(network, ours), Viewer(network, theirs)
    network.run(5)
    assert not network.sent
    assert ["same --key" in line for line in caplog.messages] == [True, True]


@pytest.mark.parametrize("restarts", [False, True])
def test_a_recording_of_a_viewer_starts_no_video_even_at_its_address(restarts):
    network, camera, viewer = watched(KEY)
    waiting = Viewer(network, KEY)
    network.run(1)
    waiting.is_cut_off = True
    network.run(0.1)
    viewer.hang_up()
    network.run(0.1)
    camera = Camera(network, KEY) if restarts else camera
    for recorded in viewer, waiting:
        for datagram in recorded.said:
            for source in recorded.address, STRANGER:
                network.to_camera(datagram, source)
                assert camera.viewer is None


def test_a_recording_neither_moves_the_video_back_nor_keeps_it_flowing():
    network, camera, viewer = watched(KEY)
    old_address, recording = viewer.address, [*viewer.said]
    viewer.move()
    network.run(1)
    viewer.is_cut_off, cut_at = True, network.clock.now
    for _ in range(12):
        for datagram in recording:
            network.to_camera(datagram, old_address)
        for datagram in viewer.said:
            network.to_camera(datagram, viewer.address)
        network.run(1)
    assert not network.streamed_to(old_address, since=cut_at)
    assert camera.viewer is None
