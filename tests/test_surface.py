"""What a release has promised stays. Names may be added here, and never taken away."""

import inspect
import json
import re
from dataclasses import fields, replace
from pkgutil import resolve_name

import aiohttp
import pytest

from mendcast import api
from mendcast.cli import main
from mendcast.codec.encoder import Encoder, FramePlan
from mendcast.codec.picture import VideoFormat
from mendcast.netem.model import Lane, LinkSettings
from mendcast.netem.relay import Relay
from support.browser import free_tcp_port
from support.clips import clip_path, natural_pictures
from support.commands import free_address, running, wait_for_stats
from support.dashboards import figures_when
from support.udp import ANY_PORT

LINK = (
    "loss burst delay jitter reorder duplicate rate trace queue ber seed "
    "batch trace-start trace-scale"
)
SENDER = (
    "max-bitrate mtu one-way threads refresh refresh-count fec congestion slices fmo hiding "
    "keyint qp fixed-size"
)
RECEIVER = "latency even-pace conceal refine damaged"
FLAGS = {
    "demo": f"output overwrite seconds max-bitrate latency web web-address link links {LINK}",
    "send": f"copy size fps loop audio sdp stats key key-file via backup listen {SENDER}",
    "receive": f"output overwrite once sdp stats key key-file web web-address {RECEIVER} "
    "near-lossless split audio mute connect",
    "cameras": "",
    "netem": LINK,
    "simulate": f"runs json no-feedback cpu-speed seconds size fps key key-file link links "
    f"{LINK} {SENDER} {RECEIVER}",
    "encode": "qp bitrate recon threads slices keyint fmo effort flat-qp",
    "decode": "conceal refine",
    "reproduce": "clips runs frames output",
    "station": f"sender netem receiver source max-bitrate latency web-address {LINK}",
}
for command in "send", "receive", "demo", "encode", "simulate", "station":
    FLAGS[command] += " tls-ca tls-insecure"
for command in "send", "receive":
    FLAGS[command] += " data-listen data-to data-max-age"
CHOICES = {
    "refresh": "auto adaptive simulated random raster off",
    "conceal": "astec tr above sma bma tmbma bi di casec rca by-frame-type",
    "refine": "off map",
    "slices": "row 300",
    "fmo": "off dispersed interleaved",
    "fec": "auto off across interleaved unequal paper",
    "congestion": "auto tfrc paper off",
    "hiding": "auto on off",
    "damaged": "mend detect blind drop",
}
STATISTICS = {
    api.SenderStatistics: "frames skipped_frames allowed_bits_per_second sent_bytes media_packets "
    "parity_packets resent_packets restarts loss round_trip_seconds queue_seconds bad_datagrams "
    "failed_sends sound_bits_per_second sound_packets repeated_sound_packets",
    api.ReceiverStatistics: "frames exact_frames frames_decoded_again received_bytes media_packets "
    "lost_packets rebuilt_packets resent_packets delivered_packets damaged_packets refused_packets "
    "round_trip_seconds bad_datagrams frames_dropped_by_sinks sound_seconds "
    "repaired_sound_seconds concealed_sound_seconds",
}
STATISTICS[api.ReceiverStatistics] += " age_seconds"
for kind in STATISTICS:
    STATISTICS[kind] += " sent_messages dropped_messages received_messages stale_messages paths"
SIMULATE_KEYS = (
    "runs frames psnr psnr_interval psnr_on_time psnr_p5 frozen exact delay_seconds bitrate loss "
    "residual_loss stale age_p99_seconds paths"
)
LINK_SETTINGS = {"loss": 0.2, "burst_packets": 3, "delay_seconds": 0, "rate_bits_per_second": 1e6}
LINK_KEYS = "burst_seconds rate_varies offered_bytes trace capacity_bits_per_second cut"
METRICS = (
    "frames_total exact_frames_total received_bytes_total media_packets_total "
    "rebuilt_packets_total resent_packets_total delivered_packets_total damaged_packets_total "
    "refused_packets_total bad_datagrams_total lost_packets round_trip_seconds bits_per_second "
    "unrepaired_loss_ratio late_ratio "
    "packet_loss_ratio residual_loss_ratio concealed_ratio delay_seconds psnr_decibels "
    "frames_per_second age_seconds"
)
# Under `mendcast`. Those before a * may be passed by position, so they keep their order.
ARGUMENTS = {
    "api.Sender": "target * listen via backup "
    "codec fps max_bitrate key fixed_size audio data_max_age",
    "api.Sender.send_encoded": "self frame * capture_time metadata",
    "api.Sender.send": "self frame format * capture_time metadata",
    "api.Sender.send_message": "self data channel",
    "api.Sender.receive_message": "self channel",
    "api.Sender.send_sound": "self sound rate * capture_time",
    "api.Sender.send_track": "self track",
    "api.Receiver": "listen * connect latency once key sdp even_pace data_max_age",
    "api.BlockingSender": "target * fps max_bitrate key fixed_size audio data_max_age",
    "api.BlockingSender.send": "self frame format * capture_time metadata",
    "api.BlockingSender.receive_message": "self channel * timeout",
    "api.BlockingReceiver": "listen * latency once key sdp even_pace data_max_age",
    "api.BlockingReceiver.read": "self timeout",
    "api.BlockingReceiver.read_sound": "self timeout",
    "api.Frame.to_ndarray": "self format",
    "codec.annexb.split_units": "chunks",
    "codec.conceal.astec.Astec": "* blend persistence threshold",
    "codec.decoder.Decoder.decode": "self units salvage",
    "codec.decoder.Decoder.inspect": "self sound damaged following",
    "codec.decoder.decode_stream": "units",
    "codec.encoder.Encoder": "format settings",
    "codec.encoder.Encoder.encode": "self picture plan",
    "codec.encoder.EncoderSettings": "* references threads fmo",
    "codec.encoder.FramePlan": "* qp target_bytes idr slices qp_offsets force_intra inter_penalty "
    "hidden constrained_intra reference clean_rows effort adaptive_qp",
    "codec.hiding.indicators.indicators": "frame parameter_sets",
    "codec.hiding.salvage.Salvage": "slices",
    "codec.picture.VideoFormat": "width height",
    "codec.rope.Rope": "format",
    "lab.clips.load_clip": "name size fps",
    "lab.papers.refresh.Trial": "method bitrate",
    "lab.papers.refresh.measure": "clips trials runs",
    "netem.model.Lane": "settings",
    "netem.model.Lane.carry": "self data now",
    "netem.model.LinkSettings": "* loss burst_packets delay rate trace queue_bytes batch "
    "trace_start trace_scale",
    "netem.model.radio_link": "seed",
    "netem.trace.load_trace": "path",
    "netem.relay.Relay.start": "listen target settings",
    "server.refresh.base.Refresh.choose": "self loss",
    "server.refresh.base.Refresh.observe": "self source frame loss",
    "server.refresh.base.RefreshChoice": "force_intra inter_penalty",
}
MEMBERS = {
    "api": "MendcastError",
    "api.Sender": "__aenter__ fitting_bitrate wants_key_frame statistics",
    "api.Receiver": "__aenter__ __aiter__ track audio_track sounds port statistics "
    "send_message receive_message",
    "api.Sound": "to_av to_ndarray concealed seconds",
    "api.Frame": "to_av concealed exact seconds capture_time age metadata",
    "api.BlockingSender": "__enter__ send_sound send_message statistics",
    "api.BlockingReceiver": "__enter__ __iter__ send_message receive_message port statistics",
    "codec.conceal.interface.Damage": "picture previous lost intra motion previous_motion "
    "intra_frame predict",
    "codec.decoder": "UnsupportedStream",
    "codec.decoder.Decoder": "copy",
    "codec.decoder.DecodedFrame": "picture format concealed intra exact idr",
    "codec.encoder": "BadEncoderInput",
    "codec.encoder.EncodedFrame": "slices picture slice_index intra qp bits motion squared_error",
    "codec.picture.VideoFormat": "grid",
    "codec.rope.Rope": "psnr mean_psnr",
    "lab.papers.refresh.Row": "trial psnr",
    "server.refresh.base.Refresh": "reset",
    "server.refresh.base.RefreshSetup": "format seed",
}


@pytest.mark.parametrize("command", FLAGS)
def test_flags(command, capsys, monkeypatch):
    monkeypatch.setenv("COLUMNS", "200")
    assert main([command, "--help"]) == 0
    listed = re.findall(r"^\W*--([a-z-]+)", capsys.readouterr().out, re.MULTILINE)
    assert set(listed) >= set(FLAGS[command].split())


@pytest.mark.parametrize("kind", STATISTICS)
def test_statistics(kind):
    assert {field.name for field in fields(kind)} >= set(STATISTICS[kind].split())


@pytest.mark.parametrize("name", ARGUMENTS)
def test_arguments(name):
    ordered, _, named = (part.split() for part in ARGUMENTS[name].partition("*"))
    signature = inspect.signature(resolve_name(f"mendcast.{name}"))
    assert list(signature.parameters)[: len(ordered)] == ordered
    signature.bind(*ordered, **dict.fromkeys(named))  # fails if a new argument has no default


@pytest.mark.parametrize("name", MEMBERS)
def test_members(name):
    found = resolve_name(f"mendcast.{name}")
    assert {*dir(found), *getattr(found, "__dataclass_fields__", ())} >= set(MEMBERS[name].split())


async def test_members_that_only_an_instance_has():
    encoder = Encoder(VideoFormat(176, 144))
    frame = encoder.encode(natural_pictures(1)[0], FramePlan(qp=30))
    assert [unit[0] & 31 for unit in (encoder.parameter_sets[0], *frame.slices)] == [7, 5]

    relay = await Relay.start(ANY_PORT, replace(ANY_PORT, port=9), LinkSettings())
    relay.settings = replace(relay.settings, delay=0.04)
    relay.close()
    for lane in (relay.forward, relay.backward, Lane(relay.settings)):
        assert (lane.carry(b"packet", now=0.0), lane.counters.offered) == ([(0.04, b"packet")], 1)


@pytest.mark.parametrize("flag", CHOICES)
def test_choices_and_the_keys_of_simulate(flag, capsys):
    clip = str(clip_path("carphone_pristine"))
    brief = "--seconds", "0.1s", "--max-bitrate", "300k", "--json"
    for choice in CHOICES[flag].split():
        assert main(["simulate", clip, *brief, f"--{flag}", choice]) == 0
        assert set(json.loads(capsys.readouterr().out)) >= set(SIMULATE_KEYS.split())


def test_the_keys_of_stats(tmp_path):
    address, sent, received = free_address(), tmp_path / "sent", tmp_path / "received"
    with (
        running("receive", address, "--output", tmp_path / "out.y4m", "--stats", received),
        running("send", "scene", address, "--size", "64x48", "--stats", sent),
    ):
        for path, kind in ((sent, api.SenderStatistics), (received, api.ReceiverStatistics)):
            wait_for_stats(path)
            keys = json.loads(path.read_text().splitlines()[0])
            assert set(keys) >= {"unix_seconds", *STATISTICS[kind].split()}


async def test_routes_and_metrics(tmp_path):
    clip, port = tmp_path / "clip.y4m", free_tcp_port()
    frames = (b"FRAME\n" + picture.to_i420() for picture in natural_pictures(10))
    clip.write_bytes(b"YUV4MPEG2 W176 H144 F10:1\n" + b"".join(frames))
    wanted = {(name, stream) for name in METRICS.split() for stream in ("mendcast", "plain")}
    with running("demo", clip, "--web-address", str(port), "--latency", "1s"):
        url = f"http://127.0.0.1:{port}"
        await figures_when(url, lambda figures: set(figures) >= wanted)
        async with aiohttp.ClientSession(url, raise_for_status=True) as session:
            assert (await session.get("/")).content_type == "text/html"
            assert await (await session.get("/health")).text() == "ok"
            await session.post("/link", json=LINK_SETTINGS)
            link = await (await session.get("/link")).json()
    assert link.items() >= LINK_SETTINGS.items()
    assert set(link) >= set(LINK_KEYS.split())
