"""Real interfaces fail under a bonded sender, behind NAT and with a key.

`benchmarks/system/failover.py` times the same steps.
"""

import json

import pytest

from support.commands import MENDCAST, running, wait_for_stats
from support.namespaces import two_modems
from support.servers import needs

pytestmark = needs("ip", "nft")
KEY = "--key", "correct horse"


def on(host, *arguments):
    return running("netns", "exec", host.name, MENDCAST, *arguments, *KEY, program="ip")


def working(row):
    return {path["name"] for path in row["paths"] if path["state"] != "down"}


@pytest.mark.slow
def test_one_stream_goes_on_while_links_fail_return_and_change_their_address(tmp_path):
    sent, heard = tmp_path / "sent", tmp_path / "heard"
    output = "--output", tmp_path / "out.y4m", "--latency", "400ms", "--once", "--stats", heard
    source = "scene", "10.0.9.2:5004", "--size", "64x48", "--fps", "15", "--stats", sent

    def wait_for_pictures_over(*links):
        wait_for_stats(sent, lambda row: working(row) == {*links})
        if len(links) == 1:
            before = json.loads(heard.read_text().splitlines()[-1])["exact_frames"]
            wait_for_stats(heard, lambda row: row["exact_frames"] >= before + 5)

    with (
        two_modems() as network,
        on(network.studio, "receive", ":5004", *output) as receiver,
        on(network.camera, "send", *source, "--via", "modem1", "--via", "modem2") as sender,
    ):
        wait_for_stats(heard)
        wait_for_pictures_over("modem1", "modem2")
        left = "2", "12", "12", "1", "12", "2"
        for mishap, numbers in zip(network.mishaps().values(), left, strict=True):
            mishap()
            wait_for_pictures_over(*(f"modem{number}" for number in numbers))
        sender.terminate()
        notices = sender.communicate(timeout=30)[1].decode()
        assert (sender.returncode, receiver.wait(30)) == (0, 0)

    for notice in "modem1 is down", "modem1 is up, at 10.0.1.3", "no interface 'modem1'":
        assert notice in notices
    rows = [json.loads(line) for line in heard.read_text().splitlines()]
    frames = [row["frames"] for row in rows]
    assert frames == sorted(frames)  # a new stream would count from zero
    assert [path["number"] for path in rows[-1]["paths"]] == [1, 2]
