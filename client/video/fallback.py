"""Plays H.264 that is beyond our decoder through FFmpeg, with FFmpeg's own concealment."""

import contextlib
from collections.abc import Iterable, Iterator
from dataclasses import replace
from fractions import Fraction
from itertools import groupby

import av
import numpy as np
from av.error import FFmpegError

from ...codec.annexb import join_units
from ...common.rtp.h264_payload import units_of
from ...common.rtp.packet import CLOCK_RATE, MediaPacket
from ...media.fitting import Fitter, natural_format
from ..jitter_buffer.frames import DecodeJob, Progress
from ..limits import MOST_PIXELS_AT_ONCE
from .shown import ShownFrame

_MOST_WAITING = 4096  # packets
_MOST_PIXELS = 4096 * 2304


class FallbackPlayout:
    """Goes by sequence number, since the timestamps of B frames run out of order."""

    def __init__(self, parameter_sets: Iterable[bytes]) -> None:
        self.progress = Progress()
        self.refused = 0
        self._codec = av.CodecContext.create("h264", "r")
        self._codec.thread_type = "SLICE"
        self._codec.options = {"max_pixels": str(_MOST_PIXELS)}
        self._codec.extradata = join_units(parameter_sets)
        self._waiting: dict[int, MediaPacket] = {}
        self._whole = False  # nothing has been lost since the last key frame

    def play(self, order: DecodeJob) -> Iterator[ShownFrame]:
        settled = self.progress.settled
        fresh = (packet for packet in order.packets if settled is None or packet.sequence > settled)
        self._waiting |= {packet.sequence: packet for packet in fresh}
        in_order = [self._waiting[sequence] for sequence in sorted(self._waiting)]
        owed, pixels = None, 0
        for timestamp, group in groupby(in_order, key=lambda packet: packet.timestamp):
            packets = [*group]
            gap, crowded = packets[-1].sequence > order.complete, len(self._waiting) > _MOST_WAITING
            if gap and timestamp > order.due and not crowded:
                owed = timestamp
                break
            # A B frame is stamped before the frame sent ahead of it, so it may be due on arrival.
            if packets[-1] is in_order[-1] and not packets[-1].marker and not crowded:
                break
            yield from self._decode(packets)
            pixels += self._codec.width * self._codec.height
            if pixels > MOST_PIXELS_AT_ONCE:
                self.refused += len(self._waiting)
                self._waiting.clear()
                break
        self.progress = replace(self.progress, next_timestamp=owed)

    def _decode(self, packets: list[MediaPacket]) -> list[ShownFrame]:
        settled, last = self.progress.settled, packets[-1].sequence
        units = [*units_of(packets)]
        key = any(unit[0] & 0x1F == 5 for unit in units)
        before = packets[0].sequence - 1 if key or settled is None else settled
        self._whole = (self._whole or key) and last - before == len(packets)
        exact = last if self._whole else self.progress.exact
        self.progress = replace(self.progress, settled=last, exact=exact)
        for packet in packets:
            del self._waiting[packet.sequence]
        data = av.Packet(join_units(units))
        data.pts, data.time_base = packets[0].timestamp, Fraction(1, CLOCK_RATE)
        with contextlib.suppress(FFmpegError):
            frames = self._codec.decode(data) if units else []  # pyright: ignore[reportUnknownMemberType]
            return [self._shown(frame) for frame in frames]
        return []

    def _shown(self, frame: av.VideoFrame) -> ShownFrame:
        aspect = self._codec.sample_aspect_ratio or Fraction(1)
        format = natural_format(frame, self._codec.framerate or Fraction(30), aspect)
        unknown = np.zeros(format.grid, np.bool_)
        picture = Fitter(format).fit(frame, aspect)
        return ShownFrame(picture, format, frame.pts or 0, unknown, unknown, self._whole)
