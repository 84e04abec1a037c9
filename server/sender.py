"""The sender: pictures and feedback in, datagrams out. It does no I/O and reads no clock."""

import math
from random import Random

from ..codec.picture import Picture, VideoFormat
from ..common.errors import MalformedPacket
from ..common.rtp.packet import FRAMING_BYTES, Flow
from ..common.rtp.rtcp import Compound, is_rtcp
from ..common.rtp.status import SenderStatus
from .allocation.allocator import OUTAGE, Throttle
from .allocation.plan import WINDOW_FRAMES
from .allocation.planner import Planner
from .allocation.token_bucket import Budget
from .fec.protector import Packetiser
from .path.congestion.registry import congestion
from .rtp.media_clock import MediaClock
from .rtp.packetiser import Outbox
from .rtp.peer import Peer
from .rtp.repair_window import Recovery, Restart
from .rtp.reports import Reports
from .rtp.resend import Resender
from .settings import SenderSettings
from .statistics import SenderStatistics
from .video.effort import Effort
from .video.encoder import EncodeJob, EncodeResult, VideoEncoder, reference_count
from .video.hiding import HidingSwitch

IPV4_OVERHEAD, IPV6_OVERHEAD = 28, 48
_ANSWER_WAIT = 1.0  # before the sweep starts, and between key frames for a stock receiver
_LINGER = 1.0  # how long repair goes on after the last frame
_GOODBYES = 3  # nothing answers them, so they are repeated


class Sender:
    """A frame takes three calls: `order`, then `coder.encode` on any thread, then `send`."""

    def __init__(
        self,
        format: VideoFormat,
        settings: SenderSettings,
        seed: int,
        ip_overhead: int = IPV4_OVERHEAD,
    ) -> None:
        random, (rows, columns) = Random(seed), format.grid
        self.coder = VideoEncoder(format, settings, seed)
        self._settings = settings
        self._interval = float(1 / format.fps)
        self._packet_overhead = FRAMING_BYTES + ip_overhead
        self._clock = MediaClock(format.fps, random.getrandbits(32))
        self._budget = Budget(self._interval, 2 * self._packet_overhead + rows * columns / 4)
        self._outbox = Outbox(random, self._budget, ip_overhead)
        self._control = congestion(settings, format)
        self._peer = Peer(settings, self._outbox, self._control, self._interval)
        self._planner = Planner(format, settings, self._peer, ip_overhead)
        self._packetiser = Packetiser(self._outbox, self._peer, self._planner)
        probes = settings.congestion == "auto"
        self._throttle = Throttle(self._control, self._budget, self._peer, self._planner, probes)
        self._recovery = Recovery(reference_count(format), self._outbox.next_sequence[Flow.MEDIA])
        self._resender = Resender(self._outbox, self._peer, self._planner, self._budget)
        self._effort = Effort(self._interval)
        self._hiding = HidingSwitch(settings.hiding)
        self._reports = Reports(self._outbox)
        self._frames = self._skipped = self.bad_datagrams = 0
        self._newest_timestamp = 0
        self._ordered_at = self._key_at = -math.inf
        self._ends_at = math.inf
        self.finished = False
        self.timestamp = 0  # of the picture last given to `order`

    @property
    def next_deadline(self) -> float:
        """When `poll` next has something to do."""
        if not self._frames or self.finished:
            return math.inf
        paced = self._outbox.pacer.next_deadline
        return min(self._reports.next_deadline, math.inf if paced is None else paced, self._ends_at)

    @property
    def statistics(self) -> SenderStatistics:
        counters = self._outbox.counters
        return SenderStatistics(
            frames=self._frames,
            skipped_frames=self._skipped,
            allowed_bits_per_second=8 * self._control.rate,
            sent_bytes=counters.wire_bytes,
            media_packets=counters.numbered_packets,
            parity_packets=counters.parity_packets,
            resent_packets=counters.resent_packets,
            restarts=self._recovery.restarts,
            loss=self._peer.channel.loss if self._peer.has_answered else None,
            round_trip_seconds=self._peer.path.round_trip,
            queue_seconds=self._peer.path.standing_queue if self._peer.status else None,
            bad_datagrams=self.bad_datagrams,
        )

    def order(
        self, picture: Picture, captured_at: float, now: float, dropped: int = 0
    ) -> EncodeJob | None:
        """How to code this picture, or None to skip it. `dropped` frames came before it unseen."""
        timestamp, frame_time = self._clock.stamp(captured_at, dropped)
        self.timestamp = timestamp
        if (since := self._outbox.history.unanswered_since()) is not None:
            self._control.on_silence(since, self._peer.path, now)
        leaves_at = max(now, frame_time + self._planner.coding_delay)
        backlog = self._outbox.backlog(self._control.rate, leaves_at)
        allowance = self._throttle.allowance(frame_time, backlog, now)
        self._skipped += dropped + (allowance is None)
        if allowance is None:
            return None
        self._ordered_at = now
        restart = self._recovery.restart() if self._settings.resend else None
        if restart is not None:
            self._outbox.drop_backlog()
        if isinstance(restart, Restart) or not self._frames:
            allowance = self._throttle.enlarged(allowance, first=not self._frames)
        size = self._planner.size(allowance)
        unanswered = self._peer.status is None and now > self._key_at + _ANSWER_WAIT
        sweep = self._settings.joinable and unanswered
        loss = self._lasting_loss() if self._frames else 0.0
        return EncodeJob(
            picture,
            timestamp,
            frame_time,
            size.target_bytes,
            size.slices,
            restart,
            loss,
            sweep,
            self._effort.level,
            self._hiding.is_on(self._peer.status, now),
        )

    def send(self, coded: EncodeResult, now: float) -> None:
        order, packets = coded.order, self._packetiser.packets_of(coded)
        fresh = coded.frame.idr or order.restart is not None
        self._recovery.add_frame(packets[0].sequence, packets[-1].sequence, fresh, coded.frame.idr)
        if not self._repairs:
            self._recovery.forget_all_but(WINDOW_FRAMES)
        self._frames += 1
        self._newest_timestamp = order.timestamp
        if coded.frame.idr:
            self._key_at = now
        self._reports.frame_is_next(order.restart is not None, now)
        wire_bytes = sum(len(packet.payload) + self._packet_overhead for packet in packets)
        self._effort.note_frame(now - self._ordered_at)
        self._planner.note_frame(wire_bytes, now - order.captured_at)
        self._throttle.set_pace(self._outbox.pacer, wire_bytes, now)
        self._packetiser.send(coded, packets, self._recovery.oldest, not self._budget.unspent, now)

    def receive(self, datagram: bytes, now: float) -> None:
        try:
            compound = Compound.parse(datagram) if is_rtcp(datagram) else None
        except MalformedPacket:
            compound = None
        listening = self._frames and self._settings.one_way_loss is None
        if compound is None or not listening or not self._peer.take(compound, now):
            self.bad_datagrams += 1
        elif self._peer.status is not None and self._settings.resend:
            self._repair(compound, now)
        elif compound.picture_lost and now > self._key_at + _ANSWER_WAIT:
            self._recovery.ask_for_key_frame()

    def poll(self, now: float) -> list[bytes]:
        """The datagrams that are due."""
        if not self._frames or self.finished:
            return []
        self.finished = now >= self._ends_at
        reports = _GOODBYES if self.finished else int(self._reports.is_due(now))
        datagrams = [self._report(now) for _ in range(reports)]
        datagrams += self._outbox.release(self._control.rate, now)
        if datagrams:
            self._reports.note_traffic(now)
        if datagrams and self._repairs and self._peer.silence(now) < OUTAGE:
            self._reports.await_answer(self._peer.path.round_trip or 0.0, now)
        return datagrams

    def finish(self, now: float) -> None:
        """No frame follows. `finished` turns true once the last one has had time to arrive."""
        waiting = self._outbox.pacer.waiting_bytes / self._outbox.pacer.rate
        self._ends_at = now + waiting + (_LINGER if self._repairs else self._interval)
        self._reports.due = now
        self.finished = not self._frames

    def leave(self, now: float) -> list[bytes]:
        """The goodbye of a sender that cannot wait."""
        self._outbox.drop_backlog()
        self._ends_at = now
        return self.poll(now)

    @property
    def _repairs(self) -> bool:
        return self._settings.resend and self._peer.status is not None

    def _lasting_loss(self) -> float:
        """What intra refresh must allow for. Loss that is always repaired leaves nothing."""
        if self._repairs and self._settings.refresh == "auto":
            return 0.0
        return self._planner.plan.unmended

    def _repair(self, compound: Compound, now: float) -> None:
        assert self._peer.status is not None
        recovery, ending = self._recovery, self._ends_at < math.inf
        missing = self._resender.repairable(compound.missing, recovery.oldest)
        recovery.take(self._peer.status, len(missing))
        if ending and recovery.oldest >= self._outbox.next_sequence[Flow.MEDIA]:
            self._ends_at = now
        if missing and (ending or not recovery.broken):
            self._resender.resend(missing, self._control.rate, now)

    def _report(self, now: float) -> bytes:
        status = SenderStatus(
            oldest=self._recovery.oldest,
            newest=self._outbox.newest_sent,
            newest_timestamp=self._newest_timestamp,
            round_trip=self._peer.path.least_round_trip,
            ended=self._ends_at < math.inf,
        )
        timestamp = self._clock.timestamp_at(now)
        return self._reports.write(status, timestamp, self._control.rate, self.finished, now)
