"""Tiny packets that stand for many large pictures cost bounded memory and time."""

import weakref
from unittest.mock import Mock

import pytest

from mendcast.client.jitter_buffer.frames import DecodeJob, ReceivedFrame
from mendcast.client.video import in_order, playout
from mendcast.client.video.fallback import EitherDecoder
from mendcast.client.video.player import Player
from mendcast.codec.decoder import Decoder
from mendcast.codec.errors import UnsupportedStream
from mendcast.common.rtp.h264_payload import aggregate
from mendcast.common.rtp.packet import MediaPacket
from mendcast.media.ffmpeg_decoder import FfmpegDecoder
from support.bitstream import Copy, Stream

STREAM = Stream(columns=1, references=1)
STILL = [STREAM.slice(number, [Copy()]) for number in range(16)]
START = aggregate([*STREAM.sets(), STREAM.flat(0, 99, idr=True)])


def received(number, payload):
    packet = MediaPacket(number, 3000 * number, True, payload)
    return ReceivedFrame(packet.timestamp, (packet,), number)


def backlog(frames, whole=True):
    payloads = [START, *(STILL[at % 16] for at in range(1, frames))]
    return DecodeJob(
        [*map(received, range(frames), payloads)],
        frames if whole else -1,
        3000 * (frames - 1),
        repairable=True,
    )


@pytest.mark.parametrize("whole", [True, False])
def test_the_pictures_of_a_backlog_are_not_held_together(whole):
    alive, most, player = weakref.WeakSet(), 0, Player(Decoder())
    for frame in player.play(backlog(500, whole)):
        alive.add(player.playout.open.settled.decoded)
        alive.update(each.decoded for each in player.playout.open.frames if each.decoded)
        most = max(most, len(alive))
        assert frame.picture.y[0, 0] == 99
    assert (player.frames, player.refused) == (500, 0)
    assert most <= 2


def test_a_backlog_beyond_the_limit_is_dropped_and_the_stream_goes_on(monkeypatch):
    monkeypatch.setattr(playout, "MOST_PIXELS_AT_ONCE", 256 * 99)
    player = Player(Decoder())
    assert sum(frame.exact for frame in player.play(backlog(512))) == 100
    assert player.refused == 412
    again = DecodeJob([received(512, START)], 512, 0, repairable=True)
    assert [*player.play(again)][-1].exact


def test_so_is_that_of_a_stream_which_ffmpeg_decodes(monkeypatch):
    monkeypatch.setattr(in_order, "MOST_PIXELS_AT_ONCE", 256 * 99)
    own = Mock(**{"decode.side_effect": UnsupportedStream})
    other = in_order.InOrderPlayout(EitherDecoder(own, FfmpegDecoder))
    assert 80 < len([*other.play(backlog(512))]) <= 100
    assert other.refused == 412
