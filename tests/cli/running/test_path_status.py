from dataclasses import replace

from mendcast.cli.running.path_status import PathStatus
from mendcast.server.statistics import PathStatistics

WIFI = PathStatistics(
    name="wlan0",
    state="active",
    allowed_bits_per_second=2e6,
    sent_bytes=1000,
    loss=0.004,
    round_trip_seconds=0.031,
)


def test_each_path_shows_what_it_has_sent_since_the_last_line():
    status = PathStatus()
    status.describe([WIFI], 0.5)
    paths = replace(WIFI, sent_bytes=51_000), replace(WIFI, name="wwan0", state="down")
    assert status.describe(paths, 0.5) == " | wlan0 active 800k 31ms 0.4% | wwan0 down"
