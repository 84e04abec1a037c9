from dataclasses import replace

import pytest
from aiortc import rtp as independent

from mendcast.common.errors import MalformedPacket
from mendcast.common.rtp.packet import Flow, Integrity, read_rtp, with_tag, write_rtp
from mendcast.common.rtp.path_tag import PathTag
from mendcast.common.rtp.status import SenderFeatures, SenderStatus

PLAIN = write_rtp(Flow.MEDIA, 7, 9, 77, True, b"slice")
TAGGED = with_tag(PLAIN, PathTag(3, 0x1_0102))


def test_a_tag_is_one_element_of_rfc_8285_that_another_parser_passes_over():
    profile, extension = int.from_bytes(TAGGED[12:14]), TAGGED[16:20]
    assert independent.unpack_header_extensions(profile, extension) == [(1, b"\3\1\2")]
    assert independent.RtpPacket.parse(TAGGED).payload == b"slice"


def test_the_checksum_covers_the_tag():
    assert read_rtp(TAGGED) == (replace(read_rtp(PLAIN)[0], tag=(3, 0x0102)), Integrity.INTACT)
    assert read_rtp(TAGGED[:17] + b"\4" + TAGGED[18:])[1] is not Integrity.INTACT


def test_a_status_that_promises_its_path_must_hold_it():
    status = SenderStatus(1, 2, 3, 0.05, features=SenderFeatures.PATHS, path=200)
    assert SenderStatus.parse(bytes(status)) == status
    with pytest.raises(MalformedPacket):
        SenderStatus.parse(bytes(status)[:-4])
