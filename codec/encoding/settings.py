"""What a caller asks of the encoder, checked once."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from ..errors import MendcastError
from .effort import DEFAULT_EFFORT, MAX_EFFORT

MAX_QP = 51
MAX_REFERENCES = 16
MAX_THREADS = 64
MAX_SEQUENCE_ID = 31
SMALLEST_SLICE_CAP = 24  # holds any slice header and one macroblock without a residual


class BadEncoderInput(MendcastError):
    """A setting, a plan or a picture that the encoder cannot use."""


def require_range(name: str, value: int, low: int, high: int | None = None) -> None:
    if not hasattr(value, "__index__"):
        raise BadEncoderInput(f"{name} must be a whole number, not {value!r}")
    if value < low or (high is not None and value > high):
        rule = f"at least {low}" if high is None else f"from {low} to {high}"
        raise BadEncoderInput(f"{name} must be {rule}, not {value}")


@dataclass(frozen=True)
class EncoderSettings:
    """Fixed for a stream."""

    references: int = 1
    """Frames kept to predict from; `FramePlan.reference` picks one of them."""
    fmo: Literal["off", "dispersed", "interleaved"] = "off"
    """Two slice groups, as a checkerboard or as alternate rows. FFmpeg cannot decode them."""
    threads: int = 1
    """Each codes a band of the frame's rows, in slices of its own. FMO uses one."""
    max_bitrate: float | None = None
    """The bit/s that the caller will keep to, which bears on the level that is signalled."""
    fixed_frame_rate: bool = True
    """Whether the stream says that no frame is ever left out."""
    sequence_id: int = 0
    """Streams that may follow each other take different ones, so that a decoder that has missed
    the new parameter sets cannot read the slices with the old."""

    def __post_init__(self) -> None:
        require_range("references", self.references, 1, MAX_REFERENCES)
        require_range("threads", self.threads, 1, MAX_THREADS)
        require_range("the sequence id", self.sequence_id, 0, MAX_SEQUENCE_ID)
        if self.max_bitrate is not None and not self.max_bitrate > 0:
            raise BadEncoderInput(f"max_bitrate must be positive, not {self.max_bitrate}")
        if self.fmo not in ("off", "dispersed", "interleaved"):
            raise BadEncoderInput(f"fmo must be off, dispersed or interleaved, not {self.fmo!r}")


@dataclass(frozen=True, eq=False)
class FramePlan:
    """How to code one frame. Arrays have one entry for each macroblock."""

    qp: int | None = None
    """Give either this or `target_bytes`."""
    target_bytes: int | None = None
    """The sum of the slices' lengths."""
    idr: bool = False
    """The first frame always is one; the encoder makes no other by itself."""
    slices: Literal["row"] | int | None = None
    """A slice for each row, a hard cap on a slice's length, or as few slices as can be."""
    qp_offsets: NDArray[np.int8] | None = None
    force_intra: NDArray[np.bool_] | None = None
    inter_penalty: NDArray[np.float32] | None = None
    """Squared luma error, summed over the macroblock, that is added to inter and skip modes."""
    constrained_intra: bool = True
    """Intra macroblocks do not predict from inter ones, so they stop errors."""
    reference: int = 1
    """Predict from this many frames back."""
    clean_rows: int = 0
    """The top rows of macroblocks read nothing of the reference that depends on the rest."""
    effort: int = DEFAULT_EFFORT
    """From 0, the fastest, to `MAX_EFFORT`."""
    adaptive_qp: bool | None = None
    """Spend more on what later frames will predict from. By default, only with `target_bytes`."""
    hidden: NDArray[np.uint32] | None = None
    """Each macroblock hides as many of its entry's lowest bits as its levels can hold."""

    def __post_init__(self) -> None:
        if (self.qp is None) == (self.target_bytes is None):
            raise BadEncoderInput("a frame needs either a QP or a target size, and not both")
        if self.qp is not None:
            require_range("the QP", self.qp, 0, MAX_QP)
        if self.target_bytes is not None:
            require_range("a frame's target in bytes", self.target_bytes, 1)
        if isinstance(self.slices, str):
            if self.slices != "row":
                raise BadEncoderInput(f"slices must be 'row' or a size, not {self.slices!r}")
        elif self.slices is not None:
            require_range("a slice's cap in bytes", self.slices, SMALLEST_SLICE_CAP)
        require_range("clean_rows", self.clean_rows, 0)
        require_range("the effort", self.effort, 0, MAX_EFFORT)

    def check_grid(self, grid: tuple[int, int]) -> None:
        for name in ("qp_offsets", "force_intra", "inter_penalty", "hidden"):
            array: NDArray[np.generic] | None = getattr(self, name)
            if array is not None and array.shape != grid:
                raise BadEncoderInput(f"{name} must have the shape {grid}, not {array.shape}")
