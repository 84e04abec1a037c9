"""Loops over pixels and bits. Private: use mendcast.codec."""

import enum
from collections.abc import Callable, Sequence
from typing import Annotated

import numpy
from numpy.typing import NDArray

class Damage:
    def planes(self) -> tuple[NDArray[numpy.uint8], NDArray[numpy.uint8], NDArray[numpy.uint8]]: ...
    def previous_planes(
        self,
    ) -> (
        tuple[
            Annotated[NDArray[numpy.uint8], dict(writable=False)],
            Annotated[NDArray[numpy.uint8], dict(writable=False)],
            Annotated[NDArray[numpy.uint8], dict(writable=False)],
        ]
        | None
    ): ...
    def lost(self) -> Annotated[NDArray[numpy.bool_], dict(writable=False)]: ...
    def intra(self) -> NDArray[numpy.bool_]: ...
    def motion(self) -> NDArray[numpy.int16]: ...
    def previous_motion(self) -> Annotated[NDArray[numpy.int16], dict(writable=False)]: ...
    @property
    def intra_frame(self) -> bool: ...
    def fill_holes(self) -> None: ...

def conceal_bilinear(damage: Damage) -> None: ...
def conceal_directional(damage: Damage) -> None: ...
def conceal_by_content(damage: Damage) -> None: ...
def conceal_multidirectional(damage: Damage) -> None: ...
def conceal_by_side_match(damage: Damage) -> None: ...
def conceal_by_border_match(damage: Damage) -> None: ...
def conceal_by_weighted_match(damage: Damage, concealed: float, preconcealed: float) -> None: ...
def conceal_adaptively(
    damage: Damage,
    concealed: float,
    preconcealed: float,
    threshold: float,
    roughness_gain: float,
    blend: bool,
) -> None: ...
def extrapolate_frame(damage: Damage, persistence: float) -> None: ...
def refine_by_map(damage: Damage, shrinkage: float) -> None: ...

class Unsupported(Exception):
    pass

class SequenceParameters:
    @property
    def window(self) -> tuple[int, int, int, int]:
        """The left, top, right and bottom of what is shown."""

    @property
    def timing(self) -> tuple[int, int]:
        """time_scale and num_units_in_tick; zero when unknown."""

    @property
    def pixel_aspect(self) -> tuple[int, int]: ...
    @property
    def colour(self) -> tuple[bool, int, int, int]:
        """Full range, primaries, transfer and matrix."""

    @property
    def reorder_depth(self) -> int: ...

class DecodedPicture:
    def planes(
        self,
    ) -> tuple[
        Annotated[NDArray[numpy.uint8], dict(writable=False)],
        Annotated[NDArray[numpy.uint8], dict(writable=False)],
        Annotated[NDArray[numpy.uint8], dict(writable=False)],
    ]: ...
    def concealed(self) -> NDArray[numpy.bool_]: ...
    def intra(self) -> NDArray[numpy.bool_]: ...

class DecoderOutput:
    @property
    def picture(self) -> DecodedPicture: ...
    @property
    def sequence(self) -> SequenceParameters: ...
    @property
    def exact(self) -> bool: ...
    @property
    def idr(self) -> bool: ...
    @property
    def order(self) -> int: ...
    @property
    def restarts_order(self) -> bool: ...
    @property
    def missing(self) -> int: ...
    @property
    def stand_ins(self) -> list[DecodedPicture]: ...

class SlicePlace:
    @property
    def first_macroblock(self) -> int: ...
    @property
    def redundancy(self) -> int: ...
    def same_frame(self, other: SlicePlace) -> bool: ...

class FrameFinder:
    def __init__(self) -> None: ...
    def place(self, unit: bytes) -> SlicePlace | None: ...

class Decoder:
    def __init__(self) -> None: ...
    def decode(
        self, units: Sequence[bytes], conceal: Callable[[Damage], None], doubtful: bool
    ) -> DecoderOutput | None: ...
    def copy(self) -> Decoder: ...

class Effort:
    def __init__(
        self,
        skip_bits: int,
        settled_percent: int,
        subsample_rounds: int,
        split_bits: int,
        bare_split_bits: int,
        walk_bits: int,
        halves_bits: int,
        rival_percent: int,
        nudge_rounds: int,
        intra_bits: int,
        intra_percent: int,
        intra4x4_trials: int,
        trellis: bool,
    ) -> None: ...

class FrameHeader:
    def __init__(
        self,
        idr: bool,
        idr_id: int,
        frame_number: int,
        reference_distance: int,
        constrained_intra: bool,
        deblock_control: bool,
    ) -> None: ...
    @property
    def sequence_id(self) -> int: ...
    @sequence_id.setter
    def sequence_id(self, arg: int, /) -> None: ...

class CodedFrame:
    def slices(self) -> list[bytes]: ...
    def planes(
        self,
    ) -> tuple[
        Annotated[NDArray[numpy.uint8], dict(writable=False)],
        Annotated[NDArray[numpy.uint8], dict(writable=False)],
        Annotated[NDArray[numpy.uint8], dict(writable=False)],
    ]: ...
    def slice_index(self) -> NDArray[numpy.int32]: ...
    def intra(self) -> NDArray[numpy.bool_]: ...
    def qp(self) -> NDArray[numpy.uint8]: ...
    def bits(self) -> NDArray[numpy.int32]: ...
    def correction(self) -> NDArray[numpy.int16]: ...
    def inherited(self) -> NDArray[numpy.int16]: ...
    def motion(self) -> NDArray[numpy.int16]: ...
    def squared_error(
        self,
        y: Annotated[NDArray[numpy.uint8], dict(shape=(None, None), device="cpu", writable=False)],
    ) -> NDArray[numpy.float32]: ...

class FrameEncoder:
    def __init__(
        self,
        mb_columns: int,
        mb_rows: int,
        groups: Sequence[int],
        vertical_reach: int,
        threads: int,
    ) -> None: ...
    def encode(
        self,
        y: Annotated[NDArray[numpy.uint8], dict(shape=(None, None), device="cpu", writable=False)],
        u: Annotated[NDArray[numpy.uint8], dict(shape=(None, None), device="cpu", writable=False)],
        v: Annotated[NDArray[numpy.uint8], dict(shape=(None, None), device="cpu", writable=False)],
        header: FrameHeader,
        effort: Effort,
        reference: CodedFrame | None,
        previous: CodedFrame | None,
        fine_qp: Annotated[
            NDArray[numpy.int16], dict(shape=(None, None), order="C", device="cpu", writable=False)
        ],
        qp_tolerance: int,
        force_intra: Annotated[
            NDArray[numpy.bool_], dict(shape=(None, None), order="C", device="cpu", writable=False)
        ]
        | None,
        inter_penalty: Annotated[
            NDArray[numpy.float32],
            dict(shape=(None, None), order="C", device="cpu", writable=False),
        ]
        | None,
        hidden: Annotated[
            NDArray[numpy.uint32], dict(shape=(None, None), order="C", device="cpu", writable=False)
        ]
        | None,
        clean_rows: int,
        slice_per_row: bool,
        slice_cap: int,
        expected_bits: Annotated[
            NDArray[numpy.int32], dict(shape=(None, None), order="C", device="cpu", writable=False)
        ]
        | None,
        target_bits: int,
        strict_target: bool,
    ) -> CodedFrame: ...

class Verdict(enum.Enum):
    UNNOTICED = 0

    CORRECTED = 1

    SLIGHT = 2

    RESYNCHRONISED = 3

    CUT = 4

class Inspection:
    @property
    def verdicts(self) -> list[Verdict]: ...
    def slices(self) -> list[bytes]: ...
    def hidden_bits(self) -> NDArray[numpy.uint32]: ...
    def known_bits(self) -> NDArray[numpy.uint32]: ...
    def guide(self, damage: Damage) -> None: ...

def indicators(
    units: Sequence[bytes],
    classes: Annotated[
        NDArray[numpy.uint8], dict(shape=(None, None), order="C", device="cpu", writable=False)
    ],
) -> NDArray[numpy.uint32]: ...
def inspect_frame(
    decoder: Decoder,
    sound: Sequence[bytes],
    damaged: Sequence[bytes],
    following: Sequence[bytes],
    correct: bool,
) -> Inspection: ...
def galois_multiply(a: int, b: int) -> int: ...
def galois_inverse(a: int) -> int: ...
def galois_combine(factors: bytes, terms: Sequence[bytes]) -> bytes:
    """The weighted sum of byte strings in GF(256); short ones end in zeros."""

class DriftTracker:
    def __init__(self, rows: int, columns: int, blur: float, scalar: bool = False) -> None: ...
    def advance(
        self,
        source: Annotated[
            NDArray[numpy.uint8], dict(shape=(None, None), device="cpu", writable=False)
        ],
        coded: Annotated[
            NDArray[numpy.uint8], dict(shape=(None, None), device="cpu", writable=False)
        ],
        previous: Annotated[
            NDArray[numpy.uint8], dict(shape=(None, None), device="cpu", writable=False)
        ],
        motion: Annotated[
            NDArray[numpy.int16],
            dict(shape=(None, None, 2), order="C", device="cpu", writable=False),
        ],
        intra: Annotated[
            NDArray[numpy.bool_], dict(shape=(None, None), order="C", device="cpu", writable=False)
        ],
        guesses: Sequence[
            tuple[
                Annotated[
                    NDArray[numpy.int16],
                    dict(shape=(None, None, 2), order="C", device="cpu", writable=False),
                ],
                Annotated[
                    NDArray[numpy.float32],
                    dict(shape=(None, None), order="C", device="cpu", writable=False),
                ],
            ]
        ],
    ) -> tuple[
        NDArray[numpy.float32],
        NDArray[numpy.float32],
        NDArray[numpy.float32],
        NDArray[numpy.float32],
    ]:
        """The fields of rope.Estimate, in order."""

    def clear(self) -> None: ...

def resample_plane(
    plane: Annotated[NDArray[numpy.uint8], dict(shape=(None, None), device="cpu", writable=False)],
    width: int,
    height: int,
) -> NDArray[numpy.uint8]: ...
