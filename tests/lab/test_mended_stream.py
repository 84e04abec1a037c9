"""Our own stream as it was coded, after repair, with FFmpeg decoding it."""

from mendcast.client.video.encoded import EncodedOutput
from mendcast.lab.clock import VirtualClock
from mendcast.netem.model import LinkSettings
from support.calls import looping_clip, start_call
from support.cameras import decoded_digests, digest


def test_it_has_the_repairs_that_came_too_late_to_be_shown():
    clock, mended = VirtualClock(), []
    link = LinkSettings(loss=0.05, delay=0.06)
    record = start_call(clock, looping_clip(45), link, fec="off", latency=0.12)
    record.call.receiver.pass_on_encoded(EncodedOutput(mended.append, True, True))
    clock.run(until=lambda: record.call.sender.finished)
    assert not all(frame.exact for frame in record.shown)
    coded = [digest(result.frame.picture.to_i420()) for result in record.coded]
    assert decoded_digests([each.frame for each in mended]) == coded
