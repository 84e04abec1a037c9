"""The session description from which a third-party player takes our stream (RFC 6184, section 8)."""

from base64 import b64encode
from collections.abc import Sequence

from ...common.net.address import SocketAddress
from ...common.rtp.packet import CLOCK_RATE, MEDIA_PAYLOAD_TYPE


def describe(peer: SocketAddress, parameter_sets: Sequence[bytes]) -> str:
    host, port, kind = peer[0], peer[1], MEDIA_PAYLOAD_TYPE
    address = f"IN {'IP6' if ':' in host else 'IP4'} {host}"
    sets = ",".join(b64encode(unit).decode() for unit in parameter_sets)
    lines = [
        "v=0",
        f"o=- 0 0 {address}",
        "s=mendcast",
        f"c={address}",
        "t=0 0",
        f"m=video {port} RTP/AVP {kind}",
        f"a=rtpmap:{kind} H264/{CLOCK_RATE}",
        f"a=fmtp:{kind} packetization-mode=1;profile-level-id={parameter_sets[0][1:4].hex()};"
        f"sprop-parameter-sets={sets}",
        "a=rtcp-mux",
    ]
    return "".join(f"{line}\r\n" for line in lines)
