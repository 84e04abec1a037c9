"""The SDP from which a third-party player takes our stream (RFC 6184, section 8; RFC 7587)."""

from base64 import b64encode
from collections.abc import Sequence
from ipaddress import ip_address

from ...common.net.address import SocketAddress
from ...common.rtp.packet import CLOCK_RATE, MEDIA_PAYLOAD_TYPE
from ..sound.player import SOUND_PAYLOAD_TYPE, sound_address

_MULTICAST_TTL = 1  # every system's default, which our sockets keep


def describe(peer: SocketAddress, parameter_sets: Sequence[bytes], sound: bool = False) -> str:
    host, port, kind = peer[0], peer[1], MEDIA_PAYLOAD_TYPE
    family, own = ("IP6", "::1") if ":" in host else ("IP4", "127.0.0.1")
    # An IPv4 group needs a TTL, and no group can be the origin (RFC 8866, 5.2 and 5.7).
    is_group = ip_address(host).is_multicast
    ttl = f"/{_MULTICAST_TTL}" if is_group and family == "IP4" else ""
    sets = ",".join(b64encode(unit).decode() for unit in parameter_sets)
    lines = [
        "v=0",
        f"o=- 0 0 IN {family} {own if is_group else host}",
        "s=mendcast",
        f"c=IN {family} {host}{ttl}",
        "t=0 0",
        f"m=video {port} RTP/AVP {kind}",
        f"a=rtpmap:{kind} H264/{CLOCK_RATE}",
        f"a=fmtp:{kind} packetization-mode=1;profile-level-id={parameter_sets[0][1:4].hex()};"
        f"sprop-parameter-sets={sets}",
        "a=rtcp-mux",
    ]
    if sound:
        lines += [
            f"m=audio {sound_address(peer)[1]} RTP/AVP {SOUND_PAYLOAD_TYPE}",
            f"a=rtpmap:{SOUND_PAYLOAD_TYPE} opus/48000/2",
            f"a=fmtp:{SOUND_PAYLOAD_TYPE} sprop-stereo=1",
            "a=rtcp-mux",
        ]
    return "".join(f"{line}\r\n" for line in lines)
