"""The sender's work on pixels. It shares nothing with the transport, so it can have a thread."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from ...codec.display_size import DisplaySize
from ...codec.encoder import EncodedFrame, Encoder, EncoderSettings, FramePlan
from ...codec.encoding.levels import most_references
from ...codec.hiding.indicators import indicators
from ...codec.picture import MACROBLOCK, Picture, VideoFormat
from ...codec.scaling import scale
from ..frames import OutgoingFrame
from ..refresh.base import RefreshChoice
from ..refresh.registry import refresh
from ..settings import SenderSettings
from .detail import Detail, DetailMeter
from .profile import floor_of, profile_of
from .recovery import Restart
from .size_choice import FINE_QP, Coarseness
from .sizes import coded_formats
from .sweep import Sweep

_REFERENCE_MEMORY = 24e6  # bytes
_MOST_REFERENCES = 16
_LARGE_PICTURE = 1280 * 720


def reference_count(format: VideoFormat) -> int:
    fitting = int(_REFERENCE_MEMORY / (1.5 * format.width * format.height))
    return min(max(fitting, 1), most_references(format), _MOST_REFERENCES)


def _highest_bitrate(format: VideoFormat, settings: SenderSettings) -> float | None:
    if settings.max_bitrate is None and settings.qp is None:
        return 8 * profile_of(format).highest_rate
    return settings.max_bitrate


@dataclass(frozen=True)
class EncodeJob:
    """Everything that has been decided about one frame."""

    picture: Picture
    timestamp: int
    captured_at: float
    target_bytes: int | None  # None at a fixed QP
    slices: Literal["row"] | int
    restart: Restart | int | None
    loss: float  # the chance that a slice stays lost
    sweep: bool
    effort: int
    hide: bool = False  # carry the indicators of the frame before
    step: int = 0  # which of `coded_formats`; another than the last makes a key frame
    measure: bool = False  # what the choice of a size needs


@dataclass(frozen=True)
class EncodeResult:
    job: EncodeJob
    frame: EncodedFrame
    headers: list[bytes]  # parameter sets and SEI that go before the slices
    previous: Picture | None  # whole macroblocks
    format: VideoFormat  # as coded
    coarseness: Coarseness | None
    detail: Detail | None

    @property
    def outgoing(self) -> OutgoingFrame:
        job, frame = self.job, self.frame
        return OutgoingFrame(
            job.timestamp,
            job.captured_at,
            self.headers,
            frame.slices,
            key=frame.idr,
            restarts=job.restart is not None,
            harm=lambda: self.harm.tolist(),
            floor=floor_of(self.format, job.slices == "row") if frame.idr else None,
        )

    @cached_property
    def harm(self) -> NDArray[np.float64]:
        """For each slice, the squared error of showing the frame before in its place."""
        luma = self.frame.coded.y[::4, ::4].astype(np.float32)
        change = luma - (128 if self.previous is None else self.previous.y[::4, ::4])
        rows, columns = self.frame.slice_index.shape
        side = MACROBLOCK // 4
        blocks = (change * change).reshape(rows, side, columns, side).sum(axis=(1, 3))
        return np.bincount(self.frame.slice_index.ravel(), 16.0 * blocks.ravel()).astype(np.float64)


class VideoEncoder:
    def __init__(self, format: VideoFormat, settings: SenderSettings, seed: int) -> None:
        self._settings = settings
        self._seed = seed
        self._formats = coded_formats(format, settings)
        self._meter = DetailMeter(self._formats)
        self._recent_qp = 0.0
        self._unobserved: tuple[EncodeResult, Picture] | None = None
        self._start_sequence(0)

    @property
    def parameter_sets(self) -> list[bytes]:
        return self._encoder.parameter_sets

    def encode(self, job: EncodeJob) -> EncodeResult:
        self.observe()
        if job.step != self._step:
            self._start_sequence(job.step)
        format = self._encoder.format
        key = self._since_key in (None, self._settings.keyint) or job.restart is Restart.KEY_FRAME
        self._since_key = 1 if key else (self._since_key or 0) + 1
        choice = RefreshChoice() if key or job.restart else self._refresh.choose(job.loss)
        intra = np.ones(format.grid, bool) if job.restart is Restart.INTRA else choice.force_intra
        headers, clean_rows = self._key_headers if key else [], 0
        if job.sweep and not key:
            step = self._sweep.advance()
            intra = np.zeros(format.grid, bool) if intra is None else intra.copy()
            intra[step.clean_rows : step.end_row] = True
            clean_rows = step.clean_rows
            if step.announcement:
                headers = [*self._encoder.parameter_sets, step.announcement]
        else:
            self._sweep.restart()
        previous = self._previous
        plan = FramePlan(
            qp=self._settings.qp,
            target_bytes=job.target_bytes,
            idr=key,
            slices=job.slices,
            force_intra=intra,
            inter_penalty=choice.inter_penalty,
            constrained_intra=job.loss > 0 or job.sweep,
            reference=job.restart if isinstance(job.restart, int) and not key else 1,
            clean_rows=clean_rows,
            effort=job.effort,
            hidden=indicators(previous, self.parameter_sets) if previous and job.hide else None,
        )
        picture = scale(job.picture, format.width, format.height)
        frame = self._encoder.encode(picture, plan)
        coarseness = None
        if job.measure:
            error = float(frame.squared_error.sum()) / (format.width * format.height)
            coarseness = Coarseness(float(frame.qp.mean()), error)
        result = EncodeResult(
            job, frame, headers, previous and previous.coded, format, coarseness, self._meter.detail
        )
        self._previous, self._unobserved = frame, (result, picture)
        return result

    def observe(self) -> None:
        """Studies the last frame for the sake of the next; best called once its packets are out."""
        if self._unobserved is None:
            return
        (coded, picture), self._unobserved = self._unobserved, None
        self._refresh.observe(picture, coded.frame, coded.job.loss)
        if coded.job.restart is not None:
            self._refresh.reset()
        if coded.coarseness is not None:
            self._recent_qp += (coded.coarseness.qp - self._recent_qp) / 8
            if self._step or self._recent_qp > FINE_QP:
                self._meter.look_at(coded.job.picture.y)
            else:
                self._meter.forget()

    def _start_sequence(self, step: int) -> None:
        settings, format = self._settings, self._formats[step]
        large = format.width * format.height >= _LARGE_PICTURE
        stream = EncoderSettings(
            reference_count(format),
            settings.fmo,
            settings.threads or (2 if large else 1),
            _highest_bitrate(self._formats[0], settings),
            fixed_frame_rate=False,
            sequence_id=step,
        )
        self._step = step
        self._encoder = Encoder(format, stream)
        self._key_headers = self.parameter_sets
        if step:
            self._key_headers = [*self.parameter_sets, bytes(DisplaySize.of(self._formats[0]))]
        self._refresh = refresh(
            settings.refresh, format, settings.refresh_count, self._seed, self.parameter_sets
        )
        self._sweep = Sweep(format.grid[0], float(format.fps))
        self._since_key: int | None = None
        self._previous: EncodedFrame | None = None
