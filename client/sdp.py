"""The parameter sets in a third-party sender's session description (RFC 6184, 8.1)."""

import base64
import logging
import os
import re
from contextlib import suppress

from ..common.errors import BadSetting
from ..common.rtp.depacketiser import Depacketiser
from ..common.rtp.h264_headers import HeaderReader

_log = logging.getLogger(__name__)

_LONGEST = 1 << 16  # bytes
_H264 = re.compile(r"^\s*a=rtpmap:\s*(\d+)\s+H264/", re.IGNORECASE | re.MULTILINE)


def read_parameter_sets(path: str | os.PathLike[str]) -> tuple[bytes, ...]:
    """Those of the first H.264 stream. Some cameras give bad ones there, and good ones in band."""
    try:
        with open(path, "rb") as file:
            text = file.read(_LONGEST).decode(errors="replace")
    except OSError as error:
        raise BadSetting(f"cannot read {os.fspath(path)}: {error.strerror}") from error
    if (video := next(filter(None, map(_H264.search, re.split(r"\nm=", text))), None)) is None:
        raise BadSetting(f"{os.fspath(path)} is not the SDP description of an H.264 stream")
    attribute = rf"a=fmtp:\s*{video[1]}\b.*?sprop-parameter-sets\s*=([^;\r\n]*)"
    listed = re.search(attribute, video.string, re.IGNORECASE)
    reader = HeaderReader()
    for item in listed[1].split(",") if listed else ():
        with suppress(ValueError):
            for unit, _ in Depacketiser().add(base64.b64decode(item + "=="), 0):
                reader.read(unit)
    if not reader.parameter_sets:
        _log.warning("%s has no usable parameter sets; the stream must bring them", os.fspath(path))
    return tuple(reader.parameter_sets)
