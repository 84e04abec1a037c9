"""Tiny packets that stand for many large pictures cost bounded memory and time."""

import weakref

import pytest

from mendcast.client.jitter_buffer.frames import DecodeJob
from mendcast.client.limits import MOST_FRAMES, MOST_UNITS_A_FRAME
from mendcast.client.video import fallback as foreign
from mendcast.client.video import playout
from mendcast.client.video.player import Player
from mendcast.codec.decoder import Decoder
from mendcast.common.rtp.h264_payload import aggregate
from mendcast.common.rtp.packet import MediaPacket
from support.bitstream import Copy, Stream

STREAM = Stream(columns=1, references=1)
STILL = [STREAM.slice(number, [Copy()]) for number in range(16)]
START = aggregate([*STREAM.sets(), STREAM.flat(0, 99, idr=True)])


def backlog(frames, whole=True):
    payloads = [START, *(STILL[at % 16] for at in range(1, frames))]
    packets = [MediaPacket(at, 3000 * at, True, payload) for at, payload in enumerate(payloads)]
    return DecodeJob(packets, frames if whole else -1, 3000 * (frames - 1), repairable=True)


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
    again = DecodeJob([MediaPacket(512, 3000 * 512, True, START)], 512, 0, repairable=True)
    assert [*player.play(again)][-1].exact


def test_so_is_that_of_a_stream_which_ffmpeg_decodes(monkeypatch):
    monkeypatch.setattr(foreign, "MOST_PIXELS_AT_ONCE", 256 * 99)
    other = foreign.FallbackPlayout([])
    assert 80 < len([*other.play(backlog(512))]) <= 100
    assert other.refused == 412


def test_frames_beyond_those_that_may_wait_are_refused():
    player = Player(Decoder())
    assert sum(frame.exact for frame in player.play(backlog(MOST_FRAMES + 50))) == MOST_FRAMES
    assert player.refused == 50


def test_slices_in_aggregates_count_towards_the_limit_of_a_frame():
    crowd = aggregate([STILL[1]] * 1024)
    packets = [MediaPacket(at, 0, False, crowd) for at in range(MOST_UNITS_A_FRAME // 1024 + 5)]
    player = Player(Decoder())
    assert not [*player.play(DecodeJob(packets, -1, -1, repairable=True))]
    assert player.refused == 5
