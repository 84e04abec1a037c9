"""A bonded sender's paths, for its status line."""

from collections.abc import Sequence

from ...server.statistics import PathStatistics


class PathStatus:
    def __init__(self) -> None:
        self._sent: dict[str, int] = {}

    def describe(self, paths: Sequence[PathStatistics], seconds: float) -> str:
        """Terse, so that two fit in 80 columns. `seconds` have passed since the last call."""
        before, self._sent = self._sent, {path.name: path.sent_bytes for path in paths}
        return "".join(
            f" | {_describe(path, max(0, path.sent_bytes - before.get(path.name, 0)) / seconds)}"
            for path in paths
        )


def _describe(path: PathStatistics, bytes_per_second: float) -> str:
    words: list[str] = [path.name, path.state]
    if path.state != "down":
        words.append(f"{bytes_per_second / 125:.0f}k")
        if path.round_trip_seconds is not None:
            words.append(f"{1000 * path.round_trip_seconds:.0f}ms")
        if path.loss is not None:
            words.append(f"{path.loss:.1%}")
    return " ".join(words)
