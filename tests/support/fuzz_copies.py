"""The fuzzers' targets for copied streams. The length of the input picks the codec."""

import contextlib
import struct
import tempfile
from functools import cache
from pathlib import Path

from mendcast.client.receiver import Receiver
from mendcast.client.settings import ReceiverSettings
from mendcast.client.video.encoded import EncodedOutput
from mendcast.common.errors import MendcastError
from mendcast.common.rtp.copied_payload import pack
from mendcast.media.ffmpeg_decoder import FfmpegDecoder
from mendcast.media.sinks.base import Timing
from mendcast.media.sinks.opening import Recording, open_output
from mendcast.media.sources.copying.joining import Joiner
from mendcast.media.sources.copying.rtp_frames import RtpFrames
from mendcast.media.sources.copying.splitter import FrameSplitter
from mendcast.netem.model import LinkSettings
from support.cameras import CODECS, OPEN_GROUPS, byte_stream, camera_frames
from support.copied_calls import run_copy


def frames_for(data):
    return camera_frames(CODECS[len(data) % 2], OPEN_GROUPS)[:20]


@cache
def recorded_copy(parity):
    return run_copy(frames_for(bytes(parity)), LinkSettings(loss=0.2, delay=0.005), mtu=256).sent


def copy_target(patched, data):
    """A receiver decodes and records a spoilt call. Returns the frames and pictures that came."""
    receiver, mended, shown = Receiver(ReceiverSettings(), 1, FfmpegDecoder), [], 0
    receiver.pass_on_encoded(EncodedOutput(mended.append, True, True))
    for now, datagram in patched(recorded_copy(len(data) % 2), data):
        receiver.receive(datagram, now)
        shown += len([*play()]) if (play := receiver.next_job(now)) else 0
        receiver.poll(now)
    with tempfile.TemporaryDirectory() as folder, contextlib.suppress(MendcastError):
        path = str(Path(folder, "a.mp4" if len(data) % 4 < 2 else "a.mkv"))
        with contextlib.closing(open_output(path, Recording())) as sink:
            for each in mended:
                sink.write_encoded(each.frame, Timing(each.ticks / 90_000, None))
    return len(mended), shown


def annex_b_target(patched, data):
    """Returns how many frames a spoilt pipe gave."""
    chunks = [(0, byte_stream([frame])) for frame in frames_for(data)]
    splitter, found = FrameSplitter(), []
    for _, chunk in [*patched(chunks, data, seal=bytes), (0, data)]:
        found += splitter.add(chunk) + splitter.pause()
    found += splitter.end()
    joiner = splitter.syntax and Joiner(splitter.syntax)
    return sum(joiner.read(units, "pipe") is not None for units in found)


def camera_rtp_target(patched, data):
    """Returns how many frames an encoder's spoilt RTP gave."""
    packets = []
    for at, frame in enumerate(frames_for(data)):
        for payload in (payloads := pack(frame.syntax, frame.units, 100)):
            kind = 96 | 128 * (payload is payloads[-1])
            packets.append((0, struct.pack("!BBHLL", 128, kind, len(packets), at, 1) + payload))
    reader = RtpFrames("rtp")
    spoilt = [*patched(packets, data, seal=bytes), (0, data)]
    return sum(len(reader.add(datagram)) for _, datagram in spoilt)
