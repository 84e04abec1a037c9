"""A camera as a source: always its newest picture."""

import logging
import os
import subprocess
import tempfile
import threading
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction

from ....codec.picture import Picture, VideoFormat
from ....common.errors import MediaError
from ...children import module_command, opencv_fault, start_child, stop_child
from ...pipes import enlarge_pipe
from ..base import Pace, Timed
from ..refitting import refitter
from ..retiming import retime, thinned
from .devices import GRABBER, why_unusable
from .messages import GRABBED_AT, MODE, SAME_RATE, USUAL_FPS

_log = logging.getLogger(__name__)

_BT601 = 6
_SILENCE = 5.0  # seconds without a picture, after which the camera counts as failed
_LONGEST_FILLED_GAP = 0.15  # more repeats than this, in one burst, would hold up fresh pictures


class CameraSource:
    pace = Pace.REAL_TIME

    def __init__(self, device: str, size: tuple[int, int] | None, fps: Fraction | None) -> None:
        """`device` is from `find_device`. What the camera cannot do is made up by conversion."""
        self._device = device
        self._asked_fps = fps
        self._grabber, mode = _start_grabber(self._device, size, float(fps or USUAL_FPS))
        width, height, real_fps, claimed_fps, mjpeg = MODE.unpack(mode)
        rate = Fraction(real_fps).limit_denominator(1001)
        self._own = VideoFormat(width, height, rate, matrix=_BT601)
        self.format = replace(self._own, fps=fps or rate)
        if size not in (None, (width, height)):
            from ...fitting import resized

            self.format = resized(self.format, size)
        self._changed = threading.Condition()
        self._newest: tuple[float, Picture] | None = None
        self._ended = self._closed = False
        threading.Thread(target=self._read, name="camera", daemon=True).start()
        slow = real_fps < claimed_fps * (1 - SAME_RATE)
        _log.info(
            f"camera {self._device}: {width}x{height}{' MJPEG' * mjpeg} at {real_fps:.4g} fps"
            + f" (it claims {claimed_fps:.4g}; more light may help)" * slow
        )

    def __iter__(self) -> Iterator[Picture]:
        gap = max(_LONGEST_FILLED_GAP, 2.5 / float(self._own.fps))
        pictures = retime(self._fresh(), self._own.fps, self.format.fps, gap)
        return map(refitter(self._own, self.format), pictures)

    def timed(self) -> Iterator[Timed]:
        frames = thinned(self._fresh(), self._asked_fps) if self._asked_fps else self._fresh()
        refit = refitter(self._own, self.format)
        return ((grabbed_at, refit(picture)) for grabbed_at, picture in frames)

    def close(self) -> None:
        with self._changed:
            self._closed = True
            self._changed.notify_all()
        stop_child(self._grabber, patience=0)

    def _fresh(self) -> Iterator[tuple[float, Picture]]:
        self._newest = None  # it has been waiting since before anyone asked
        while True:
            with self._changed:
                self._changed.wait_for(
                    lambda: self._newest or self._ended or self._closed, _SILENCE
                )
                newest, self._newest = self._newest, None
            if self._closed:
                return
            if newest is None:
                gone = not (self._device.isdecimal() or os.path.exists(self._device))
                cause = "was unplugged" if gone else "stopped giving pictures; is it plugged in?"
                raise MediaError(f"camera {self._device} {cause}")
            yield newest

    def _read(self) -> None:
        width, height = self._own.width, self._own.height
        length = GRABBED_AT.size + width * height * 3 // 2
        assert self._grabber.stdout
        with self._grabber.stdout as pipe:
            while len(message := memoryview(pipe.read(length))) == length:
                picture = Picture.from_i420(message[GRABBED_AT.size :], width, height)
                with self._changed:
                    self._newest = GRABBED_AT.unpack_from(message)[0], picture
                    self._changed.notify_all()
        with self._changed:
            self._ended = True
            self._changed.notify_all()


def _start_grabber(
    device: str, size: tuple[int, int] | None, fps: float
) -> tuple[subprocess.Popen[bytes], bytes]:
    command = module_command(GRABBER, device, str(fps), *map(str, size or ()))
    with tempfile.TemporaryFile() as complaints:
        grabber = start_child(command, complaints)
        assert grabber.stdout
        enlarge_pipe(grabber.stdout.fileno())
        if len(mode := grabber.stdout.read(MODE.size)) == MODE.size:
            return grabber, mode
        grabber.stdout.close()
        stop_child(grabber, patience=1)
        cause = opencv_fault(complaints) or why_unusable(device)
    raise MediaError(f"cannot open camera {device}: {cause}")
