"""Frees FFmpeg's filter graphs at once.

In `av` a graph and its nodes refer to each other. Its threads and its pools of frames would wait
for a full collection, which a steady stream may not set off for hours.
"""

import gc

from av import AudioResampler
from av.filter import Graph


def free_graph(owner: object) -> None:
    """`owner` is a graph, a resampler or a sound encoder, and is not used again."""
    for part in gc.get_referents(owner):
        if isinstance(part, Graph | AudioResampler):
            free_graph(part)
        elif isinstance(owner, Graph) and type(part) in (dict, list):
            part.clear()
