"""A link that falls so far that its queue passes no two packets in a row."""

from mendcast.netem.model import LinkSettings
from support.calls import looping_clip, run_call


def test_the_rate_follows_a_lossy_link_down_to_a_fiftieth():
    rates = 2e6, 40e3, 40e3
    link = LinkSettings(delay=0.03, rate=rates, rate_period=4, loss=0.1, burst_packets=2)
    record = run_call(looping_clip(240, 320, 180), link, max_bitrate=None, seed=4)
    assert record.bitrate(7, 8) < 60e3
