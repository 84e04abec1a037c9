"""What the receiver counts; the fields are public."""

from dataclasses import dataclass

from ..common.data.message import MessageStatistics
from ..common.rtp.status import PathState


@dataclass(frozen=True, kw_only=True)
class ReceivedPath:
    number: int  # from 1, in the order that the sender took its paths up
    state: PathState  # as the sender last said on it, or "down" if it has fallen silent
    received_bytes: int  # of UDP payload
    packets: int  # that were sent on it, as far as is known
    lost_packets: int
    round_trip_seconds: float | None  # as the sender measures it


@dataclass(frozen=True, kw_only=True)
class ReceiverStatistics(MessageStatistics):
    """Counts are of the current stream, but for the last two and those of messages."""

    frames: int = 0  # shown
    exact_frames: int = 0  # of those, equal to the sender's reconstruction
    frames_decoded_again: int = 0  # after a late repair
    received_bytes: int = 0  # of UDP payload
    media_packets: int = 0  # that the sender has sent, as far as is known
    lost_packets: int = 0  # of those, before repair
    rebuilt_packets: int = 0  # from parity
    resent_packets: int = 0  # that filled a gap
    delivered_packets: int = 0  # to the decoder, by whichever way
    damaged_packets: int = 0  # with bit errors
    refused_packets: int = 0  # for passing a limit on rate, on a frame or on memory
    sound_seconds: float = 0.0  # given out
    repaired_sound_seconds: float = 0.0  # of those, from a packet that filled a gap
    concealed_sound_seconds: float = 0.0  # and guessed, or left silent
    round_trip_seconds: float | None = None
    age_seconds: float | None = None  # of the newest picture as it was decoded, since its capture
    paths: tuple[ReceivedPath, ...] = ()  # of a bonded sender
    bad_datagrams: int = 0  # stray, short or beyond reading
    frames_dropped_by_sinks: int = 0  # that an output or a reader did not take in time
