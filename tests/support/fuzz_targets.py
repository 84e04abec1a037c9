"""What the fuzzers feed. Each target may raise only MendcastError; a datagram raises nothing."""

import contextlib
import hmac
import tempfile
import zlib
from dataclasses import replace
from functools import cache, partial
from itertools import islice
from pathlib import Path

from mendcast.client.dial.dialler import Dialler
from mendcast.client.receiver import Receiver
from mendcast.client.settings import ReceiverSettings
from mendcast.common.data.message import LARGEST_MESSAGE, Message
from mendcast.common.data.stream import DataStream
from mendcast.common.errors import MendcastError
from mendcast.common.rtp.frame_note import FrameNote
from mendcast.common.rtp.packet import Flow, RtpPacket, read_rtp, with_tag, write_rtp
from mendcast.common.rtp.rtcp import Compound, is_rtcp
from mendcast.common.side.stream import LinkState
from mendcast.lab.clock import VirtualClock
from mendcast.lab.sound import CallSound
from mendcast.media.ffmpeg_decoder import FfmpegDecoder
from mendcast.media.sound.opus import OpusDecoder, OpusEncoder
from mendcast.media.sources.opening import open_source
from mendcast.netem.model import LinkSettings
from mendcast.netem.trace import load_trace
from mendcast.server.dial.listener import Listener
from mendcast.server.sender import Sender
from mendcast.server.settings import SenderSettings
from mendcast.server.sound.sender import SoundSender
from support.bonds import Way, start_bond
from support.calls import looping_clip, run_call, start_call
from support.fuzz_copies import annex_b_target, camera_rtp_target, copy_target
from support.sounds import tone

CLIP = looping_clip(8, 32, 32)
SETTINGS = {"max_bitrate": 200e3, "mtu": 256}


@cache
def recorded_call(fec):
    return run_call(CLIP, LinkSettings(loss=0.2, delay=0.005), fec=fec, **SETTINGS)


def patched(datagrams, edits, seal=None):
    """Each four bytes of `edits` name a datagram, a place, a value and whether to cut there."""
    changed = [bytearray(datagram) for _, datagram in datagrams]
    for which, place, value, cut in zip(*[iter(edits)] * 4, strict=False):
        if datagram := changed[which % len(changed)]:
            datagram[place % len(datagram)] = value
            if cut > 240:
                del datagram[place % len(datagram) :]
    return [
        (time, (seal or resealed)(bytes(data)))
        for (time, _), data in zip(datagrams, changed, strict=True)
    ]


def resealed(datagram):
    """With good checksums, as a hostile peer would send it."""
    with contextlib.suppress(MendcastError, ValueError):
        if is_rtcp(datagram):
            return datagram[:-4] + zlib.crc32(datagram[:-4]).to_bytes(4)
        packet, _ = read_rtp(datagram[:-1] + b"\4")
        flow = Flow(packet.payload_type - 96)
        fields = packet.sequence_number, packet.timestamp, packet.marker, packet.payload
        plain = write_rtp(flow, (packet.ssrc - flow) % 2**32, *fields)
        return with_tag(plain, packet.tag) if packet.tag else plain
    return datagram


def receiver_target(data):
    """Returns how many pictures each datagram brought out."""
    fec = ("auto", "interleaved", "unequal")[len(data) % 3]
    receiver, shown = Receiver(ReceiverSettings(), 1, FfmpegDecoder), []
    for now, datagram in [*patched(recorded_call(fec).sent, data), (1.0, data)]:
        receiver.receive(datagram, now)
        shown.append(len([*play()]) if (play := receiver.next_job(now)) else 0)
        for report, _ in receiver.poll(now):
            Compound.parse(report)
    return shown


def sender_target(data):
    """Returns the bit rate sent, which no feedback may push past the cap."""
    sender, sent = Sender(CLIP.format, SenderSettings(**SETTINGS), 1), 0
    feedback = patched(recorded_call("auto").feedback, data)
    for tick in range(300):
        now = tick / 300
        if tick % 10 == 0 and (job := sender.next_job(CLIP.pictures[tick // 10 % 8], now, now)):
            sender.send(sender.encoder.encode(job), now)
        sender.receive(feedback[tick // 3 % len(feedback)][1], now)
        sent += sum(len(datagram) + 28 for datagram, _ in sender.poll(now))
    return 8 * sent


@cache
def recorded_bond():
    ways = {name: Way(LinkSettings(loss=0.2, delay=0.005)) for name in "ab"}
    start_bond(1, ways, size=(32, 32), **SETTINGS).run()
    return ways


def bond_target(data):
    """Both ends hear a spoilt call. Returns the answers' share of the bytes, and the bit rate."""
    ways, receiver, heard, answered = recorded_bond().items(), Receiver(ReceiverSettings(), 1), 1, 0
    spoilt = (
        (now, name, datagram)
        for name, way in ways
        for now, datagram in patched(way.sent[:40], data)
    )
    for now, name, datagram in sorted(spoilt):
        receiver.receive(datagram, now, (name, 0))
        heard, answered = (
            heard + len(datagram),
            answered + sum(len(reply) for reply, _ in receiver.poll(now)),
        )
    sender, sent = Sender(CLIP.format, SenderSettings(via=("a", "b"), **SETTINGS), 1), 0
    sender.use_paths(["a", "b"])
    feedback = {name: patched(way.answers, data) for name, way in ways}
    for tick in range(150):
        now, name = tick / 150, "ab"[tick % 2]
        if tick % 5 == 0 and (job := sender.next_job(CLIP.pictures[tick // 5 % 8], now, now)):
            sender.send(sender.encoder.encode(job), now)
        sender.receive(feedback[name][tick // 3 % len(feedback[name])][1], now, name)
        sent += sum(len(datagram) + 28 for datagram, _ in sender.poll(now))
    return answered / heard, 8 * sent


@cache
def recorded_sound():
    clock = VirtualClock()
    record = start_call(clock, looping_clip(20, 32, 32), LinkSettings(loss=0.2, delay=0.005))
    CallSound(clock, record.call, tone(0.6))
    clock.run(until=record.call.is_over)
    return record


def sound_target(data):
    """Returns the seconds of sound that came out."""
    receiver, heard = Receiver(ReceiverSettings(), 1), []
    receiver.start_sound(OpusDecoder, heard.append)
    for now, datagram in patched(recorded_sound().sent, data):
        receiver.receive(datagram, now)
        receiver.poll(now)
    receiver.poll(100.0)
    return sum(len(block.samples) for block in heard) / 48000


def sound_request_target(data):
    """Returns how many packets the requests drew, for each frame of sound."""
    sender, sent = SoundSender(OpusEncoder(), one_way=False), 0
    link = LinkState(understood=True, is_silent=False, largest_payload=1000, overhead=44)
    for tick in range(1, 31):
        sender.add(tone(0.02), 0.02 * (tick - 1))
        with contextlib.suppress(MendcastError):
            sender.receive(RtpPacket(99, False, tick, 0, 0, data), link, 0.02 * tick)
        sent += len(sender.poll(replace(link, video_timestamp=1800 * tick), 0.02 * tick))
    return sent / 30


def dialling_target(data):
    """Returns whether video would go to a stranger, who is told no cookie but may sign anything."""
    listener, dialler = Listener(None, 0.0), Dialler(None, "camera", 0.0)
    viewer, stranger, said = ("viewer", 1), ("stranger", 1), []
    for now in (0.0, 0.1):
        (call,) = dialler.poll(now)
        dialler.receive(answer := listener.answer(call, viewer, now), now)
        said += [(now, call), (now, answer)]
    for _, edited in [*patched(said, data, seal=_signed), (0.0, data)]:
        with contextlib.suppress(MendcastError):
            assert len(listener.answer(edited, stranger, 1.0) or b"") <= len(edited)
        with contextlib.suppress(MendcastError):
            dialler.receive(edited, 1.0)
    return listener.viewer(1.0).address == stranger


def _signed(datagram):
    return datagram[:-16] + hmac.digest(b"", datagram[:-16], "sha256")[:16]


def data_target(data):
    """Two ends talk, and each four bytes spoil a packet. Returns their messages and bytes sent."""
    ends = [DataStream(1, None, is_receiver=back, has_key=True) for back in (False, True)]
    link = LinkState(understood=True, is_silent=False, largest_payload=240, overhead=44, rate=6e4)
    edits = [*zip(*[iter(data)] * 4, strict=False)]
    delivered, sizes = [], []
    for end in ends:
        end.on_message = delivered.append
    for tick in range(100):
        now, ssrc = tick / 100, tick % 2
        near, far = ends[ssrc], ends[1 - ssrc]
        near.send(Message(bytes(3 * tick), tick % 3), now)
        for packet in near.poll(link, now) if near.next_deadline <= now else []:
            wire = bytearray(packet.timestamp.to_bytes(8) + bytes([ssrc]) + packet.payload)
            for _, place, value, cut in (edit for edit in edits if edit[0] % 100 == tick):
                wire[place % min(len(wire), 64)] = value
                del wire[9 + cut if cut % 8 == 0 else len(wire) :]
            sizes.append(len(packet.payload))
            for payload in (bytes(wire[9:]), data)[: 1 + (tick == 50)]:
                with contextlib.suppress(MendcastError):
                    stamp = int.from_bytes(wire[4:8])
                    far.receive(RtpPacket(100, False, 0, stamp, wire[8], payload), link, now)
    assert all(len(message.data) <= LARGEST_MESSAGE for message in delivered)
    return len(delivered), sum(sizes)


def note_target(data):
    """Any metadata comes back as it was, and any damage is refused or read."""
    note = FrameNote(float(len(data)), data)
    unit = note.unit()
    assert FrameNote.parse(unit) == note
    assert b"\0\0\1" not in unit
    return [FrameNote.parse(unit[:cut] + data) for cut in (0, 2, 3, 19, 20)]


def _with_file(data, read):
    with tempfile.TemporaryDirectory() as folder, contextlib.suppress(MendcastError):
        Path(folder, "input").write_bytes(data)
        return read(str(Path(folder, "input")))
    return None


def y4m_target(data):
    def read(path):
        with contextlib.closing(open_source(path)) as source:
            return source.format, [*islice(source, 3)]

    return _with_file(b"YUV4MPEG2 " + data, read)


def trace_target(data):
    return _with_file(data, load_trace)


TARGETS = {
    "receiver": receiver_target,
    "sender": sender_target,
    "bond": bond_target,
    "sound": sound_target,
    "sound-request": sound_request_target,
    "dialling": dialling_target,
    "data": data_target,
    "note": note_target,
    "copy": partial(copy_target, patched),
    "annex-b": partial(annex_b_target, patched),
    "camera-rtp": partial(camera_rtp_target, patched),
    "y4m": y4m_target,
    "trace": trace_target,
}
