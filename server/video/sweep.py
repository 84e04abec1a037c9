"""A band of intra rows that rolls down the picture, so a receiver can join with no key frame."""

from dataclasses import dataclass

SECONDS = 0.9  # a receiver waits for a sweep to start, then for it to end


@dataclass(frozen=True)
class SweepStep:
    clean_rows: int  # rows that earlier steps refreshed
    end_row: int  # rows from `clean_rows` up to this one are intra now
    announcement: bytes | None  # the recovery point SEI, on the first step


class Sweep:
    def __init__(self, rows: int, fps: float) -> None:
        self._rows = rows
        self._frames = max(1, int(SECONDS * fps))
        self._step = 0

    def restart(self) -> None:
        self._step = 0

    def advance(self) -> SweepStep:
        step, self._step = self._step, (self._step + 1) % self._frames
        start, end = (-(-self._rows * done // self._frames) for done in (step, step + 1))
        return SweepStep(start, end, None if step else recovery_point(self._frames - 1))


def recovery_point(frames_to_go: int) -> bytes:
    """The SEI unit of H.264 D.1.8, promising an exact match after so many more frames."""
    code = f"{frames_to_go + 1:b}"
    bits = "0" * (len(code) - 1) + code + "1" + "0" + "00" + "1"
    size = -(-len(bits) // 8)
    return bytes([6, 6, size]) + int(bits.ljust(8 * size, "0"), 2).to_bytes(size) + b"\x80"
