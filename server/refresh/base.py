"""The interface of a refresh method."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from ...codec.encoder import EncodedFrame
from ...codec.picture import Picture, VideoFormat


@dataclass(frozen=True)
class RefreshSetup:
    """What a method's constructor is given."""

    format: VideoFormat
    count: int | None = None  # macroblocks a frame; None leaves it to the method
    seed: int = 1
    parameter_sets: Sequence[bytes] = ()  # the stream's; empty for default encoder settings


@dataclass(frozen=True)
class RefreshChoice:
    """The fields of the same names in the next FramePlan."""

    force_intra: NDArray[np.bool_] | None = None
    inter_penalty: NDArray[np.float32] | None = None


class Refresh(Protocol):
    def choose(self, loss: float) -> RefreshChoice:
        """Before each P frame. `loss` is the chance that a slice stays lost after repair."""
        ...

    def observe(self, source: Picture, frame: EncodedFrame, loss: float) -> None:
        """After every frame. `loss` is 0 for one that is known to arrive."""

    def reset(self) -> None:
        """The frame just observed predicted from a whole picture: the older drift is gone."""
