"""The clips of a report, scaled to the papers' QCIF."""

from dataclasses import dataclass, replace
from fractions import Fraction
from pathlib import Path

from ...common.errors import MediaError, MendcastError
from ...media.sources.opening import SCENE
from ..clips import Clip, load_clip

QCIF = 176, 144
FPS = 30
_PAPERS_FAVOURITE = "foreman"


@dataclass(frozen=True)
class Footage:
    whole: dict[str, Clip]  # each holds three times `frames`, if it is that long
    frames: int
    description: str

    def clips(self, every: int = 1) -> dict[str, Clip]:
        """Taking `every` third picture gives 10 fps."""
        return {
            name: Clip(
                clip.pictures[::every][: self.frames],
                replace(clip.format, fps=clip.format.fps / every),
            )
            for name, clip in self.whole.items()
        }

    @property
    def lead(self) -> str:
        """For experiments that the papers ran on Foreman alone."""
        return min(self.whole, key=lambda name: _PAPERS_FAVOURITE not in name.lower())


def load_footage(folder: Path | None, frames: int) -> Footage:
    def load(name: str) -> Clip:
        return load_clip(name, QCIF, Fraction(FPS), 3 * frames / FPS)

    size = f"at {QCIF[0]}x{QCIF[1]}, at most {frames} frames"
    if folder is None:
        advice = "It is synthetic: pass --clips with natural video to compare with the papers."
        return Footage({SCENE: load(SCENE)}, frames, f"The built-in scene {size}. {advice}")
    clips: dict[str, Clip] = {}
    skipped: list[str] = []
    for path in _files(folder):
        try:
            clip = load(str(path.absolute()))
        except MendcastError:
            clip = None
        if clip is None or len(clip.pictures) < min(frames, FPS):
            skipped.append(path.name)
        else:
            clips[path.name if path.stem in clips else path.stem] = clip
    if not clips:
        raise MediaError(f"{folder} holds no video of a second or more")
    left_out = f" Not video, or under a second: {', '.join(skipped)}." if skipped else ""
    return Footage(clips, frames, f"{', '.join(clips)}, {size} of each.{left_out}")


def _files(folder: Path) -> list[Path]:
    try:
        return sorted(path for path in folder.iterdir() if path.is_file() and path.name[0] != ".")
    except OSError as error:
        raise MediaError(f"cannot read the folder {folder}: {error.strerror}") from error
