"""Either end is killed and comes back, as real processes."""

import pytest

from support.commands import free_address, lumas, running, wait_for_stats
from support.servers import wait_until


def flat_clip(path, width, height, fps, level):
    frame = bytes([level]) * (width * height) + b"\x80" * (width * height // 2)
    path.write_bytes(f"YUV4MPEG2 W{width} H{height} F{fps}:1\n".encode() + (b"FRAME\n" + frame) * 5)
    return path


@pytest.mark.parametrize("key", [[], ["--key", "correct horse"]], ids=["open", "with a key"])
@pytest.mark.slow
def test_either_end_may_be_killed_and_restarted(tmp_path, key):
    address, recording = free_address(), tmp_path / "second.y4m"

    def receiver(name):
        flags = "--output", tmp_path / f"{name}.y4m", "--stats", tmp_path / name, "--latency", "1s"
        return running("receive", address, *flags, *key)

    def sender(name, *shape):
        return running("send", flat_clip(tmp_path / name, *shape), address, "--loop", *key)

    with sender("dark.y4m", 96, 64, 30, 70) as first_sender:
        with receiver("first"):
            wait_for_stats(tmp_path / "first", lambda row: row["exact_frames"] > 0)
        with receiver("second") as second_receiver:
            wait_for_stats(tmp_path / "second", lambda row: row["exact_frames"] > 2)
            wait_until(lambda: recording.stat().st_size > 96 * 64 * 3)  # its thread may lag
            first_sender.kill()
            with sender("wide.y4m", 192, 96, 20, 200):
                wait_until(lambda: any(luma[32, 48] > 190 for luma in lumas(recording)[-1:]))
            assert second_receiver.poll() is None
    recorded = lumas(recording)
    assert {luma.shape for luma in recorded} == {(64, 96)}
    assert recorded[0].max() < 140
    assert recorded[-1][:8].max() == 16 < 190 < recorded[-1][8:-8].min()
