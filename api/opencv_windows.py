"""Lets a program that has loaded PyAV call `cv2.imshow`."""

import contextlib
import ctypes
from importlib.util import find_spec
from pathlib import Path


def prefer_opencvs_xcb() -> None:
    """The Linux wheels of both bundle libxcb's extensions, under the same file names.

    PyAV's are tied to a libxcb of its own. If they are loaded first, OpenCV's Qt gets them too,
    and hangs. Loading OpenCV's by path and globally makes Qt find those, whatever came first.
    """
    with contextlib.suppress(ImportError, ValueError):
        ours = {path.name for path in _bundled("av", "av.libs")}
        for path in _bundled("cv2", "opencv*.libs"):
            if path.name in ours:
                with contextlib.suppress(OSError):  # no X libraries, and so no windows either
                    ctypes.CDLL(str(path), ctypes.RTLD_GLOBAL)


def _bundled(package: str, folder: str) -> list[Path]:
    spec = find_spec(package)
    if spec is None or spec.origin is None:
        return []
    return sorted(Path(spec.origin).parent.parent.glob(f"{folder}/libxcb-*"))
