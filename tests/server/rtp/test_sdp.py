import pytest

from mendcast.server.rtp.sdp import describe


@pytest.mark.parametrize(
    ("host", "origin", "connection"),
    [
        ("192.0.2.1", "IP4 192.0.2.1", "IP4 192.0.2.1"),
        ("239.1.2.3", "IP4 127.0.0.1", "IP4 239.1.2.3/1"),
        ("ff15::1", "IP6 ::1", "IP6 ff15::1"),
    ],
)
def test_only_an_ipv4_group_has_a_ttl_and_no_group_is_the_origin(host, origin, connection):
    lines = describe((host, 5004), [b"\x67\x42\xc0\x1e"]).splitlines()
    assert {f"o=- 0 0 IN {origin}", f"c=IN {connection}"} <= {*lines}
