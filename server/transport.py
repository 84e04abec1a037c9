"""Encoded frames and feedback in, RTP and RTCP out. It knows no pictures."""

import math
from random import Random

from ..common.errors import MalformedPacket
from ..common.rtp.packet import FRAMING_BYTES, Flow, Integrity, read_rtp
from ..common.rtp.rtcp import Compound, is_rtcp
from ..common.rtp.status import ReceiverFeatures, SenderFeatures, SenderStatus
from ..common.side.stream import LinkState
from ..common.side.streams import SideStreams
from .allocation.allocator import Allocator
from .allocation.plan import WINDOW_FRAMES
from .allocation.planner import PacketLayout
from .fec.protector import Protector
from .frames import Allocation, OutgoingFrame, StreamProfile
from .path.pacer import Outgoing
from .path.path import Path
from .rtp.media_clock import MediaClock
from .rtp.packetiser import Packetiser
from .rtp.peer import Peer
from .rtp.repair_window import RepairWindow
from .rtp.reports import Reports
from .rtp.resend import worth_resending
from .settings import SenderSettings
from .statistics import SenderStatistics

_ANSWER_WAIT = 1.0  # after a key frame: before nobody is taken to answer, or PLI brings another
_FIRST_ANSWER = 4.0  # seconds: the longest round trip, and loss
_LINGER = 1.0  # or the latency: how long repair outlasts the last frame, beyond two round trips
_OUTAGE = 0.25  # seconds without an answer, after which reports stop asking for one
_STALL = 0.5  # seconds without a frame, after which the rate is not being used
_GOODBYES = 3  # nothing answers them, so they are repeated


class Transport:
    """Each frame is first given room by `allocate`, and then handed to `send`."""

    def __init__(
        self, profile: StreamProfile, settings: SenderSettings, seed: int, ip_overhead: int
    ) -> None:
        random = Random(seed)
        self._interval = float(1 / profile.fps)
        self._ip_overhead, self._overhead = ip_overhead, FRAMING_BYTES + ip_overhead
        self._clock = MediaClock(profile.fps, random.getrandbits(32))
        self._packetiser = Packetiser(random, ip_overhead)
        ssrc, first_sequence = self._packetiser.ssrc, self._packetiser.next_media
        self._peer = Peer(ssrc, settings)
        self._protector = protector = Protector(settings)
        layout = PacketLayout(self._overhead, protector.largest_slice, protector.sliding)
        self._allocator = Allocator(profile, settings, layout)
        self._window = RepairWindow(first_sequence)
        self._reports = Reports(ssrc)
        self._paths = [Path(ssrc, profile, settings)]
        self.sides = SideStreams(self._link_state)
        self._largest_payload = settings.mtu - FRAMING_BYTES
        self._has_started = False  # with the first frame, or when a side stream is first due
        self._allocated_at = -math.inf
        self._frames = self._skipped = self._sent_bytes = 0
        self._newest_sent, self._newest_timestamp = first_sequence - 1, 0
        self._key_at, self._ends_at = -math.inf, math.inf
        self.finished = False
        self.timestamp = 0  # of the frame last asked about

    @property
    def next_deadline(self) -> float:
        if self.finished:
            return math.inf
        if not self._has_started:
            return self.sides.next_deadline
        paced = (path.pacer.next_deadline for path in self._paths)
        return min(self._reports.next_deadline, self.sides.next_deadline, self._ends_at, *paced)

    @property
    def statistics(self) -> SenderStatistics:
        path, packetiser = self._path, self._packetiser
        return SenderStatistics(
            frames=self._frames,
            skipped_frames=self._skipped,
            allowed_bits_per_second=8 * path.rate,
            sent_bytes=self._sent_bytes,
            media_packets=packetiser.media_packets,
            parity_packets=packetiser.parity_packets,
            resent_packets=packetiser.resent_packets,
            restarts=self._window.failures,
            loss=path.channel.loss if self._peer.has_answered else None,
            round_trip_seconds=path.delay.round_trip,
            queue_seconds=path.delay.standing_queue if self._peer.status else None,
            bad_datagrams=0,
        )

    def allocate(self, captured_at: float, now: float, dropped: int = 0) -> Allocation | None:
        """None skips the frame. `dropped` frames came before it unseen."""
        peer, allocator = self._peer, self._allocator
        self.timestamp, frame_time = self._clock.stamp(captured_at, dropped)
        self._allocated_at = now
        for path in self._paths:
            path.check_silence(now)
        allowance = allocator.allowance(self._path, peer, frame_time, now)
        self._skipped += dropped + (allowance is None)
        if allowance is None:
            return None
        if (
            failure := self._window.failure(self._frames_in_transit()) if peer.may_repair else None
        ) is not None:
            self._drop_backlog()
        size, intra_size = allocator.sizes(allowance, self._path, peer, first=not self._frames)
        return Allocation(
            self.timestamp,
            frame_time,
            size,
            intra_size,
            failure,
            lasting_loss=allocator.plan.unmended,
            resends=peer.takes_resends,
            unanswered=peer.status is None and now > self._key_at + _ANSWER_WAIT,
            damaged_packets=peer.status.damaged if peer.status else 0,
            may_scale=peer.understands(ReceiverFeatures.SCALING),
            time_left=self._time_left if peer.status else math.inf,
        )

    def skip(self, captured_at: float, dropped: int = 0) -> None:
        """In place of `allocate`, for a frame that has no way to leave."""
        self.timestamp, _ = self._clock.stamp(captured_at, dropped)
        self._skipped += dropped + 1

    def send(self, frame: OutgoingFrame, now: float) -> None:
        path, allocator, window = self._path, self._allocator, self._window
        largest, size = self._protector.largest_slice, len(frame.slices[0])
        if len(frame.slices) == 1 and allocator.needs_train(path, size):
            largest = min(largest, size // 2 + 2)
        packets, harm = self._packetiser.packetise(frame, largest)
        window.add_frame(packets[0].sequence, packets[-1].sequence, frame.key or frame.restarts)
        starting = self._peer.may_answer and self._frames * self._interval < _FIRST_ANSWER
        if not (self._peer.takes_resends or starting):
            window.forget_all_but(WINDOW_FRAMES)
        if frame.floor is not None:
            allocator.bucket.smallest_frame = frame.floor.on_the_wire(self._overhead)
        self._frames, self._has_started = self._frames + 1, True
        self._newest_timestamp = frame.timestamp
        self._key_at = now if frame.key else self._key_at
        self._reports.frame_is_next(frame.restarts, now)
        wire_bytes = sum(len(packet.payload) + self._overhead for packet in packets)
        allocator.note_frame(wire_bytes, now - frame.captured_at)
        allocator.set_pace(path, self._peer, wire_bytes)
        outgoing = map(self._packetiser.media, packets)
        if self._peer.takes_parity:
            blocks = allocator.blocks(len(packets))
            outgoing = self._protector.protect(
                packets, harm, blocks, self._packetiser, window.oldest, path.channel
            )
        for packet in outgoing:
            self._queue(packet, now)

    def receive(self, datagram: bytes, now: float) -> None:
        """Raises MalformedPacket for what is not from this stream's receiver."""
        if not is_rtcp(datagram):
            self._take_side_packet(datagram, now)
            return
        compound = Compound.parse(datagram)
        if not self._has_started or not self._peer.take(compound):
            raise MalformedPacket("datagram is not feedback about this stream")
        self._path.take(compound, self._peer.receiver_ssrc, self._newest_sent, now)
        if self._peer.takes_resends:
            self._repair(compound, now)
        elif compound.picture_lost and now > self._key_at + _ANSWER_WAIT:
            self._window.ask_for_key_frame()

    def poll(self, now: float) -> list[bytes]:
        self._has_started |= self.sides.next_deadline <= now
        if not self._has_started or self.finished:
            return []
        for flow, side_packet in self.sides.poll(now):
            packet = self._packetiser.side(flow, side_packet)
            self._allocator.side_load.add(packet.size, now)
            self._queue(packet, now)
        self.finished = now >= self._ends_at
        answered = self._path.history.unanswered_since() is None
        reports = _GOODBYES if self.finished else int(self._reports.is_due(answered, now))
        datagrams = [self._report(now) for _ in range(reports)]
        unspent = self._allocator.bucket.unspent or now > self._allocated_at + _STALL
        for path in self._paths:
            for packet in path.release(unspent, now):
                self._reports.count(packet)
                self._sent_bytes += packet.size
                self._newest_sent = max(self._newest_sent, packet.newest_media)
                datagrams.append(packet.datagram)
        if datagrams:
            self._reports.note_traffic(now)
        if datagrams and self._peer.takes_resends and self._path.silence(now) < _OUTAGE:
            self._reports.await_answer(self._path.delay.round_trip or 0.0, now)
        return datagrams

    def finish(self, now: float) -> None:
        waiting = max(path.pacer.waiting_bytes / path.pacer.rate for path in self._paths)
        latency = self._peer.status.latency if self._peer.status else 0.0
        linger = max(_LINGER, latency) + 2 * (self._path.delay.round_trip or 0.0)
        self._ends_at = now + waiting + (linger if self._peer.takes_resends else self._interval)
        self._reports.due = now
        self.finished = not self._has_started

    def leave(self, now: float) -> None:
        self._drop_backlog()
        self._ends_at = now

    @property
    def _path(self) -> Path:
        """The path for the next packet."""
        return self._paths[0]

    @property
    def _time_left(self) -> float:
        return self._allocator.time_left(self._path, self._peer)

    def _frames_in_transit(self) -> int:
        """How many may rightly be neither confirmed nor out of time."""
        round_trip = self._path.delay.least_round_trip or 0.0
        return int(
            round_trip / self._interval + self._allocator.frames_left(self._path, self._peer)
        )

    def _queue(self, packet: Outgoing, now: float) -> None:
        self._allocator.bucket.charge(packet.size)
        self._path.pacer.add(packet, now)

    def _drop_backlog(self) -> None:
        for path in self._paths:
            self._allocator.bucket.charge(-path.pacer.drop_video())

    def _link_state(self, flow: Flow, now: float) -> LinkState:
        path, peer = self._path, self._peer
        return LinkState(
            understood=peer.understands(ReceiverFeatures.of([flow])) if peer.status else None,
            is_silent=path.silence(now) > _OUTAGE,
            largest_payload=self._largest_payload,
            overhead=self._overhead,
            round_trip=path.delay.round_trip,
            loss=path.channel.loss,
            rate=path.rate,
            video_timestamp=self._clock.timestamp_at(now),
        )

    def _take_side_packet(self, datagram: bytes, now: float) -> None:
        (packet, integrity), receiver = read_rtp(datagram), self._peer.receiver_ssrc
        flows = (
            flow
            for flow in self.sides
            if receiver is not None and flow.ssrc(receiver) == packet.ssrc
        )
        if (flow := next(flows, None)) is None or integrity is not Integrity.INTACT:
            raise MalformedPacket("packet is damaged, or not from this stream's receiver")
        self.sides.receive(flow, packet, now)

    def _repair(self, compound: Compound, now: float) -> None:
        assert self._peer.status is not None
        window, ending = self._window, self._ends_at < math.inf
        missing = window.repairable(compound.missing, self._newest_sent)
        window.take(
            self._peer.status, len(missing), self._allocator.frames_left(self._path, self._peer)
        )
        if ending and window.oldest >= self._packetiser.next_media:
            self._ends_at = now
        if not missing or (window.broken and not ending):
            return
        sliding, time_left = self._protector.sliding, self._time_left
        for sequence in worth_resending(missing, self._path, sliding, time_left, now):
            if not self._allocator.can_resend(self._path, self._peer):
                break
            for packet in self._packetiser.kept(sequence, sequence + 1):
                self._queue(self._packetiser.resend(packet), now)

    def _report(self, now: float) -> bytes:
        status = SenderStatus(
            oldest=self._window.oldest,
            newest=self._newest_sent,
            newest_timestamp=self._newest_timestamp,
            round_trip=self._path.delay.least_round_trip,
            ended=self._ends_at < math.inf,
            features=SenderFeatures.of(self.sides),
        )
        timestamp = self._clock.timestamp_at(now)
        datagram = self._reports.write(status, timestamp, self._path.rate, self.finished, now)
        self._sent_bytes += len(datagram) + self._ip_overhead
        self._allocator.bucket.charge(len(datagram) + self._ip_overhead)
        return datagram
