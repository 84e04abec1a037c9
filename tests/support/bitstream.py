"""Small H.264 streams written bit by bit, for tools that no encoder at hand uses.

Macroblocks are raw samples of one level, or copies without a residual, so the right picture is
plain to see.
"""

import re
from dataclasses import dataclass

P, B, INTRA, SWITCHING = 0, 1, 2, 3


def u(width, value):
    return format(value, f"0{width}b") if width else ""


def ue(*values):
    return "".join("0" * ((v + 1).bit_length() - 1) + format(v + 1, "b") for v in values)


def se(*values):
    return ue(*(2 * v - 1 if v > 0 else -2 * v for v in values))


def flag(*values):
    return "".join("1" if value else "0" for value in values)


def unit(kind, bits, reference=True):
    bits += "1" + "0" * (-(len(bits) + 1) % 8)
    payload = int(bits, 2).to_bytes(len(bits) // 8)
    return bytes([kind | 0x60 * reference]) + re.sub(b"\0\0(?=[\0-\3])", b"\0\0\3", payload)


@dataclass(frozen=True)
class Copy:
    """A 16x16 inter macroblock; `change` is added to the predicted vector."""

    reference: int = 0
    change: tuple[int, int] = (0, 0)


@dataclass(frozen=True)
class Stream:
    """The fields of one SPS and one PPS. The strings are bits that go in as they are."""

    columns: int = 4
    rows: int = 1
    references: int = 4
    profile: int = 66
    gaps: bool = False
    order: str = ue(2)  # pic_order_cnt_type and its fields
    frames_only: bool = True
    crop: tuple[int, int, int, int] | None = None
    groups: str = ue(0)  # num_slice_groups_minus1 and its fields
    redundancy: bool = False
    id: int = 0

    def sps(self):
        bits = u(8, self.profile) + u(8, 0) + u(8, 30) + ue(self.id, 0) + self.order
        bits += ue(self.references) + flag(self.gaps) + ue(self.columns - 1)
        bits += ue(self.rows - 1) + "1" if self.frames_only else ue(self.rows // 2 - 1) + "00"
        return unit(7, bits + "1" + ("1" + ue(*self.crop) if self.crop else "0") + "0")

    def pps(self):
        bits = ue(self.id, self.id) + "00" + self.groups + ue(0, 0) + "000" + se(0, 0, 0)
        return unit(8, bits + flag(True, False, self.redundancy))

    def sets(self):
        return [self.sps(), self.pps()]

    def slice(
        self,
        frame_num,
        macroblocks,
        *,
        first=0,
        idr=False,
        kind=None,
        reference=True,
        order="",
        redundant=0,
        changes=(),
        marking=(),
        long_term=False,
        cycle="",
        field=False,
    ):
        """A macroblock is a level, 384 raw samples, or a Copy.

        `changes` and `marking` are the numbers of ref_pic_list_modification and of the memory
        management commands, without their closing codes.
        """
        listed = [each.reference for each in macroblocks if isinstance(each, Copy)]
        kind = kind or (P if listed else INTRA)
        active = max(listed, default=0) + 1
        bits = ue(first, kind, self.id) + u(4, frame_num % 16)
        bits += "" if self.frames_only else "10" if field else "0"
        bits += (ue(0) if idr else "") + order + (ue(redundant) if self.redundancy else "")
        if kind == P:
            bits += "1" + ue(active - 1) + ("1" + ue(*changes, 3) if changes else "0")
        if idr:
            bits += flag(False, long_term)
        elif reference:
            bits += "1" + ue(*marking, 0) if marking else "0"
        bits += se(0) + ue(1) + cycle  # the QP, and no deblocking
        for each in macroblocks:
            bits += ue(0) if kind == P else ""
            bits = _add_macroblock(bits, each, kind, active)
        return unit(5 if idr else 1, bits, reference)

    def flat(self, frame_num, level, **fields):
        return self.slice(frame_num, [level] * (self.columns * self.rows), **fields)


def _add_macroblock(bits, macroblock, kind, active):
    if isinstance(macroblock, Copy):
        index = macroblock.reference
        chosen = "" if active == 1 else flag(not index) if active == 2 else ue(index)
        return bits + ue(0) + chosen + se(*macroblock.change) + ue(0)
    samples = [macroblock] * 384 if isinstance(macroblock, int) else macroblock
    bits += ue(30 if kind == P else 25)
    return bits + "0" * (-len(bits) % 8) + "".join(u(8, sample) for sample in samples)


def levels(frame):
    """The top left sample of each macroblock, in raster order."""
    return frame.picture.y[::16, ::16].ravel().tolist()
