"""Several links in `simulate`."""

import json

import pytest

from mendcast.cli import main
from mendcast.cli.bond_flags import BondFlags
from mendcast.cli.link_flags import LinkFlags
from mendcast.lab.links import by_name

SIMULATE = "simulate", "scene", "--size", "64x48", "--seconds", "3s", "--max-bitrate", "200k"


def test_a_link_takes_the_common_flags_but_for_its_own():
    flags = BondFlags(link=("", "trace=radio delay=25ms backup"))
    usual, other = flags.bond(LinkFlags(loss=0.1, delay=0.01))
    assert (usual.settings.loss, usual.settings.delay, usual.is_backup) == (0.1, 0.01, False)
    assert (other.settings.loss, other.settings.delay, other.is_backup) == (0.1, 0.025, True)
    assert other.settings.queue_bytes


def test_equal_links_differ_in_their_seeds_in_every_run():
    links = BondFlags(links=3).bond(LinkFlags())
    seeds = {link.settings.seed for run in range(8) for link in by_name(links, run).values()}
    assert len(seeds) == 24


def test_the_picture_outlives_a_link_that_is_cut(capsys):
    def summary(*links):
        flags = [word for link in links for word in ("--link", link)]
        assert main([*SIMULATE, "--delay", "10ms", *flags, "--json"]) == 0
        return json.loads(capsys.readouterr().out)

    alone, bonded = summary("cut=1s"), summary("cut=1s", "delay=25ms")
    assert alone["stale"] > 0.5
    assert bonded["stale"] == 0
    cut, other = bonded["paths"]
    assert (cut["state"], other["state"]) == ("down", "active")
    assert other["round_trip_seconds"] == pytest.approx(0.05, abs=0.005)
    assert cut["bitrate"] + other["bitrate"] == pytest.approx(bonded["bitrate"])


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--link", "rate=fast"], "'fast' is not a bit rate"),
        (["--link", "speed=1M"], "NAME=VALUE"),
        (["--link", "cut=3s-1s"], "end after it starts"),
        (["--link", "backup"], "after the others"),
        (["--links", "0"], "from 1 to 16"),
        (["--links", "2", "--link", ""], "not both"),
        (["--links", "2", "--no-feedback"], "need feedback"),
    ],
)
def test_a_bad_link_gets_one_line(flags, cause, capsys):
    assert main([*SIMULATE, *flags]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert cause in line
