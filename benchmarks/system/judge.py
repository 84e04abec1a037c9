"""Scores a showing from its pictures and their times alone."""

from itertools import pairwise

import numpy as np
from stage import Showing

from mendcast.lab.age import ages, most_like, thumbnail
from mendcast.lab.clips import Clip
from mendcast.lab.metrics import psnr
from mendcast.lab.score import FREEZE

_OLDEST_SECONDS = 4  # that a new picture is taken to be


def judge(showing: Showing, clip: Clip, latency: float, skip_seconds: float) -> dict[str, float]:
    """A frame earns the PSNR of the best picture on screen from its capture to its deadline."""
    first = round(skip_seconds * clip.format.fps)
    grey = np.full_like(clip.pictures[0].y, 128)
    screens = [(-np.inf, grey), *showing.screens]
    screens[1:] = [new for old, new in pairwise(screens) if not np.array_equal(old[1], new[1])]
    times, lumas = zip(*screens, strict=True)
    marks = []
    for captured, picture in zip(showing.captures[first:], clip.pictures[first:], strict=True):
        since, until = np.searchsorted(times, [captured, captured + latency])
        marks.append(max(psnr(picture.y, luma) for luma in lumas[since - 1 : until]))
    begin, end = showing.captures[first], showing.captures[-1]
    stills = np.diff([begin, *(moment for moment in times if begin < moment < end), end])
    stale, age_p99 = ages(_dates(Showing(showing.captures, screens), clip), begin, end, latency)
    return {
        "psnr": np.mean(marks),
        "p5": np.percentile(marks, 5),
        "frozen": stills[stills > FREEZE + 1 / clip.format.fps].sum() / (end - begin),
        "stale": stale,
        "age_p99_seconds": age_p99,
    }


def _dates(showing: Showing, clip: Clip) -> list[tuple[float, float]]:
    """Each picture is dated by the recent frame that it is most like, so the clip must move."""
    sources = np.array([thumbnail(picture.y) for picture in clip.pictures])
    dates = []
    for shown_at, luma in showing.screens:
        oldest, end = np.searchsorted(showing.captures, [shown_at - _OLDEST_SECONDS, shown_at])
        index = oldest + most_like(luma, sources[oldest:end]) if end > oldest else 0
        dates.append((shown_at, showing.captures[index]))
    return dates
