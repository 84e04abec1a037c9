"""The levels of `FramePlan.effort`. codec/core/encoder/effort.hpp explains each field."""

from .._core import Effort

_NEVER = 1_000_000

EFFORTS = (
    Effort(
        skip_bits=40,
        settled_percent=130,
        subsample_rounds=1,
        split_bits=_NEVER,
        bare_split_bits=_NEVER,
        walk_bits=0,
        halves_bits=0,
        rival_percent=0,
        nudge_rounds=0,
        intra_bits=50,
        intra_percent=80,
        intra4x4_trials=0,
        trellis=False,
    ),
    Effort(
        skip_bits=16,
        settled_percent=105,
        subsample_rounds=2,
        split_bits=110,
        bare_split_bits=250,
        walk_bits=250,
        halves_bits=12,
        rival_percent=0,
        nudge_rounds=0,
        intra_bits=12,
        intra_percent=100,
        intra4x4_trials=1,
        trellis=True,
    ),
    Effort(
        skip_bits=6,
        settled_percent=0,
        subsample_rounds=4,
        split_bits=40,
        bare_split_bits=70,
        walk_bits=0,
        halves_bits=30,
        rival_percent=110,
        nudge_rounds=1,
        intra_bits=10,
        intra_percent=130,
        intra4x4_trials=3,
        trellis=True,
    ),
)
DEFAULT_EFFORT = 1
MAX_EFFORT = len(EFFORTS) - 1
