"""Send and receive video, sound and messages. Only these names are promised to stay."""

from ..client.statistics import ReceiverStatistics
from ..common.errors import MendcastError
from ..server.statistics import SenderStatistics
from .blocking import BlockingReceiver, BlockingSender
from .frame import Frame
from .opencv_windows import prefer_opencvs_xcb as _prefer_opencvs_xcb
from .receiver import Receiver
from .sender import Sender
from .sound import Sound

__all__ = [
    "BlockingReceiver",
    "BlockingSender",
    "Frame",
    "MendcastError",
    "Receiver",
    "ReceiverStatistics",
    "Sender",
    "SenderStatistics",
    "Sound",
]

_prefer_opencvs_xcb()
