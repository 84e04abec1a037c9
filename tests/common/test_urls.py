import pytest

from mendcast.common.urls import without_secrets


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
