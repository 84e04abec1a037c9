"""The H.264 Constrained Baseline encoder: a picture and a plan in, slices out, with no delay."""

from collections import deque
from dataclasses import dataclass, field
from functools import cached_property
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from . import _core
from .encoding import parameter_sets
from .encoding.effort import DEFAULT_EFFORT, EFFORTS, MAX_EFFORT
from .encoding.importance import QP_TOLERANCE, Importance
from .encoding.levels import choose_level
from .encoding.rate import FINE_STEPS, RateControl
from .encoding.settings import MAX_QP, BadEncoderInput, EncoderSettings, FramePlan, require_range
from .picture import Picture, Plane, VideoFormat

__all__ = [
    "DEFAULT_EFFORT",
    "MAX_EFFORT",
    "BadEncoderInput",
    "EncodedFrame",
    "Encoder",
    "EncoderSettings",
    "FramePlan",
]

_Scalar = TypeVar("_Scalar", bound=np.generic)
_LARGEST_SIZE = 2**30  # bytes; no frame comes near it


@dataclass(frozen=True, eq=False)
class EncodedFrame:
    """Arrays have one entry for each macroblock unless they say otherwise."""

    slices: list[bytes]
    """NAL units without start codes."""
    idr: bool
    picture: Picture
    """What a decoder will show."""
    coded: Picture
    """The same before cropping, in whole macroblocks."""
    slice_index: NDArray[np.int32]
    intra: NDArray[np.bool_]
    qp: NDArray[np.uint8]
    """A macroblock without a residual has the QP of the one before it."""
    bits: NDArray[np.int32]
    """They add up to the slices' length: a header counts towards the slice's first macroblock."""
    motion: NDArray[np.int16]
    """x and y in quarter samples for each 8x8 block; zero where intra."""
    _source: Plane = field(repr=False)
    _frame: _core.CodedFrame = field(repr=False)

    @cached_property
    def squared_error(self) -> NDArray[np.float32]:
        """Of the visible luma, against the source."""
        return self._frame.squared_error(self._source)


class Encoder:
    """The same pictures and plans give the same bytes on every CPU."""

    def __init__(self, format: VideoFormat, settings: EncoderSettings | None = None) -> None:
        _check_format(format)
        self.format = format
        self.settings = settings = settings or EncoderSettings()
        self.parameter_sets: list[bytes] = [
            parameter_sets.sequence_parameter_set(format, settings),
            parameter_sets.picture_parameter_set(format, settings, constrained_intra=False),
            parameter_sets.picture_parameter_set(format, settings, constrained_intra=True),
        ]
        rows, columns = format.grid
        self._core = _core.FrameEncoder(
            columns,
            rows,
            parameter_sets.slice_groups(format, settings).ravel().tolist(),
            choose_level(format, settings.references, settings.max_bitrate).vertical_reach,
            settings.threads,
        )
        self._references: deque[_core.CodedFrame] = deque(maxlen=settings.references)
        self._frame_number = 0
        self._idr_count = 0
        self._rate = RateControl(format.grid)
        self._importance = Importance(format.grid)

    def encode(self, picture: Picture, plan: FramePlan) -> EncodedFrame:
        """A call that raises BadEncoderInput leaves the encoder as it was."""
        planes = self._planes_of(picture)
        plan.check_grid(self.format.grid)
        idr = bool(plan.idr) or not self._references
        if not idr:
            require_range("the reference's distance", plan.reference, 1, len(self._references))
        coded = self._code(planes, plan, idr)
        if idr:
            self._references.clear()
            self._frame_number = 0
            self._idr_count += 1
        else:
            self._importance.learn(coded.inherited())
        self._references.appendleft(coded)
        self._frame_number = (self._frame_number + 1) % 2**parameter_sets.FRAME_NUMBER_BITS
        return self._describe(coded, planes[0], idr)

    def _planes_of(self, picture: Picture) -> list[Plane]:
        width, height = self.format.width, self.format.height
        shapes = [(height, width), (height // 2, width // 2), (height // 2, width // 2)]
        for plane, shape in zip(picture.planes, shapes, strict=True):
            if plane.shape != shape or plane.dtype != np.uint8:
                raise BadEncoderInput(
                    f"the encoder takes 8-bit 4:2:0 pictures of {width}x{height}, but a plane is"
                    f" {plane.dtype} with the shape {plane.shape}"
                )
        return [plane if plane.strides[1] == 1 else plane.copy() for plane in picture.planes]

    def _code(self, planes: list[Plane], plan: FramePlan, idr: bool) -> _core.CodedFrame:
        adaptive = plan.qp is None if plan.adaptive_qp is None else plan.adaptive_qp
        offsets = self._importance.offsets() if adaptive else np.zeros(self.format.grid, np.int16)
        if plan.qp_offsets is not None:
            offsets += plan.qp_offsets.astype(np.int16) * np.int16(FINE_STEPS)
        header = _core.FrameHeader(
            idr=idr,
            idr_id=self._idr_count % 16 + 16 * self.settings.sequence_id,
            frame_number=0 if idr else self._frame_number,
            reference_distance=1 if idr else plan.reference,
            constrained_intra=bool(plan.constrained_intra),
            deblock_control=self.settings.threads > 1,
        )
        if self.settings.sequence_id:
            header.sequence_id = self.settings.sequence_id
        forced = np.ones(self.format.grid, np.bool_) if idr else _packed(plan.force_intra, np.bool_)

        target_bits = 8 * min(int(plan.target_bytes or 0), _LARGEST_SIZE)

        def code_pass(
            fine_qp: int, expected: NDArray[np.int32] | None, earlier: _core.CodedFrame | None
        ) -> _core.CodedFrame:
            fine_qps = offsets + np.int16(fine_qp)
            return self._core.encode(
                planes[0],
                planes[1],
                planes[2],
                header,
                EFFORTS[plan.effort],
                reference=None if idr else self._references[plan.reference - 1],
                previous=earlier or (self._references[0] if self._references else None),
                fine_qp=fine_qps if plan.qp is None else np.minimum(fine_qps, MAX_QP * FINE_STEPS),
                qp_tolerance=QP_TOLERANCE if adaptive else 0,
                force_intra=forced,
                inter_penalty=_packed(plan.inter_penalty, np.float32),
                hidden=_packed(plan.hidden, np.uint32),
                clean_rows=min(plan.clean_rows, self.format.grid[0]),
                slice_per_row=plan.slices == "row",
                slice_cap=0 if plan.slices in ("row", None) else min(plan.slices, _LARGEST_SIZE),
                expected_bits=expected,
                target_bits=target_bits,
                strict_target=earlier is not None,
            )

        if plan.qp is not None:
            return code_pass(int(plan.qp) * FINE_STEPS, None, None)
        return self._rate.code(code_pass, target_bits, forced, hurried=plan.effort == 0)

    def _describe(self, coded: _core.CodedFrame, source: Plane, idr: bool) -> EncodedFrame:
        y, u, v = coded.planes()
        width, height = self.format.width, self.format.height
        chroma = np.s_[: height // 2, : width // 2]
        return EncodedFrame(
            slices=coded.slices(),
            idr=idr,
            picture=Picture(y[:height, :width], u[chroma], v[chroma]),
            coded=Picture(y, u, v),
            slice_index=coded.slice_index(),
            intra=coded.intra(),
            qp=coded.qp(),
            bits=coded.bits(),
            motion=coded.motion(),
            _source=source,
            _frame=coded,
        )


def _packed(array: NDArray[_Scalar] | None, dtype: type[_Scalar]) -> NDArray[_Scalar] | None:
    return None if array is None else np.ascontiguousarray(array, dtype)


def _check_format(format: VideoFormat) -> None:
    if min(format.width, format.height) < 2 or format.width % 2 or format.height % 2:
        raise BadEncoderInput(
            f"the width and height must be even and positive, not {format.width}x{format.height}"
        )
    if format.fps <= 0 or format.pixel_aspect <= 0:
        raise BadEncoderInput("the frame rate and the pixel aspect ratio must be positive")
    for code in format.primaries, format.transfer, format.matrix:
        require_range("a colour code", code, 0, 255)
