"""H.264 Baseline decoding that conceals whatever is missing, inside the prediction loop."""

import copy
import heapq
from collections.abc import Generator, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from . import _core
from .conceal.astec import Astec
from .conceal.interface import Concealment, Damage
from .errors import UnsupportedStream
from .frame_groups import group_frames
from .hiding.salvage import Salvage
from .picture import Picture, VideoFormat

# A longer gap is more likely a damaged frame_num than a loss, and is cut short.
MAX_FRAMES_IN_GAP = 300


@dataclass(frozen=True, eq=False)
class DecodedFrame:
    picture: Picture  # cropped
    format: VideoFormat  # the frame rate is 30 where the stream does not say
    concealed: NDArray[np.bool_]  # per macroblock
    intra: NDArray[np.bool_]  # per macroblock: received and coded without motion
    exact: bool  # nothing is concealed, here or in any reference that the frame used
    idr: bool


class Decoder:
    """Decodes one frame at a time, in decoding order, with no delay."""

    def __init__(self, concealment: Concealment | None = None) -> None:
        self._concealment = concealment or Astec()
        self._core = _core.Decoder()

    def decode(self, units: Sequence[bytes], salvage: Salvage | None = None) -> DecodedFrame | None:
        """Decode the NAL units that arrived for one frame, in any order and any condition.

        With no usable slice, a whole frame is concealed and taken as the next one. The result is
        None only while no SPS is known. Raises UnsupportedStream, and never for damage to a slice.
        `salvage` adds what is left of slices with bit errors; the frame is then never exact.
        """
        method, doubtful = self._concealment, salvage is not None
        if salvage is not None:
            units, method = [*units, *salvage.slices], salvage.guiding(method)
        with _naming_unsupported_tools():
            output = _decode(self._core, units, method, doubtful)
        return output and _frame(output.picture, output.sequence, output.exact, output.idr)

    def inspect(
        self,
        sound: Sequence[bytes],
        damaged: Sequence[bytes],
        following: Sequence[bytes],
        correct: bool = True,
    ) -> Salvage:
        """Hold a frame's `damaged` slices against the indicators in the `following` frame's.

        `sound` are the frame's other units. Without `correct`, no bit is flipped back. Of the
        decoder it uses only the parameter sets, and it changes nothing.
        """
        found = _core.inspect_frame(self._core, sound, damaged, following, correct)
        return Salvage(found.slices(), found.verdicts, found)

    def guesses(self, count: int) -> Iterator[DecodedFrame]:
        """Frames that would follow the last, made as they are read. The decoder stays as it is."""
        ahead, method = self.copy(), self._concealment
        if isinstance(method, Astec) and method.persistence:
            # Slowing down would stop a slow pan at once, for vectors are whole quarter samples.
            ahead._concealment = replace(method, persistence=1.0)
        return filter(None, (ahead.decode([]) for _ in range(count)))

    def copy(self) -> "Decoder":
        """A snapshot that goes its own way from here. It copies no pixels."""
        snapshot = copy.copy(self)
        snapshot._core = self._core.copy()
        return snapshot


def decode_stream(
    units: Iterable[bytes], concealment: Concealment | None = None
) -> Iterator[DecodedFrame]:
    """The frames of a whole stream in output order, with a concealed one for each that is lost."""
    core, method = _core.Decoder(), concealment or Astec()
    waiting: list[tuple[int, int, DecodedFrame]] = []

    def release(keep: int) -> Iterator[DecodedFrame]:
        while len(waiting) > keep:
            yield heapq.heappop(waiting)[-1]

    with _naming_unsupported_tools():
        for count, group in enumerate(group_frames(units)):
            if not (output := _decode(core, group, method)):
                continue
            if output.restarts_order:
                yield from release(0)
            yield from _lost_before(output)
            frame = _frame(output.picture, output.sequence, output.exact, output.idr)
            heapq.heappush(waiting, (output.order, count, frame))
            yield from release(output.sequence.reorder_depth)
    yield from release(0)


@contextmanager
def _naming_unsupported_tools() -> Generator[None]:
    try:
        yield
    except _core.Unsupported as error:
        raise UnsupportedStream(str(error)) from None


def _decode(
    core: _core.Decoder, units: Sequence[bytes], method: Concealment, doubtful: bool = False
) -> _core.DecoderOutput | None:
    return core.decode(
        [bytes(unit) for unit in units], lambda holes: method.conceal(Damage(holes)), doubtful
    )


def _lost_before(output: _core.DecoderOutput) -> Iterator[DecodedFrame]:
    for index in range(min(output.missing, MAX_FRAMES_IN_GAP)):
        pictures = output.stand_ins
        picture = pictures[min(index, len(pictures) - 1)]
        yield _frame(picture, output.sequence, exact=False, idr=False)


def _frame(
    decoded: _core.DecodedPicture, sequence: _core.SequenceParameters, exact: bool, idr: bool
) -> DecodedFrame:
    left, top, right, bottom = sequence.window
    y, u, v = decoded.planes()
    chroma = slice(top // 2, bottom // 2), slice(left // 2, right // 2)
    picture = Picture(y[top:bottom, left:right], u[chroma], v[chroma])
    shown = _format(
        right - left, bottom - top, sequence.timing, sequence.pixel_aspect, sequence.colour
    )
    return DecodedFrame(picture, shown, decoded.concealed(), decoded.intra(), exact, idr)


@lru_cache(maxsize=8)
def _format(
    width: int,
    height: int,
    timing: tuple[int, int],
    aspect: tuple[int, int],
    colour: tuple[bool, int, int, int],
) -> VideoFormat:
    fps = Fraction(*timing) / 2 if all(timing) else Fraction(30)
    pixel_aspect = Fraction(*aspect) if all(aspect) else Fraction(1)
    return VideoFormat(width, height, fps, pixel_aspect, *colour)
