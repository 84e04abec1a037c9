"""The flags for sound."""

from dataclasses import dataclass
from typing import Annotated

from cyclopts import Parameter

from ..common.errors import BadSetting

# None without the flag, and empty with no device after it.
_Device = Annotated[list[str] | None, Parameter(consume_multiple=True, metavar="[DEVICE]")]


@Parameter(name="*", group="Sound")
@dataclass(frozen=True, kw_only=True)
class SendSoundFlags:
    audio: _Device = None
    """Send sound: a file's or a URL's own, or else a microphone's. DEVICE is default, a number,
    or part of a microphone's name."""

    @property
    def device(self) -> str | None:
        return _device(self.audio)


@Parameter(name="*", group="Sound")
@dataclass(frozen=True, kw_only=True)
class ReceiveSoundFlags:
    audio: _Device = None
    """Play the sound even with an --output. DEVICE is a number, or part of a speaker's name."""
    mute: bool = False
    """Do not play the sound. Recordings and servers still get it."""

    def speaker(self, is_watched: bool) -> str | None:
        """None for no speaker, and empty for the default one."""
        if self.mute and self.audio is not None:
            raise BadSetting("give --audio or --mute, not both")
        if self.audio is None:
            return "" if is_watched and not self.mute else None
        return _device(self.audio)


def _device(words: list[str] | None) -> str | None:
    if words is not None and len(words) > 1:
        raise BadSetting("--audio takes one device; put a name with spaces in quotes")
    return None if words is None else "".join(words)


NO_SOUND, USUAL_SOUND = SendSoundFlags(), ReceiveSoundFlags()
