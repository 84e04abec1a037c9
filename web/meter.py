"""One stream's figures over the last two seconds."""

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, replace

from ..client.statistics import ReceiverStatistics
from ..client.video.shown import ShownFrame

WINDOW = 2.0


@dataclass(frozen=True)
class Reading:
    """A figure that has not been measured is None."""

    bits_per_second: float | None = None
    packet_loss_ratio: float | None = None  # before repair
    residual_loss_ratio: float | None = None  # packets still missing when their frame was shown
    concealed_ratio: float | None = None  # of macroblocks; a frame that was never sent counts too
    delay_seconds: float | None = None  # mean, from capture until the picture is decoded
    age_seconds: float | None = None  # mean, from capture until the picture goes to the page
    psnr_decibels: float | None = None  # mean, of luma
    frames_per_second: float | None = None  # not counting those made up for want of any packet
    # The two parts of `residual_loss_ratio`.
    unrepaired_loss_ratio: float | None = None  # lost on the link, and not repaired in time
    late_ratio: float | None = None  # not lost, but arrived after their frame was shown


@dataclass
class _Totals:
    at: float = 0.0
    bytes: int | None = None
    packets: int = 0
    lost: int = 0
    due_packets: int = 0
    arrived_packets: int = 0  # of those due, at the first try
    unrepaired_packets: int = 0
    late_packets: int = 0
    frames: int = 0
    real_frames: int = 0
    concealed: float = 0.0
    delays: int = 0
    delay: float = 0.0
    ages: int = 0
    age: float = 0.0
    psnrs: int = 0
    psnr: float = 0.0


class Meter:
    """Make a new one for each stream."""

    def __init__(self) -> None:
        self._totals = _Totals()
        self._earlier: deque[_Totals] = deque()
        self._newest_sequence: int | None = None

    def add_frame(self, frame: ShownFrame, arrived_among: Callable[[range], set[int]]) -> None:
        """A packet is judged once a frame shows it, or one that was sent after it."""
        totals, sequences = self._totals, [packet.sequence for packet in frame.packets]
        totals.frames += 1
        totals.real_frames += not frame.concealed.all()
        totals.concealed += float(frame.concealed.mean())
        if sequences:
            before = min(sequences) - 1 if self._newest_sequence is None else self._newest_sequence
            self._newest_sequence = max(before, *sequences)
            due = range(before + 1, self._newest_sequence + 1)
            arrived, shown = arrived_among(due), {at for at in sequences if at > before}
            arrived |= shown - {packet.sequence for packet in frame.packets if packet.repaired}
            totals.due_packets += len(due)
            totals.arrived_packets += len(arrived)
            totals.unrepaired_packets += len(due) - len(arrived | shown)
            totals.late_packets += len(arrived - shown)

    def add_delay(self, seconds: float) -> None:
        self._totals.delays += 1
        self._totals.delay += seconds

    def add_age(self, seconds: float) -> None:
        self._totals.ages += 1
        self._totals.age += seconds

    def add_psnr(self, decibels: float) -> None:
        self._totals.psnrs += 1
        self._totals.psnr += decibels

    def read(self, counts: ReceiverStatistics, total_bytes: int | None, now: float) -> Reading:
        packets, lost = counts.media_packets, counts.lost_packets
        new = replace(self._totals, at=now, bytes=total_bytes, packets=packets, lost=lost)
        self._earlier.append(new)
        while len(self._earlier) > 1 and self._earlier[1].at <= now - WINDOW:
            self._earlier.popleft()
        old = self._earlier[0]
        sent = -1 if new.bytes is None or old.bytes is None else new.bytes - old.bytes
        packets, due = new.packets - old.packets, new.due_packets - old.due_packets
        late = new.late_packets - old.late_packets
        unrepaired = new.unrepaired_packets - old.unrepaired_packets
        # Of the same packets where possible, so that repair cannot seem to add loss.
        lost = due - (new.arrived_packets - old.arrived_packets) if due else new.lost - old.lost
        return Reading(
            bits_per_second=_per(8 * sent, now - old.at) if sent >= 0 else None,
            packet_loss_ratio=_per(max(0, lost), due or packets),
            residual_loss_ratio=_per(unrepaired + late, due),
            unrepaired_loss_ratio=_per(unrepaired, due),
            late_ratio=_per(late, due),
            concealed_ratio=_per(new.concealed - old.concealed, new.frames - old.frames),
            delay_seconds=_per(new.delay - old.delay, new.delays - old.delays),
            age_seconds=_per(new.age - old.age, new.ages - old.ages),
            psnr_decibels=_per(new.psnr - old.psnr, new.psnrs - old.psnrs),
            frames_per_second=_per(new.real_frames - old.real_frames, now - old.at),
        )


def _per(amount: float, count: float) -> float | None:
    return amount / count if count > 0 else None
