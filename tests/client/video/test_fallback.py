import av
import numpy as np

from mendcast.client.jitter_buffer.buffer import JitterBuffer
from mendcast.client.jitter_buffer.frames import DecodeJob
from mendcast.client.video.player import Player
from mendcast.codec.annexb import split_units
from mendcast.codec.decoder import Decoder
from mendcast.codec.picture import VideoFormat
from mendcast.common.rtp.h264_payload import fragment
from mendcast.common.rtp.packet import MediaPacket
from mendcast.media.ffmpeg_decoder import FfmpegDecoder
from mendcast.media.frames import frame_of
from support.clips import natural_pictures


def test_b_frames_that_are_due_on_arrival_still_come_out_as_ffmpeg_decodes_them():
    encoder = av.CodecContext.create("libx264", "w")
    encoder.width, encoder.height, encoder.pix_fmt = 176, 144, "yuv420p"
    encoder.options = {"qp": "20", "x264-params": "bframes=2:b-adapt=0"}
    frames = [frame_of(picture.planes, VideoFormat(176, 144)) for picture in natural_pictures(12)]
    for index, frame in enumerate(frames):
        frame.pts = index
    coded = [packet for frame in [*frames, None] for packet in encoder.encode(frame)]
    oracle = av.CodecContext.create("h264", "r")
    expected = [frame.to_ndarray()[:144] for packet in coded for frame in oracle.decode(packet)]

    player, shown, sequence, due = Player(Decoder(), fallback=FfmpegDecoder), [], 0, -1
    buffer = JitterBuffer()
    for packet in coded:
        payloads = [piece for unit in split_units([bytes(packet)]) for piece in fragment(unit, 100)]
        for at, payload in enumerate(payloads, 1):
            sequence += 1
            media = MediaPacket(sequence, 3000 * packet.pts, at == len(payloads), payload)
            buffer.add(media)
            shown += player.play(DecodeJob(buffer.take(sequence), sequence, due, repairable=False))
        due = max(due, 3000 * packet.pts)
    assert player.unsupported
    assert len(shown) == len(expected) >= 9
    assert all(np.array_equal(a.picture.y, b) for a, b in zip(shown, expected, strict=True))
