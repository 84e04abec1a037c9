"""Frames meet their targets, and bits buy as much as they do in x264."""

import av
import numpy as np
import pytest

from mendcast.codec.encoder import MAX_EFFORT, Encoder, FramePlan
from mendcast.codec.encoding.importance import scheduled_qp
from mendcast.codec.picture import VideoFormat
from mendcast.lab.transcode import EncodeSettings, encode_pictures
from support.clips import natural_pictures
from support.encoding import encode_all, frame_sizes, luma_psnr, noise_pictures


def misses(pictures, targets, threads=1, **fields):
    plans = [FramePlan(target_bytes=int(target), **fields) for target in targets]
    return frame_sizes(encode_all(pictures, plans, threads=threads)[1]) / targets - 1


@pytest.mark.parametrize(("slices", "threads"), [(None, 1), ("row", 1), (300, 1), (300, 2)])
def test_a_changing_target_is_met_across_cuts(slices, threads):
    pictures = natural_pictures(100, 320, 176, "bikes")
    targets = np.random.default_rng(1).integers(600, 1600, len(pictures))
    missed = abs(misses(pictures, targets, threads, slices=slices))
    assert np.mean(missed <= 0.05) >= 0.95
    assert missed.max() <= 0.1


@pytest.mark.parametrize("target", [300, 1500, 12000])
def test_the_first_frame_meets_its_target(target):
    assert abs(misses(natural_pictures(1), np.array([target]))[0]) <= 0.05


def test_key_frames_and_forced_intra_meet_the_target():
    random = np.random.default_rng(1)
    plans = [
        FramePlan(target_bytes=900, idr=i % 10 == 0, force_intra=random.random((9, 11)) < i % 4 / 5)
        for i in range(40)
    ]
    sizes = frame_sizes(encode_all(natural_pictures(40), plans)[1])
    assert abs(sizes / 900 - 1).max() <= 0.1


def test_noise_meets_a_target_that_qp_51_would_pass():
    pictures = noise_pictures(4, 176, 144, extreme=True)
    assert frame_sizes(encode_all(pictures, FramePlan(qp=51))[1]).min() > 3000
    assert misses(pictures, np.full(4, 1000)).max() <= 0.1


def test_targets_out_of_reach_give_the_nearest_and_are_forgotten():
    pictures = natural_pictures(12)
    targets = np.array([1] * 3 + [10**9] * 3 + [800] * 6)
    sizes = (misses(pictures, targets) + 1) * targets
    assert sizes[:3].max() < 150
    assert sizes[3:6].min() > 10_000
    assert abs(sizes[6:] / 800 - 1).max() <= 0.1


def test_a_still_picture_keeps_getting_sharper():
    pictures = natural_pictures(1) * 40
    _, frames = encode_all(pictures, FramePlan(target_bytes=1000))
    assert luma_psnr(pictures[-1:], frames[-1:]) > 50
    assert frame_sizes(frames).max() <= 1100


def test_more_effort_gives_a_better_picture():
    pictures = natural_pictures(20)
    plans = [FramePlan(target_bytes=600, effort=effort) for effort in range(MAX_EFFORT + 1)]
    scores = [luma_psnr(pictures, encode_all(pictures, plan)[1]) for plan in plans]
    assert scores == sorted(scores)


@pytest.mark.parametrize("qp", [24, 34])
def test_x264s_frame_sizes_give_a_better_picture_than_its_own(qp):
    pictures = natural_pictures(40)
    peer = av.CodecContext.create("libx264", "w")
    peer.width, peer.height, peer.pix_fmt, peer.thread_count = 176, 144, "yuv420p", 1
    peer.options = {"preset": "veryfast", "tune": "zerolatency,psnr", "profile": "baseline"}
    peer.options["qp"] = str(qp)
    decoder, plans, errors = av.CodecContext.create("h264", "r"), [], []
    for index, picture in enumerate(pictures):
        packed = np.frombuffer(picture.to_i420(), np.uint8).reshape(-1, 176)
        frame = av.VideoFrame.from_ndarray(packed, "yuv420p")
        frame.pts = index
        (packet,) = peer.encode(frame)
        (shown,) = decoder.decode(packet)
        errors.append(np.mean((shown.to_ndarray()[:144] - picture.y.astype(float)) ** 2))
        size = len(bytes(packet).rpartition(b"\0\0\1")[2])
        plans.append(FramePlan(target_bytes=size, constrained_intra=False))
    _, frames = encode_all(pictures, plans)
    assert frame_sizes(frames).sum() <= 1.02 * sum(plan.target_bytes for plan in plans)
    assert luma_psnr(pictures, frames) > np.mean(10 * np.log10(255**2 / np.array(errors)))


@pytest.mark.parametrize("adaptive", [True, False])
def test_files_get_an_adaptive_qp_unless_it_is_turned_off(adaptive):
    settings = EncodeSettings(qp=28, adaptive_qp=adaptive)
    coded = encode_pictures(Encoder(VideoFormat(176, 144)), natural_pictures(6), settings)
    assert any((frame.qp != 28).any() for frame, _ in coded) == adaptive


def test_the_qp_schedule_stays_in_range_and_spares_lone_key_frames():
    assert [scheduled_qp(28, age) for age in range(6)] == [24, 30, 29, 30, 27, 30]
    assert (scheduled_qp(0, 0), scheduled_qp(51, 1), scheduled_qp(28, 0, 1)) == (0, 51, 28)
