import signal
import socket
import subprocess
import sys
from importlib.metadata import version

import pytest

from mendcast.cli import COMMANDS, main
from mendcast.netem import relay
from mendcast.netem.settings import LinkSettings, radio_link

MENDCAST = [sys.executable, "-c", "import sys, mendcast.cli; sys.exit(mendcast.cli.main())"]
NETEM = ["netem", "127.0.0.1:0", "127.0.0.1:5004"]


def test_version(capsys):
    assert main(["--version"]) == 0
    assert capsys.readouterr().out.strip() == f"mendcast {version('mendcast')}"


@pytest.mark.parametrize("command", [[], *([name] for name in COMMANDS)])
def test_help_has_an_example(capsys, command):
    assert main([*command, "--help"]) == 0
    assert "Example" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["sned"], "sned"),
        (["netem"], "mendcast netem --help"),
        ([*NETEM, "--los", "1%"], "--los"),
        ([*NETEM, "--loss", "1"], "--loss: share '1' is ambiguous: write 1% or 100%"),
        ([*NETEM, "--delay", "-4ms"], "--delay"),
        ([*NETEM, "--burst", "long"], "packets (3) or a time (25ms)"),
        ([*NETEM, "--seed", "x"], "--seed"),
        ([*NETEM, "--trace", "missing"], "No such file"),
        (["netem", ":0", "nowhere"], "'nowhere' is not an address"),
    ],
)
def test_misuse_gets_one_line(capsys, arguments, cause):
    assert main(arguments) == 2
    output = capsys.readouterr()
    assert (output.out, output.err.count("\n")) == ("", 1)
    assert cause in output.err


@pytest.mark.parametrize(
    ("flags", "expected"),
    [
        ("", LinkSettings()),
        ("--loss 5% --burst 3 --rate 1M", LinkSettings(loss=0.05, burst_packets=3, rate=1e6)),
        ("--burst 25ms --seed 4 --ber 1e-5", LinkSettings(burst_seconds=0.025, seed=4, ber=1e-5)),
        ("--rate 2M,500k@5s --queue 1s", LinkSettings(rate=(2e6, 5e5), rate_period=5, queue=1)),
        ("--rate 1M --queue 64KiB", LinkSettings(rate=1e6, queue_bytes=65536)),
        ("--trace radio --batch 8ms --delay 25ms --seed 3", radio_link(3)),
        (
            "--trace radio --queue 1s --trace-start 2min --trace-scale 40%",
            LinkSettings(trace="radio", queue=1, trace_start=120, trace_scale=0.4),
        ),
    ],
)
def test_link_flags(monkeypatch, flags, expected):
    seen = []

    async def serve(_listen, _target, settings, _report):
        seen.append(settings)

    monkeypatch.setattr(relay, "serve", serve)
    assert main(NETEM + flags.split()) == 0
    assert seen == [expected]


def test_netem_relays_until_it_is_told_to_stop():
    with socket.socket(type=socket.SOCK_DGRAM) as udp:
        udp.bind(("127.0.0.1", 0))
        udp.settimeout(10)
        command = [*MENDCAST, *NETEM[:2], f"127.0.0.1:{udp.getsockname()[1]}"]
        with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
            try:
                port = int(process.stderr.readline().split()[1].split(":")[1])
                udp.sendto(b"hello", ("127.0.0.1", port))
                assert udp.recv(99) == b"hello"
            finally:
                process.send_signal(signal.SIGTERM)
            assert process.stderr.read().startswith("forward: 1 packets, 0 lost")
        assert process.returncode == 0
