"""A picture as it leaves the receiver."""

from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from ...codec.decoder import DecodedFrame
from ...codec.picture import Picture, VideoFormat
from ...codec.scaling import scale_mask
from ...common.rtp.frame_note import FrameNote
from ...common.rtp.h264_payload import first_macroblock
from ...common.rtp.packet import MediaPacket
from ..jitter_buffer.capture_clock import Capture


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
    rate_is_stated: bool = True  # a third-party sender's `format.fps` may be anything
    ticks: int = 0  # since the receiver's first picture, of whichever stream
    step: int | None = None  # ticks since the picture before; None for the first of a stream
    coded: "ShownFrame | None" = field(default=None, repr=False)  # before it was scaled up
    is_copied: bool = False  # by `send --copy`
    note: FrameNote | None = None  # a copied frame's, as it has no `packets`
    capture: Capture = field(default_factory=Capture)

    @classmethod
    def of(
        cls, frame: DecodedFrame, timestamp: int, packets: tuple[MediaPacket, ...] = ()
    ) -> "ShownFrame":
        masks = frame.concealed, frame.intra
        return cls(frame.picture, frame.format, timestamp, *masks, frame.exact, packets)

    def repeated(self, timestamp: int) -> "ShownFrame":
        """The same picture, for a frame time that has none."""
        everywhere = np.ones_like(self.concealed)
        return replace(
            self,
            timestamp=timestamp,
            concealed=everywhere,
            intra=~everywhere,
            exact=False,
            packets=(),
        )

    @property
    def recovered(self) -> NDArray[np.bool_]:
        """Lost on the link, then rebuilt or resent in time. Takes slices to be in raster order."""
        if self.coded is not None:
            return (
                scale_mask(self.coded.recovered, self.coded.format, self.format) & ~self.concealed
            )
        starts = ((first_macroblock(packet.payload), packet.repaired) for packet in self.packets)
        mask = np.zeros(self.concealed.size, np.bool_)
        for start, repaired in sorted((at, flag) for at, flag in starts if at is not None):
            mask[start:] = repaired
        return mask.reshape(self.concealed.shape) & ~self.concealed
