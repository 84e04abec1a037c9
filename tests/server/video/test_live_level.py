"""What a live stream's SPS tells a stock player."""

import re
import subprocess
from fractions import Fraction

import pytest

from mendcast.codec.annexb import join_units
from mendcast.codec.encoder import Encoder, FramePlan
from mendcast.codec.picture import VideoFormat
from mendcast.server.settings import SenderSettings
from mendcast.server.video.encoder import VideoEncoder, reference_count
from support.encoding import noise_pictures
from support.servers import needs


@pytest.mark.parametrize(
    ("width", "height", "fps", "settings", "references", "level"),
    [
        (176, 144, 15, {"max_bitrate": 300e3}, 16, 12),
        (176, 144, 15, {}, 16, 20),
        (176, 144, 15, {"qp": 20}, 16, 30),
        (640, 360, 30, {}, 16, 31),
        (640, 360, 30, {"max_bitrate": 15e6}, 16, 32),
        (1280, 720, 30, {}, 9, 40),
        (1280, 720, 60, {}, 9, 40),
        (1280, 720, 30, {"max_bitrate": 25e6}, 9, 41),
        (1920, 1080, 30, {}, 4, 40),
        (1920, 1080, 60, {}, 4, 42),
        (2560, 1440, 30, {}, 4, 50),
    ],
)
def test_references_never_push_the_level_above_4(width, height, fps, settings, references, level):
    format = VideoFormat(width, height, Fraction(fps))
    sequence_set = VideoEncoder(format, SenderSettings(**settings), 1).parameter_sets[0]
    assert (reference_count(format), sequence_set[3]) == (references, level)


@needs("ffmpeg")
@pytest.mark.parametrize("live", [False, True])
def test_ffmpeg_reads_no_reordering_and_a_fixed_rate_only_in_a_file(live):
    format = VideoFormat(64, 48)
    encoder = Encoder(format)
    sets = (VideoEncoder(format, SenderSettings(), 1) if live else encoder).parameter_sets
    frame = encoder.encode(*noise_pictures(1, 64, 48), FramePlan(qp=40))
    command = "ffmpeg -f h264 -i - -c copy -bsf:v trace_headers -f null -"
    trace = subprocess.run(
        command.split(), input=join_units(sets + frame.slices), capture_output=True, check=True
    )
    fields = dict(re.findall(r"(\w+) +[01]+ = (\d+)", trace.stderr.decode()))
    assert fields["max_num_reorder_frames"] == "0"
    assert fields["max_dec_frame_buffering"] == fields["max_num_ref_frames"]
    assert fields["fixed_frame_rate_flag"] == str(int(not live))
