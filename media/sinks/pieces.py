"""Stands between a muxer and its file, so that the file always ends with a whole piece."""

import io

from ..output import Output


class Pieces:
    """A file for `av`, which holds what it is given until `commit`.

    After a fault nothing more is written, as an index would point at pieces that are not there.
    """

    def __init__(self, output: Output) -> None:
        self._output = output
        self._committed = self._position = 0
        self._piece = io.BytesIO()
        self._patches: list[tuple[int, bytes]] = []
        self._failed = False

    def write(self, data: bytes) -> int:
        early = max(0, self._committed - self._position)
        if early:
            self._patches.append((self._position, data[:early]))
        self._piece.seek(self._position + early - self._committed)
        self._piece.write(data[early:])
        self._position += len(data)
        return len(data)

    def seekable(self) -> bool:
        return self._output.is_file

    def seek(self, offset: int, _whence: int = 0) -> int:
        """FFmpeg's muxers count only from the start."""
        self._position = offset
        return offset

    def tell(self) -> int:
        return self._position

    def commit(self) -> None:
        piece, patches = self._piece.getvalue(), self._patches
        self._piece, self._patches = io.BytesIO(), []
        self._committed += len(piece)
        if self._failed:
            return
        self._failed = True
        if piece:
            self._output.write(piece)
        for offset, data in patches:
            self._output.patch(offset, data)
        self._failed = False
