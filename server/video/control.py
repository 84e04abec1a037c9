"""Turns what the transport allows into a job for the encoder."""

from ...codec.picture import Picture, VideoFormat
from ..frames import Allocation
from ..settings import SenderSettings
from .effort import Effort
from .encoder import EncodeJob, EncodeResult, reference_count
from .hiding import HidingSwitch
from .recovery import Restart, restart_after


class EncoderControl:
    def __init__(self, format: VideoFormat, settings: SenderSettings) -> None:
        self._settings = settings
        self._effort = Effort(float(1 / format.fps))
        self._hiding = HidingSwitch(settings.hiding)
        self._most_references = reference_count(format)
        self._references = 0
        self._started_at = 0.0

    def job_for(self, picture: Picture, allocation: Allocation, now: float) -> EncodeJob:
        self._started_at = now
        first = not self._references
        restart = allocation.failure and restart_after(allocation.failure, self._references)
        size = allocation.intra_size if first or isinstance(restart, Restart) else allocation.size
        # Loss that is always repaired leaves nothing for intra refresh to allow for.
        mended = first or (allocation.resends and self._settings.refresh == "auto")
        return EncodeJob(
            picture,
            allocation.timestamp,
            allocation.captured_at,
            size.target_bytes,
            size.slices,
            restart,
            loss=0.0 if mended else allocation.lasting_loss,
            sweep=self._settings.joinable and allocation.unanswered,
            effort=self._effort.level,
            hide=self._hiding.is_on(allocation.damaged_packets, now),
        )

    def note_result(self, result: EncodeResult, now: float) -> None:
        self._effort.note_frame(now - self._started_at)
        kept = 0 if result.frame.idr else self._references
        self._references = min(kept + 1, self._most_references)
