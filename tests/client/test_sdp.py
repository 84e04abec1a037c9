"""Parameter sets that come only in a session description."""

import socket
from base64 import b64encode

import pytest

from mendcast import api
from mendcast.client.sdp import read_parameter_sets
from mendcast.common.errors import BadSetting
from support.third_party import arrivals, clip, fragments, receive

SOUND = "m=audio 5006 RTP/AVP 96\na=rtpmap:96 opus/48000/2\na=fmtp:96 sprop-stereo=1\n"


def sets_of(kind):
    return [unit for unit in clip(kind).frames[0][1] if unit[0] & 31 in (7, 8)]


def without_sets(kind):
    return clip(kind).packets(lambda units: fragments([u for u in units if u[0] & 31 < 7]))


def described(tmp_path, sets, spell=lambda text: text):
    listed = ",".join(b64encode(unit).decode() for unit in sets)
    video = "m=video 5004 RTP/AVP 96\na=rtpmap:96 H264/90000\n"
    video += f"a=fmtp:96 packetization-mode=1; sprop-parameter-sets={listed}; level=1\n"
    (tmp_path / "a.sdp").write_bytes(spell(f"v=0\n{SOUND}{video}").encode())
    return read_parameter_sets(tmp_path / "a.sdp")


@pytest.mark.parametrize("kind", ["baseline", "high"])
def test_the_stream_plays_with_them(tmp_path, caplog, kind):
    shown = receive(without_sets(kind), parameter_sets=described(tmp_path, sets_of(kind)))
    assert clip(kind).numbers_of(shown) == [*range(40)]
    assert not caplog.records


def test_without_them_one_line_says_what_is_missing(caplog):
    assert not receive(without_sets("baseline"))
    assert ["--sdp" in record.message for record in caplog.records] == [True]


def test_a_late_start_is_no_reason_to_say_so(caplog):
    shown = receive([p for p in clip("high").packets() if p.at > 0.1])
    assert clip("high").numbers_of(shown) == [*range(12, 40)]
    assert not caplog.records


@pytest.mark.parametrize(("stale", "kind"), [("high", "baseline"), ("baseline", "high")])
def test_those_in_the_stream_win(stale, kind):
    shown = receive(clip(kind).packets(), parameter_sets=tuple(sets_of(stale)))
    assert clip(kind).numbers_of(shown) == [*range(40)]


def test_as_cameras_write_them(tmp_path):
    sps, pps = sets = tuple(sets_of("high"))
    for listed in (
        [pps, sps],
        [sps + b"\0\0\0\1", pps + b"\0\0\0\1"],
        [b"\0\0\1".join([b"", *sets])],
    ):
        assert described(tmp_path, listed) == sets
    for old, new in ("\n", " \r\n"), ("H264", "h264"), ("=,", ","), ("=;", ";"):
        assert (
            described(tmp_path, sets, lambda text, old=old, new=new: text.replace(old, new)) == sets
        )


def test_bad_ones_are_passed_over_with_a_warning(tmp_path, caplog):
    assert described(tmp_path, [unit[1:] for unit in sets_of("high")]) == ()
    assert "no usable parameter sets" in caplog.text


def test_a_file_that_is_missing_or_describes_no_h264(tmp_path):
    with pytest.raises(BadSetting, match="No such file"):
        read_parameter_sets(tmp_path / "none.sdp")
    with pytest.raises(BadSetting, match=r"H\.264"):
        described(tmp_path, [], lambda text: text.replace("H264", "H265"))


async def test_the_api_takes_the_file(tmp_path):
    described(tmp_path, sets_of("high"))
    async with api.Receiver("127.0.0.1:0", once=True, sdp=tmp_path / "a.sdp") as receiver:
        with socket.socket(type=socket.SOCK_DGRAM) as udp:
            for _, datagram in arrivals([p for p in without_sets("high") if p.at < 0.16]):
                udp.sendto(datagram, ("127.0.0.1", receiver.port))
        assert [frame.exact async for frame in receiver] == [True] * 5
