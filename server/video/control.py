"""Turns what the transport allows into a job for the encoder."""

from ...codec.picture import Picture, VideoFormat
from ..frames import Allocation
from ..settings import SenderSettings
from .effort import Effort
from .encoder import EncodeJob, EncodeResult, reference_count
from .hiding import HidingSwitch
from .recovery import Restart, restart_after
from .size_choice import SizeChoice
from .sizes import coded_formats
from .switching import SwitchBudget


class EncoderControl:
    def __init__(self, format: VideoFormat, settings: SenderSettings) -> None:
        self._settings = settings
        self._effort = Effort(float(1 / format.fps))
        self._hiding = HidingSwitch(settings.hiding)
        self._formats = coded_formats(format, settings)
        self._size = SizeChoice(self._formats)
        self._budget = SwitchBudget()
        self._has_scaled = False
        self._references = 0
        self._started_at = 0.0

    def job_for(self, picture: Picture, allocation: Allocation, now: float) -> EncodeJob:
        self._started_at, self._effort.time_left = now, allocation.time_left
        first = not self._references
        restart = allocation.failure and restart_after(allocation.failure, self._references)
        if self._has_scaled and restart is Restart.INTRA:
            restart = Restart.KEY_FRAME  # what the receiver has lost may be the parameter sets
        size = allocation.intra_size if first or isinstance(restart, Restart) else allocation.size
        if (step := self._step_for(allocation, isinstance(restart, Restart))) != self._size.step:
            restart, size = Restart.KEY_FRAME, self._budget.key_frame(allocation)
            self._has_scaled = True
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
            step=step,
            measure=allocation.may_scale and len(self._formats) > 1,
        )

    def note_result(self, result: EncodeResult, now: float) -> None:
        self._effort.note_frame(now - self._started_at)
        kept = 0 if result.frame.idr else self._references
        self._references = min(kept + 1, reference_count(result.format))
        if result.frame.idr:
            self._size.note_key_frame(result.job.step, now)
        elif coded := result.coarseness:
            self._size.note_frame(coded, result.detail, now)

    def _step_for(self, allocation: Allocation, is_intra: bool) -> int:
        self._budget.note(allocation)
        if not allocation.may_scale:
            return 0
        if is_intra or self._budget.has_room(allocation):
            return self._size.wanted(key_frame_is_due=is_intra)
        return self._size.step
