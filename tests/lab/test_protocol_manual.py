"""The protocol's description is enough to write a receiver."""

import numpy as np
import pytest

from mendcast.lab.clock import VirtualClock, VirtualTimer
from mendcast.netem.model import Lane, LinkSettings
from mendcast.server.sender import Sender
from mendcast.server.settings import SenderSettings
from support.calls import looping_clip
from support.minimal_receiver import MinimalReceiver

SECONDS = 6


def play(link, outage=(0, 0)):
    """The luma that was coded, by timestamp; the sender; and the receiver."""
    clock, clip, coded = VirtualClock(), looping_clip(30 * SECONDS), {}
    sender = Sender(clip.format, SenderSettings(max_bitrate=2e6), seed=1)
    receiver, out, back = MinimalReceiver(), Lane(link, 1), Lane(link, 2)

    def carry(lane, datagram, take):
        lane.is_cut = outage[0] < clock.now < outage[1]
        for arrival, data in lane.carry(datagram, clock.now):
            clock.at(arrival, lambda data=data: take(data))

    def serve_sender(feedback=None):
        if feedback:
            assert sender.receive(feedback, clock.now)
        for datagram, _ in sender.poll(clock.now):
            carry(out, datagram, serve_receiver)
        timer.set(sender.next_deadline)

    def serve_receiver(datagram):
        receiver.receive(datagram, clock.now)
        if report := receiver.report(clock.now):
            carry(back, report, serve_sender)

    timer = VirtualTimer(clock, serve_sender)
    for index, picture in enumerate(clip.pictures):
        clock.at(index / 30, lambda: None)
        clock.run(until=lambda index=index: clock.now >= index / 30)
        if job := sender.next_job(picture, index / 30, clock.now):
            sender.send(result := sender.encoder.encode(job), clock.now)
            coded[job.timestamp % 2**32] = result.frame.picture.y
            serve_sender()
    return coded, sender, receiver


@pytest.mark.parametrize("outage", [(0, 0), (2, 2.5)])
def test_another_receiver_gets_repair_rate_control_and_exact_pictures(outage):
    coded, sender, receiver = play(LinkSettings(loss=0.08, delay=0.04, rate=900e3), outage)
    assert all(np.array_equal(luma, coded[at]) for at, luma in receiver.pictures.items())
    assert len(receiver.pictures) > 30 * (SECONDS - 1.5)
    assert min(receiver.rebuilt, receiver.resent) > 0
    assert receiver.gaps or outage == (0, 0)
    assert sender.statistics.allowed_bits_per_second == pytest.approx(900e3, rel=0.15)
