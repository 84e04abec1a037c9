"""The sender and the receiver for a program with no event loop. Any thread may use them."""

from collections.abc import Iterator
from concurrent.futures import CancelledError
from contextlib import suppress

from ..common.sound.samples import SAMPLE_RATE
from .checks import Bytes, Pixels, as_frame, as_note
from .encoded import Encoded
from .end import BlockingEnd
from .frame import Frame
from .receiving import ReceivingEnd
from .sending import SendingEnd
from .sound import Sound, SoundData


class BlockingSender(SendingEnd, BlockingEnd):
    """A `Sender` for `with`. It takes the same arguments."""

    def send(
        self,
        frame: Pixels,
        format: str = "rgb24",
        *,
        capture_time: float | None = None,
        metadata: Bytes | None = None,
    ) -> None:
        """As `Sender.send`. OpenCV's arrays have the format `bgr24`."""
        checked = as_frame(frame, format), as_note(capture_time, metadata)
        with suppress(CancelledError):  # another thread has left the block
            self._running.submit(self._send(*checked)).result()

    def send_encoded(
        self, frame: Encoded, *, capture_time: float | None = None, metadata: Bytes | None = None
    ) -> None:
        """As `Sender.send_encoded`."""
        checked = self._encoded_input.units_of(frame), as_note(capture_time, metadata)
        with suppress(CancelledError):
            self._running.submit(self._send_encoded(*checked)).result()

    def send_sound(
        self, sound: SoundData, rate: int = SAMPLE_RATE, *, capture_time: float | None = None
    ) -> None:
        """As `Sender.send_sound`."""
        with suppress(CancelledError):
            self._running.submit(self._sound_pacer.send(sound, rate, capture_time)).result()


class BlockingReceiver(ReceivingEnd, BlockingEnd):
    """A `Receiver` for `with`. It takes the same arguments."""

    _ROOM = 1

    def read(self, timeout: float | None = None) -> Frame | None:
        """The newest frame that has not been read, or None once the frames have ended.

        Raises TimeoutError if none comes within `timeout` seconds.
        """
        self._note_reader()
        if (frame := self._queue.take(timeout)) is None:
            self._raise_fault()
        return frame

    def __iter__(self) -> Iterator[Frame]:
        return iter(self.read, None)

    def read_sound(self, timeout: float | None = None) -> Sound | None:
        """The next block of sound; otherwise as `read`."""
        if self._network is None:
            raise self._not_inside()
        return self._sounds.take(timeout)
