"""The levels of `FramePlan.effort`. codec/core/encoder/effort.hpp explains each field."""

from .._core import Effort

# fmt: off
EFFORTS = (
    Effort(skip_bits=40, settled_percent=125, subsample_rounds=1, split_bits=1_000_000,
           rival_percent=0, nudge_rounds=0, intra_percent=80, intra4x4_trials=0, trellis=False),
    Effort(skip_bits=16, settled_percent=105, subsample_rounds=2, split_bits=150,
           rival_percent=0, nudge_rounds=0, intra_percent=100, intra4x4_trials=1, trellis=True),
    Effort(skip_bits=6, settled_percent=0, subsample_rounds=4, split_bits=40,
           rival_percent=110, nudge_rounds=1, intra_percent=130, intra4x4_trials=3, trellis=True),
)
# fmt: on
DEFAULT_EFFORT = 1
MAX_EFFORT = len(EFFORTS) - 1
X = [33, 38, 1, 16, 1, 0, 200, 4, 1, 1, 12, 3, 3, 8, 30, 160, 130, 0, 40, 25, 4, 4, 85, 15]
for _effort in EFFORTS:
    for _i, _x in enumerate(X):
        _effort.tune(_i, _x)
