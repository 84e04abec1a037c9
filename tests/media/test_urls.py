import pytest

from mendcast.cli import main
from mendcast.media.urls import without_secrets


@pytest.mark.parametrize(
    ("url", "shown"),
    [
        ("rtmp://media.test/live/secret", "rtmp://media.test"),
        ("rtsp://me:secret@[::1]:554/a?b=secret", "rtsp://[::1]:554"),
        ("rtsp://me:p@secret@cam/user=me&password=secret", "rtsp://cam"),
        ("srt://10.0.0.1:9000?passphrase=a@secret", "srt://..."),
        ("rtsp://me:12/secret@cam/", "rtsp://..."),
        ("rtsp://me:secret", "rtsp://..."),
    ],
)
def test_only_the_server_is_named(url, shown):
    assert without_secrets(url) == shown


@pytest.mark.parametrize(
    "arguments",
    [
        ["receive", ":0", "rtmp://media.test/live/secret"],
        ["receive", ":0", "--outptu=rtmp://media.test/live/secret"],
        ["receive", "rtmp://media.test/live/secret"],
        ["send", "localhost:5004", "rtsp://me:se'cret\\secret@media.test/"],
    ],
)
def test_a_mistyped_command_does_not_echo_a_secret(capsys, arguments):
    assert main(arguments) == 2
    assert "secret" not in capsys.readouterr().err
