"""Against Python's TLS, with `localhost` standing in for a public name."""

from contextlib import closing, suppress
from functools import partial
from http.server import BaseHTTPRequestHandler, SimpleHTTPRequestHandler
from types import SimpleNamespace

import pytest

from mendcast.cli import main
from mendcast.codec.picture import VideoFormat
from mendcast.common.errors import BadSetting, MediaError
from mendcast.media import tls
from mendcast.media.sinks.opening import open_sink
from mendcast.media.sources.opening import open_source
from mendcast.media.urls import is_local
from support.clips import natural_pictures
from support.media import quadrants, write_video
from support.servers import http_server, wait_until
from support.tls import Certificate, tls_front


@pytest.fixture(autouse=True)
def certificates(tmp_path, monkeypatch):
    authority = Certificate(tmp_path / "ca", "authority.test")
    monkeypatch.setenv("SSL_CERT_FILE", authority.path)
    monkeypatch.setenv("no_proxy", "*")
    monkeypatch.setattr(tls, "_trust", tls.Trust())
    monkeypatch.setattr(tls, "is_local", lambda url: "localhost" not in url and is_local(url))
    return SimpleNamespace(
        authority=authority,
        good=Certificate(tmp_path / "good", "localhost", authority),
        own=Certificate(tmp_path / "own", "camera.test"),
        misnamed=Certificate(tmp_path / "misnamed", "other.test", authority),
        expired=Certificate(tmp_path / "expired", "localhost", authority, days=-1),
    )


@pytest.fixture
def files(tmp_path):
    """The port of a server that has /a.ts."""
    write_video(tmp_path / "a.ts", [quadrants()] * 20, "libx264")
    with http_server(partial(SimpleHTTPRequestHandler, directory=tmp_path)) as host:
        yield int(host.split(":")[1])


def read(url):
    with closing(open_source(url, reconnect=False)) as source:
        return len([*source])


def publish(url):
    picture, format = natural_pictures(1)[0], VideoFormat(176, 144)
    with closing(open_sink(url)) as sink:
        wait_until(lambda: sink.write(picture, format, None))


@pytest.mark.parametrize(
    ("use", "scheme", "shown", "fault"),
    [
        (read, "https", "own", "self.signed"),
        (read, "https", "misnamed", "mismatch"),
        (read, "https", "expired", "expired"),
        (read, "rtmps", "own", "self.signed"),
        (read, "rtsps", "misnamed", "mismatch"),
        (publish, "rtmps", "misnamed", "mismatch"),
        (publish, "rtsps", "own", "self.signed"),
    ],
)
def test_a_bad_certificate_is_told_nothing(certificates, use, scheme, shown, fault):
    with (
        tls_front(getattr(certificates, shown)) as (port, heard),
        pytest.raises(MediaError, match=f"{fault}.*--tls-ca.*--tls-insecure") as caught,
    ):
        use(f"{scheme}://me:secret@localhost:{port}/live/secret")
    assert not heard
    assert "secret" not in str(caught.value)


@pytest.mark.parametrize(
    ("use", "scheme", "host", "shown", "trusted"),
    [
        (read, "rtsps", "localhost", "good", None),
        (read, "rtmps", "127.0.0.1", "own", "own"),
        (publish, "rtmps", "localhost", "good", None),
        (publish, "rtmps", "127.0.0.1", "own", None),
        (publish, "rtsps", "127.0.0.1", "own", "own"),
    ],
)
def test_a_trusted_server_is_spoken_to(certificates, use, scheme, host, shown, trusted):
    tls.set_trust(tls.Trust(trusted and getattr(certificates, trusted).path))
    with tls_front(getattr(certificates, shown)) as (port, heard), suppress(MediaError):
        use(f"{scheme}://{host}:{port}/live/key")
    assert heard


@pytest.mark.parametrize(
    ("host", "shown", "flags", "status", "warnings"),
    [
        ("localhost", "good", "", 0, 0),
        ("localhost", "own", "--tls-insecure", 0, 0),
        ("localhost", "own", "--tls-ca own", 0, 0),
        ("localhost", "misnamed", "--tls-ca misnamed", 0, 0),
        ("localhost", "misnamed", "--tls-ca ca", 1, 0),
        ("localhost", "good", "--tls-ca own", 1, 0),
        ("127.0.0.1", "own", "", 0, 1),
        ("127.0.0.1", "own", "--tls-ca own", 0, 0),
        ("127.0.0.1", "own", "--tls-ca good", 1, 0),
    ],
)
def test_flags(
    certificates, files, tmp_path, monkeypatch, caplog, host, shown, flags, status, warnings
):
    monkeypatch.chdir(tmp_path)
    with tls_front(getattr(certificates, shown), files) as (port, heard):
        assert main(["encode", f"https://{host}:{port}/a.ts", "a.264", *flags.split()]) == status
    assert bool(heard) == (status == 0)
    assert caplog.text.count("is not checked") == warnings


def test_a_redirect_is_checked_too(certificates):
    class Redirect(BaseHTTPRequestHandler):
        def do_GET(self):
            self.wfile.write(b"HTTP/1.0 302 Found\r\nLocation: https://localhost:%d\r\n\r\n" % port)

    with (
        tls_front(certificates.own) as (port, heard),
        http_server(Redirect) as host,
        pytest.raises(MediaError, match="redirects to a server with a bad certificate"),
    ):
        read(f"http://localhost:{host.split(':')[1]}/a.ts")
    assert not heard


def test_a_playlist_admits_what_is_not_checked(certificates, files, tmp_path, caplog):
    playlist = "#EXTM3U\n#EXT-X-TARGETDURATION:1\n#EXTINF:1,\na.ts\n#EXT-X-ENDLIST\n"
    (tmp_path / "a.m3u8").write_text(playlist)
    with tls_front(certificates.good, files) as (port, _):
        assert read(f"https://localhost:{port}/a.m3u8") == 20
    assert "only the first request's certificate is checked" in caplog.text


@pytest.mark.parametrize(
    ("name", "insecure", "cause"),
    [("absent", False, "No such file"), ("own.key", False, "no PEM"), ("own", True, "not both")],
)
def test_a_file_that_cannot_be_trusted_is_refused_at_once(tmp_path, name, insecure, cause):
    with pytest.raises(BadSetting, match=cause):
        tls.set_trust(tls.Trust(str(tmp_path / name), insecure))


def test_which_hosts_are_local():
    local = "10.0.0.7:322 [fd00::2] cam Cam.LOCAL. a.b.lan cam.home.arpa me:a.test@cam cam/a.test"
    public = "a.test cam.local.a.test 10.0.0.7.a.test cam:1@a.test a.test/@cam a.test?b:c a.plan"
    assert all(is_local(f"rtsps://{rest}") for rest in local.split())
    assert not any(is_local(f"rtsps://{rest}") for rest in public.split())
