"""A picture as it leaves the receiver."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from ...codec.picture import Picture, VideoFormat
from ...common.rtp.h264_payload import first_macroblock
from ...common.rtp.packet import MediaPacket


@dataclass(frozen=True)
class ShownFrame:
    """Masks have one entry for each macroblock."""

    picture: Picture
    format: VideoFormat
    timestamp: int  # in 90 kHz ticks, unwrapped, from the sender's random start
    concealed: NDArray[np.bool_]
    intra: NDArray[np.bool_]
    exact: bool  # equal to the sender's reconstruction of this frame
    packets: tuple[MediaPacket, ...] = field(default=(), repr=False)

    @property
    def recovered(self) -> NDArray[np.bool_]:
        """Lost on the link, then rebuilt or resent in time. Takes slices to be in raster order."""
        starts = ((first_macroblock(packet.payload), packet.repaired) for packet in self.packets)
        mask = np.zeros(self.concealed.size, np.bool_)
        for start, repaired in sorted((at, flag) for at, flag in starts if at is not None):
            mask[start:] = repaired
        return mask.reshape(self.concealed.shape) & ~self.concealed
