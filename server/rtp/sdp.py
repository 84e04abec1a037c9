"""The SDP from which a third-party player takes our stream (RFC 6184, 7798 and 7587)."""

from base64 import b64encode
from collections.abc import Sequence
from ipaddress import ip_address

from ...common.nal.syntax import H264, Syntax
from ...common.net.address import SocketAddress
from ...common.rtp.packet import CLOCK_RATE, MEDIA_PAYLOAD_TYPE
from ..sound.player import SOUND_PAYLOAD_TYPE, sound_address

_MULTICAST_TTL = 1  # every system's default, which our sockets keep


def describe(
    peer: SocketAddress, parameter_sets: Sequence[bytes], sound: bool = False, syntax: Syntax = H264
) -> str:
    host, port, kind = peer[0], peer[1], MEDIA_PAYLOAD_TYPE
    family, own = ("IP6", "::1") if ":" in host else ("IP4", "127.0.0.1")
    # An IPv4 group needs a TTL, and no group can be the origin (RFC 8866, 5.2 and 5.7).
    is_group = ip_address(host).is_multicast
    ttl = f"/{_MULTICAST_TTL}" if is_group and family == "IP4" else ""
    lines = [
        "v=0",
        f"o=- 0 0 IN {family} {own if is_group else host}",
        "s=mendcast",
        f"c=IN {family} {host}{ttl}",
        "t=0 0",
        f"m=video {port} RTP/AVP {kind}",
        f"a=rtpmap:{kind} {syntax.name.upper()}/{CLOCK_RATE}",
        f"a=fmtp:{kind} {_parameters(syntax, parameter_sets)}",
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


def _parameters(syntax: Syntax, parameter_sets: Sequence[bytes]) -> str:
    def listed(*kinds: int) -> str:
        units = (unit for unit in parameter_sets if syntax.type_of(unit) in kinds)
        return ",".join(b64encode(unit).decode() for unit in units)

    if syntax is H264:
        profile, sets = parameter_sets[0][1:4].hex(), listed(*syntax.parameter_sets)
        return f"packetization-mode=1;profile-level-id={profile};sprop-parameter-sets={sets}"
    names = zip(("vps", "sps", "pps"), syntax.parameter_sets, strict=True)
    return ";".join(f"sprop-{name}={listed(kind)}" for name, kind in names)
