"""Picture quality, and Bjontegaard's mean difference in rate at equal quality."""

import gc
import json
from collections.abc import Sequence
from fractions import Fraction
from pathlib import Path
from tempfile import TemporaryDirectory

import av
import av.filter
import numpy as np

from mendcast.codec.picture import Picture

MEASURES = "luma", "chroma", "SSIM", "VMAF"
_SAMPLING = 10  # SSIM and VMAF are slow, so they look at every tenth frame
_BEST_PSNR = 70.0  # for a frame without error


def video_frame(picture: Picture, index: int) -> av.VideoFrame:
    packed = np.frombuffer(picture.to_i420(), np.uint8).reshape(-1, picture.width)
    frame = av.VideoFrame.from_ndarray(packed, "yuv420p")
    frame.pts, frame.time_base = index, Fraction(1, 30)
    return frame


def mean_psnr(wanted: Sequence[Picture], got: Sequence[Picture], plane: int) -> float:
    errors = [
        np.square(a.planes[plane].astype(np.float32) - b.planes[plane]).mean()
        for a, b in zip(wanted, got, strict=True)
    ]
    return float(np.minimum(10 * np.log10(255**2 / (np.array(errors) + 1e-9)), _BEST_PSNR).mean())


def _ssim_and_vmaf(wanted: Sequence[Picture], got: Sequence[Picture]) -> tuple[float, float]:
    """From FFmpeg's libvmaf filter; not a number where `av` was built without it."""
    if "libvmaf" not in av.filter.filters_available:
        return np.nan, np.nan
    with TemporaryDirectory() as folder:
        log = Path(folder, "vmaf.json")
        graph = av.filter.Graph()
        inputs = [graph.add_buffer(video_frame(wanted[0], 0)) for _ in range(2)]
        vmaf = graph.add(
            "libvmaf",
            log_path=str(log),
            log_fmt="json",
            feature="name=float_ssim",
            n_subsample=str(_SAMPLING),
        )
        for port, source in enumerate(inputs):
            source.link_to(vmaf, 0, port)
        vmaf.link_to(sink := graph.add("buffersink"))
        graph.configure()
        for index, pair in enumerate(zip(got, wanted, strict=True)):
            for source, picture in zip(inputs, pair, strict=True):
                source.push(video_frame(picture, index))
            sink.pull()
        del graph, inputs, source, vmaf, sink  # the filter writes its log when it is freed
        gc.collect()
        means = json.loads(log.read_text())["pooled_metrics"]
    return -10 * np.log10(1 - means["float_ssim"]["mean"] + 1e-9), means["vmaf"]["mean"]


def measure(wanted: Sequence[Picture], got: Sequence[Picture], quick: bool) -> list[float]:
    """The MEASURES, all but VMAF in decibels. `quick` leaves out the last two."""
    y, u, v = (mean_psnr(wanted, got, plane) for plane in range(3))
    return [y, (u + v) / 2, *((np.nan, np.nan) if quick else _ssim_and_vmaf(wanted, got))]


def bd_rate(ours: Sequence[tuple[float, float]], theirs: Sequence[tuple[float, float]]) -> float:
    """Points are (quality, bytes). -0.1 says that ours takes a tenth less."""
    curves = [np.array(sorted(points)) for points in (ours, theirs)]
    low, high = max(curve[0, 0] for curve in curves), min(curve[-1, 0] for curve in curves)
    if not low < high:
        return np.nan
    # Straight pieces, because a cubic swings wildly where VMAF levels off.
    shared = np.linspace(low, high, 200)
    mine, peer = (np.interp(shared, c[:, 0], np.log(c[:, 1])).mean() for c in curves)
    return float(np.exp(mine - peer) - 1)
