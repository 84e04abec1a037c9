"""H.264 Constrained Baseline: pictures and slices, never packets."""
