"""SRTP and admission on the virtual clock."""

import json

import pytest

from mendcast.cli import main
from mendcast.client.settings import ReceiverSettings
from mendcast.common.srtp.keys import Key
from mendcast.netem.model import LinkSettings
from support.calls import looping_clip, run_call

KEY = Key("correct horse")
LOSSY = LinkSettings(loss=0.1, delay=0.02, rate=400e3)


@pytest.mark.parametrize("one_way_loss", [None, 0.1])
def test_a_lossy_stream_is_mended_and_none_of_it_shows_on_the_link(one_way_loss):
    record = run_call(looping_clip(100), LOSSY, key=KEY, one_way_loss=one_way_loss)
    assert sum(record.matches()[-30:]) > 26
    wire = b"".join(datagram for _, datagram in record.sent)
    assert not any(unit[:24] in wire for each in record.coded for unit in each.frame.slices)


def test_a_receiver_with_another_key_shows_nothing_and_says_nothing():
    other = ReceiverSettings(key=Key("battery staple"))
    record = run_call(looping_clip(10), key=KEY, receiver=other)
    assert (record.shown, record.feedback) == ([], [])
    assert record.call.receiver.statistics.bad_datagrams == len(record.sent) > 0


def test_with_a_key_simulate_drops_damaged_packets_that_it_would_otherwise_mend(capsys):
    def psnr(*key):
        flags = "--seconds 1s --size 176x144 --no-feedback --fec off --qp 28 --ber 2e-5 --json"
        assert main(["simulate", "scene", "--hiding", "on", *flags.split(), *key]) == 0
        return json.loads(capsys.readouterr().out)["psnr"]

    assert 15 < psnr("--key", "correct horse") < psnr()
