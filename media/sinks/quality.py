"""How finely x264 codes the pictures of a recording or for a server."""

import math
from collections.abc import Mapping
from typing import Protocol

from ...codec.picture import VideoFormat

_LEAST, _AIM, _LAVISH = 40.0, 40.5, 42.0  # dB of luma
_DECIBELS_A_STEP = 0.65  # of the quantiser
_FINEST, _FIRST, _COARSEST = 12, 25, 34
_FEWEST_FRAMES = 4  # since the last key frame, before another is worth its size
_TRIAL = 12  # frames, likewise, where it would only save bytes
_MEMORY = 0.25  # the weight of the newest frame
_PARAMS = "stitchable=1:psy=0:ipratio=1.2"  # the parameter sets must not depend on the quantiser
# A sixth fewer bytes for a quarter more time, which a larger picture cannot spare.
_THOROUGH, _MOST_THOROUGH_PIXELS = ":subme=4:trellis=1", 1280 * 720


class Quality(Protocol):
    key_seconds: float  # between key frames, at most

    @property
    def options(self) -> Mapping[str, str]:
        """A change takes a new encoder, and so a key frame."""
        ...

    def note(self, mean_squared_error: float, ends_group: bool) -> None:
        """Of the last frame, if the options have x264 measure it."""
        ...


class FixedQuality:
    key_seconds = 2.0

    def __init__(self, options: Mapping[str, str]) -> None:
        self.options = options

    def note(self, mean_squared_error: float, ends_group: bool) -> None:
        pass


class JustEnough:
    """Steers the quantiser to one PSNR, since no one quantiser suits both noise and blur.

    What came at a low rate is smooth, and takes a coarse one. So the size follows the stream's.
    """

    key_seconds = 4.0

    def __init__(self, format: VideoFormat) -> None:
        is_small = format.width * format.height <= _MOST_THOROUGH_PIXELS
        self._params = _PARAMS + _THOROUGH * is_small
        self._qp = _FIRST
        self._frames = 0
        self._recent = self._worst = math.inf  # dB

    @property
    def options(self) -> Mapping[str, str]:
        qp, params = str(self._qp), self._params
        return {"preset": "veryfast", "qp": qp, "flags": "+psnr", "x264-params": params}

    def note(self, mean_squared_error: float, ends_group: bool) -> None:
        psnr = 10 * math.log10(255**2 / max(mean_squared_error, 0.01))
        self._recent = self._recent + _MEMORY * (psnr - self._recent) if self._frames else psnr
        self._worst, self._frames = min(self._worst, self._recent), self._frames + 1
        falls_short = self._recent < _LEAST and self._qp > _FINEST
        is_lavish = self._worst > _LAVISH and self._qp < _COARSEST and self._frames >= _TRIAL
        if ends_group or is_lavish or (falls_short and self._frames >= _FEWEST_FRAMES):
            steps = math.floor((self._worst - _AIM) / _DECIBELS_A_STEP)
            self._qp = min(max(self._qp + steps, _FINEST), _COARSEST)
            self._frames, self._worst = 0, math.inf
