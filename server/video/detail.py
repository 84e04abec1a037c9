"""Measures what the source would lose at each smaller size, and whether it shows a screen."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...codec.picture import Plane, VideoFormat
from ...codec.scaling import scale_plane

_FRAMES_BETWEEN_LOOKS = 4  # each look tries one size, to spread the work
_SAMPLED_ROWS = np.s_[::4]
_HARD_EDGE = 32
# Of hard edges, cameras have under 0.07 in strokes, and text has over 0.2.
_STROKE_SHARE = 0.15
_FLAT_SHARE = 0.5
_FEWEST_EDGES = 0.001  # for each pixel


@dataclass(frozen=True)
class Detail:
    scaling_errors: tuple[float, ...]  # for each step: the mean squared error of down and up again
    is_screen: bool


class DetailMeter:
    def __init__(self, formats: Sequence[VideoFormat]) -> None:
        self._formats = formats
        self._errors = [0.0] * len(formats)
        self._frames = 0
        self._is_screen = False
        self.detail: Detail | None = None  # None until every size has been tried

    def look_at(self, luma: Plane) -> None:
        looks, waiting = divmod(self._frames, _FRAMES_BETWEEN_LOOKS)
        self._frames += 1
        if waiting:
            return
        rounds, step = divmod(looks, len(self._formats))
        if step:
            self._errors[step] = scaling_error(luma, self._formats[step])
        else:
            self._is_screen = shows_a_screen(luma)
        if rounds or step == len(self._formats) - 1:
            self.detail = Detail(tuple(self._errors), self._is_screen)

    def forget(self) -> None:
        self._frames, self.detail = 0, None


def scaling_error(luma: Plane, small: VideoFormat) -> float:
    height, width = luma.shape
    restored = scale_plane(scale_plane(luma, small.width, small.height), width, height)
    # Rows five apart meet every phase of the filter.
    return float(np.square(np.subtract(restored[::5], luma[::5], dtype=np.float32)).mean())


def shows_a_screen(luma: Plane) -> bool:
    """Drawn pictures have flat areas, and strokes a pixel wide that no lens lets through."""
    slopes = np.diff(luma[_SAMPLED_ROWS].astype(np.int16))
    before, after = slopes[:, :-1], slopes[:, 1:]
    hard = np.abs(after) >= _HARD_EDGE
    edges = int(np.count_nonzero(hard))
    strokes = int(np.count_nonzero(before[hard] * np.sign(after[hard]) <= -_HARD_EDGE // 2))
    flat = slopes.size - int(np.count_nonzero(slopes))
    return (
        flat >= _FLAT_SHARE * slopes.size
        and edges >= _FEWEST_EDGES * slopes.size
        and strokes >= _STROKE_SHARE * edges
    )
