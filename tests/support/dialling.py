"""A sender that listens and viewers that dial it, on a virtual clock."""

import contextlib
from functools import partial
from itertools import count, cycle

from mendcast.client.dial.dialler import Dialler
from mendcast.client.receiver import Receiver
from mendcast.client.settings import ReceiverSettings
from mendcast.common.errors import MalformedPacket
from mendcast.common.net.dialling import is_dialling
from mendcast.lab.clock import VirtualClock, VirtualTimer
from mendcast.netem.model import Lane, LinkSettings
from mendcast.server.dial.listener import Listener
from mendcast.server.sender import Sender
from mendcast.server.settings import SenderSettings
from support.calls import looping_clip

CLIP = looping_clip(30, 32, 32, fps=12)


class Network:
    def __init__(self):
        self.clock = VirtualClock()
        self.camera = None
        self.viewers = {}  # by address
        self.sent = []  # by the camera: time, address and datagram
        self.seeds = count(1)

    def run(self, seconds):
        end = self.clock.now + seconds
        self.clock.at(end, lambda: None)
        self.clock.run(lambda: self.clock.now >= end)

    def to_camera(self, datagram, source):
        if self.camera:
            self.camera.take(datagram, source)

    def from_camera(self, datagram, to):
        self.sent.append((self.clock.now, to, datagram))
        if viewer := self.viewers.get(to):
            for at, data in viewer.forward.carry(datagram, self.clock.now):
                self.clock.at(at, partial(viewer.take, data))

    def streamed_to(self, address, since=0.0):
        return [
            at
            for at, to, data in self.sent
            if to == address and at >= since
            if not is_dialling(data)
        ]


class Camera:
    """It takes the place of any earlier one, which falls silent."""

    def __init__(self, network, key=None):
        self._network, self._clock, network.camera = network, network.clock, self
        settings = SenderSettings(max_bitrate=200e3, key=key)
        self.sender = Sender(CLIP.format, settings, next(network.seeds))
        self.listener, self.viewer = Listener(key, self._clock.now), None
        self._pictures = cycle(CLIP.pictures)
        self._timer = VirtualTimer(self._clock, self.serve)
        self._capture()

    def take(self, datagram, source):
        now = self._clock.now
        if is_dialling(datagram):
            with contextlib.suppress(MalformedPacket):
                if answer := self.listener.answer(datagram, source, now):
                    self._network.from_camera(answer, source)
        elif self.viewer and source == self.viewer.address and self.sender.receive(datagram, now):
            self.listener.note_feedback(now)
        self.serve()

    def serve(self):
        now, earlier = self._clock.now, self.viewer
        self.viewer = self.listener.viewer(now) if self._network.camera is self else None
        self.sender.has_address = self.viewer is not None
        if self.viewer:
            if self.viewer is not earlier:
                self.sender.start_again()
            for datagram, _ in self.sender.poll(now, now):
                self._network.from_camera(datagram, self.viewer.address)
            self._timer.set(self.sender.next_deadline)

    def _capture(self):
        now = self._clock.now
        self.serve()
        if job := self.sender.next_job(next(self._pictures), now, now):
            self.sender.send(self.sender.encoder.encode(job), now)
        self.serve()
        self._clock.at(now + 1 / 12, self._capture)


class Viewer:
    def __init__(self, network, key=None, **link):
        seed = next(network.seeds)
        self._network, self._clock = network, network.clock
        settings = LinkSettings(**{"delay": 0.03, **link})
        self.forward, self.backward = Lane(settings, seed), Lane(settings, f"{seed} back")
        self.receiver = Receiver(ReceiverSettings(key=key), seed)
        self.dialler = Dialler(key, "camera", self._clock.now)
        self.started_at, self.exact_at, self.said = self._clock.now, [], []
        self.is_cut_off = False
        self._timer = VirtualTimer(self._clock, self.serve)
        self.address = f"viewer {seed}", 1
        network.viewers[self.address] = self
        self.serve()

    @property
    def wait(self):
        """For its first picture that is just as the sender coded it."""
        return self.exact_at[0] - self.started_at

    def move(self):
        """As when its NAT forgets it."""
        del self._network.viewers[self.address]
        self.address = self.address[0], self.address[1] + 1
        self._network.viewers[self.address] = self

    def hang_up(self):
        self._send(self.dialler.hang_up())
        self.is_cut_off = True

    def take(self, datagram):
        if self.is_cut_off:
            return
        if is_dialling(datagram):
            self.dialler.receive(datagram, self._clock.now)
        else:
            self.dialler.note_stream(self._clock.now)
            self.receiver.receive(datagram, self._clock.now)
        self.serve()

    def serve(self):
        now, receiver = self._clock.now, self.receiver
        while play := receiver.next_job(now):
            self.exact_at += [now for frame in play() if frame.exact]
        self._send([*self.dialler.poll(now), *(data for data, _ in receiver.poll(now))])
        self._timer.set(
            min(self.dialler.next_deadline, receiver.feedback_due, receiver.picture_due)
        )

    def _send(self, datagrams):
        for datagram in [] if self.is_cut_off else datagrams:
            self.said.append(datagram)
            for at, data in self.backward.carry(datagram, self._clock.now):
                self._clock.at(at, partial(self._network.to_camera, data, self.address))
