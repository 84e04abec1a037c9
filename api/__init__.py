"""Send and receive video from asyncio. Only these names are promised to stay."""

from ..client.statistics import ReceiverStatistics
from ..common.errors import MendcastError
from ..server.statistics import SenderStatistics
from .frame import Frame
from .receiver import Receiver
from .sender import Sender

__all__ = ["Frame", "MendcastError", "Receiver", "ReceiverStatistics", "Sender", "SenderStatistics"]
