"""Sound for a third-party player goes to a port of its own.

On the video's port, FFmpeg would warn of each packet, and a bare depayloader take it for video.
"""

from dataclasses import replace

from ...common.errors import BadSetting
from ...common.net.address import SocketAddress
from ...common.rtp.packet import MEDIA_PAYLOAD_TYPE, Flow, RtpPacket, read_rtp
from ...common.rtp.rtcp import Compound, is_rtcp
from ...common.sound.wire import position_of, unwrapped_position

_PORT_STEP = 2  # players keep the port after each stream's for RTCP
SOUND_PAYLOAD_TYPE = MEDIA_PAYLOAD_TYPE + Flow.SOUND


def sound_address(video: SocketAddress) -> SocketAddress:
    if (port := video[1] + _PORT_STEP) > 0xFFFF:
        raise BadSetting(f"a player takes sound on port {port}, which cannot be: use a lower one")
    return (video[0], port) if len(video) == 2 else (video[0], port, *video[2:])


class PlayerSplitter:
    """Each of the video's sender reports gets a twin, from which a player keeps the two in step."""

    def __init__(self) -> None:
        self._newest: RtpPacket | None = None
        self._packets = self._bytes = 0

    def split(self, datagrams: list[bytes]) -> tuple[list[bytes], list[bytes]]:
        """Those for the video's port, and those for the sound's."""
        video: list[bytes] = []
        sound: list[bytes] = []
        for datagram in datagrams:
            if is_rtcp(datagram):
                video.append(datagram)
                sound += self._twin(Compound.parse(datagram))
            elif datagram[1] & 0x7F == SOUND_PAYLOAD_TYPE:
                self._newest, _ = read_rtp(datagram)
                self._packets += 1
                self._bytes += len(self._newest.payload)
                sound.append(datagram)
            else:
                video.append(datagram)
        return video, sound

    def _twin(self, report: Compound) -> list[bytes]:
        if (packet := self._newest) is None or (info := report.sender_info) is None:
            return []
        now = info.rtp_timestamp
        timestamp = packet.timestamp + position_of(now) - unwrapped_position(packet.timestamp, now)
        own = replace(
            info, rtp_timestamp=timestamp, packet_count=self._packets, octet_count=self._bytes
        )
        return [bytes(Compound(packet.ssrc, own, bye=report.bye, named_after=report.ssrc))]
