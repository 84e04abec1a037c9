"""Encoded frames and feedback in, RTP and RTCP out. It knows no pictures."""

import math
from functools import partial
from random import Random

from ..common.errors import MalformedPacket
from ..common.rtp.packet import FRAMING_BYTES
from ..common.rtp.rtcp import Compound, is_rtcp
from ..common.rtp.status import PathCondition, ReceiverFeatures, SenderFeatures, SenderStatus
from .allocation.allocator import Allocator
from .allocation.fixed_allocator import FixedAllocator
from .allocation.plan import WINDOW_FRAMES
from .allocation.planner import PacketLayout
from .bond.bond import Bond
from .bond.dispatcher import Dispatcher
from .fec.protector import Protector
from .frames import Allocation, OutgoingFrame, StreamProfile
from .path.path import Path
from .path.timing import Timing
from .rtp.media_clock import MediaClock
from .rtp.packetiser import Packetiser
from .rtp.peer import Peer
from .rtp.repair_window import RepairWindow
from .rtp.reports import Reports
from .rtp.resender import Resender
from .rtp.sides import SenderSides
from .settings import SenderSettings
from .statistics import SenderStatistics

_ANSWER_WAIT = 1.0  # after a key frame: before nobody is taken to answer, or PLI brings another
_FIRST_ANSWER = 4.0  # seconds: the longest round trip, and loss
_LINGER = 1.0  # or the latency: how long repair outlasts the last frame, beyond two round trips
_OUTAGE = 0.25  # seconds without an answer, after which reports stop asking for one
_STALL = 0.5  # seconds without a frame, after which the rate is not being used
_GOODBYES = 3  # nothing answers them, so they are repeated

Addressed = tuple[bytes, str]  # a datagram, and the name of its path


class Transport:
    """Each frame is first given room by `allocate`, and then handed to `send`."""

    def __init__(
        self, profile: StreamProfile, settings: SenderSettings, seed: int, ip_overhead: int
    ) -> None:
        random = Random(seed)
        self._interval = float(1 / profile.fps)
        self._ip_overhead, self._overhead = ip_overhead, FRAMING_BYTES + ip_overhead
        self._clock = MediaClock(profile.fps, random.getrandbits(32))
        self._packetiser = Packetiser(random, ip_overhead, profile.copied)
        ssrc, first_sequence = self._packetiser.ssrc, self._packetiser.next_media
        self._peer = Peer(ssrc, settings)
        self._protector = protector = Protector(settings)
        layout = PacketLayout(self._overhead, protector.largest_slice, protector.sliding)
        self._timing = Timing(self._interval)
        self.bond = bond = Bond(partial(Path, ssrc, profile, settings, self._timing))
        self._copied, kind = profile.copied, FixedAllocator if profile.copied else Allocator
        self._allocator = allocator = kind(profile, settings, layout, bond, self._peer)
        self._window = RepairWindow(first_sequence, is_copied=bool(profile.copied))
        self._dispatcher = Dispatcher(bond, allocator)
        self._resender = Resender(
            bond, allocator, self._dispatcher, self._packetiser, self._window, protector.sliding
        )
        self._reports = Reports(ssrc, ip_overhead)
        self.sides = SenderSides(bond, self._peer, self._clock, settings.mtu, self._overhead)
        self._settings, self._is_bonded = settings, settings.is_bonded
        self._has_started = False  # with the first frame, or when a side stream is first due
        self._allocated_at = -math.inf
        self._frames = self._earlier_frames = self._skipped = self._sent_bytes = 0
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
        paths = (path.next_deadline for path in self.bond)
        return min(self.sides.next_deadline, self._ends_at, self.bond.next_stall, *paths)

    @property
    def statistics(self) -> SenderStatistics:
        path, packetiser = self.bond.lead, self._packetiser
        return SenderStatistics(
            frames=self._frames,
            skipped_frames=self._skipped,
            allowed_bits_per_second=8 * self.bond.rate,
            sent_bytes=self._sent_bytes,
            media_packets=packetiser.media_packets,
            parity_packets=packetiser.parity_packets,
            resent_packets=packetiser.resent_packets,
            restarts=self._window.failures,
            loss=self.bond.channel.loss if self._peer.has_answered else None,
            round_trip_seconds=path.delay.round_trip,
            queue_seconds=path.delay.standing_queue if self._peer.status else None,
            bad_datagrams=0,
            paths=self.bond.statistics if self._is_bonded else (),
        )

    def set_profile(self, profile: StreamProfile) -> None:
        """Before the first frame, and with the same frame rate."""
        ssrc, settings = self._packetiser.ssrc, self._settings
        self.bond.new_path = partial(Path, ssrc, profile, settings, self._timing)
        self._allocator.bucket.smallest_frame = profile.floor.on_the_wire(self._overhead)
        for path in self.bond:
            path.start_rate_control(profile, settings)

    def start_again(self) -> None:
        """For another receiver, on another link: the next frame is a key frame."""
        names = [*self.bond.paths]
        self.bond.use([], [])
        self.bond.use(names, [])
        self._peer.forget()
        self._window.forget_all_but(0)
        self._window.ask_for_key_frame()
        self._earlier_frames = self._frames

    def peer_lacks(self, feature: ReceiverFeatures) -> bool:
        """Not so of a receiver that has yet to answer, or that is not mendcast."""
        return self._peer.status is not None and not self._peer.understands(feature)

    def allocate(self, captured_at: float, now: float, dropped: int = 0) -> Allocation | None:
        """None skips the frame. `dropped` frames came before it unseen."""
        peer, allocator = self._peer, self._allocator
        self.timestamp, frame_time = self._clock.stamp(captured_at, dropped)
        self._allocated_at = now
        allowance = allocator.allowance(frame_time, now)
        self._skipped += dropped + (allowance is None)
        if allowance is None:
            return None
        if (
            failure := self._window.failure(self._frames_in_transit()) if peer.may_repair else None
        ) is not None:
            self._dispatcher.drop_video()
        size, intra_size = allocator.sizes(allowance, first=not self._frames)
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
            time_left=self.bond.lead.time_left if peer.status else math.inf,
            headroom=allocator.headroom,
            takes_copies=peer.status and peer.understands(ReceiverFeatures.COPIED_STREAMS),
        )

    def skip(self, captured_at: float, dropped: int = 0) -> None:
        """In place of `allocate`, for a frame that has no way to leave."""
        self.timestamp, _ = self._clock.stamp(captured_at, dropped)
        self._skipped += dropped + 1

    def decline(self) -> None:
        """In place of `send`, for a frame that its maker leaves out."""
        self._skipped += 1

    def send(self, frame: OutgoingFrame, now: float) -> None:
        allocator, window = self._allocator, self._window
        if frame.note and not self._copied:
            allocator.side_load.add(len(frame.note) + self._overhead, now)
        packets, harm = self._packetiser.packetise(frame, allocator.largest_payload(frame))
        is_fresh = frame.restarts or (frame.key and not self._copied)
        window.add_frame(packets[0].sequence, packets[-1].sequence, is_fresh)
        streamed = (self._frames - self._earlier_frames) * self._interval
        starting = self._peer.may_answer and streamed < _FIRST_ANSWER
        if not (self._peer.takes_resends or starting):
            window.forget_all_but(WINDOW_FRAMES)
        self._packetiser.forget_before(min(window.oldest, packets[0].sequence))
        if frame.floor is not None:
            allocator.bucket.smallest_frame = frame.floor.on_the_wire(self._overhead)
        self._frames, self._has_started = self._frames + 1, True
        self._newest_timestamp = frame.timestamp
        self._key_at = now if frame.key else self._key_at
        for offer in self.bond.offers:
            offer.path.reports.frame_is_next(frame.restarts, now)
        wire_bytes = sum(len(packet.payload) + self._overhead for packet in packets)
        allocator.note_frame(wire_bytes, now - frame.captured_at)
        outgoing = map(self._packetiser.media, packets)
        if self._peer.takes_parity:
            blocks = allocator.blocks(len(packets))
            outgoing = self._protector.protect(
                packets, harm, blocks, self._packetiser, window.oldest, self.bond.channel
            )
        spares = partial(self._protector.spares, packets, self._packetiser, window.oldest)
        self._dispatcher.send_frame([*outgoing], wire_bytes, spares, now)

    def receive(self, datagram: bytes, now: float, via: str = "") -> None:
        """Raises MalformedPacket for what is not from this stream's receiver."""
        if not is_rtcp(datagram):
            self.sides.take(datagram, now)
            return
        compound, peer = Compound.parse(datagram), self._peer
        if not self._has_started or not peer.take(compound):
            raise MalformedPacket("datagram is not feedback about this stream")
        if peer.status is not None:
            self._timing.latency = peer.status.latency
        if path := self.bond.answered(compound.status, via, now):
            path.take(compound, peer.receiver_ssrc, self._newest_sent, now)
        if peer.status is None or not peer.takes_resends:
            if compound.picture_lost and now > self._key_at + _ANSWER_WAIT:
                self._window.ask_for_key_frame()
        elif peer.is_current:
            self._resender.answer(compound, peer.status, self._newest_sent, now)
            if self._resender.is_ending and self._window.oldest >= self._packetiser.next_media:
                self._ends_at = now

    def poll(self, now: float, unix_time: float) -> list[Addressed]:
        self._has_started |= self.sides.next_deadline <= now
        if not self._has_started or self.finished:
            return []
        if self._is_bonded:
            self.bond.review(now)
            if self._peer.takes_resends:
                self._resender.rescue(now)
        for flow, side_packet in self.sides.poll(now):
            packet = self._packetiser.side(flow, side_packet)
            self._allocator.side_load.add(packet.size, now)
            self._dispatcher.send(packet, now)
        self.finished = now >= self._ends_at
        return [(each, path.name) for path in self.bond for each in self._due(path, now, unix_time)]

    def finish(self, now: float) -> None:
        pacers = (path.pacer for path in self.bond)
        waiting = max((pacer.waiting_bytes / pacer.rate for pacer in pacers), default=0.0)
        round_trip = self.bond.lead.delay.round_trip or 0.0
        linger = max(_LINGER, self._timing.latency or 0.0) + 2 * round_trip
        self._ends_at = now + waiting + (linger if self._peer.takes_resends else self._interval)
        self._resender.is_ending, self.finished = True, not self._has_started
        for path in self.bond:
            path.reports.due = now

    def leave(self, now: float) -> None:
        self._dispatcher.drop_video()
        self._ends_at = now

    def _frames_in_transit(self) -> int:
        """How many may rightly be neither confirmed nor out of time."""
        round_trip = max(offer.path.delay.least_round_trip or 0.0 for offer in self.bond.offers)
        return int(round_trip / self._interval + self._allocator.frames_left)

    def _due(self, path: Path, now: float, unix_time: float) -> list[bytes]:
        reports = _GOODBYES if self.finished else int(path.owes_report(now))
        datagrams = [self._report(path, now, unix_time) for _ in range(reports)]
        unspent = self._allocator.bucket.unspent or now > self._allocated_at + _STALL
        for packet in path.release(unspent, now):
            self._reports.count(packet)
            self._sent_bytes += packet.size
            self._newest_sent = max(self._newest_sent, packet.newest_media)
            datagrams.append(packet.datagram)
        if datagrams:
            path.reports.note_traffic(now)
        if datagrams and self._peer.takes_resends and path.silence(now) < _OUTAGE:
            path.reports.await_answer(path.delay.round_trip or 0.0, now)
        return datagrams

    def _report(self, path: Path, now: float, unix_time: float) -> bytes:
        features = SenderFeatures.of(self.sides) | SenderFeatures.CAPTURE_TIME
        if self._copied:
            features |= SenderFeatures.copying(self._copied)
        status = SenderStatus(
            oldest=self._window.oldest,
            newest=self._newest_sent,
            newest_timestamp=self._newest_timestamp,
            round_trip=self.bond.least_round_trip,
            ended=self._ends_at < math.inf,
            features=features | SenderFeatures.PATHS if self._is_bonded else features,
            path=path.number if self._is_bonded else None,
            unix_time=unix_time,
            condition=PathCondition(self.bond.state_of(path), path.delay.round_trip),
        )
        datagram = self._reports.write(status, self._clock.timestamp_at(now), self.finished, now)
        size = len(datagram) + self._ip_overhead
        path.note_report(size, now)
        self._sent_bytes += size
        self._allocator.bucket.charge(size)
        return datagram
