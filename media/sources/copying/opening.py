"""Picks the source for `send --copy`."""

import os
from collections.abc import Callable, Generator, Iterator
from contextlib import closing
from functools import partial

from ....common.errors import BadSetting, MediaError
from ...sound.soundtrack import Soundtrack
from ...tls import warn_if_unchecked
from ...urls import scheme_of, with_small_scheme, without_secrets
from ..base import CopiedSource, Pace, TimedFrame
from ..byte_stream import ByteStream
from ..opening import is_container
from ..read_ahead import ReadAhead
from ..reconnecting import Reconnecting
from ..srt import reach
from .demuxed import DemuxedSource, DescribedSource
from .piped import START_BYTES, PipedSource, is_annex_b
from .rtp import RtpSource

Connect = Callable[..., CopiedSource]


def open_copied(name: str, loop: bool = False, sound: Soundtrack | None = None) -> CopiedSource:
    """`name` is a file, an SDP file, a URL or `-`. Blocks until the first key frame."""
    if not is_container(name):
        raise BadSetting(f"--copy needs a stream of H.264 or H.265, and {name} gives pictures")
    if loop:
        if name == "-":
            raise BadSetting("--loop needs a file, not standard input")
        return _Looping(partial(open_copied, name, sound=sound))
    if not scheme_of(name) or os.path.exists(name):
        return _open_path(name, sound)
    if scheme_of(url := with_small_scheme(name)) == "rtp":
        return RtpSource(url)
    warn_if_unchecked(url)
    name = without_secrets(url)

    def connect(hurry: bool = False) -> CopiedSource:
        return reach(url, lambda origin: DemuxedSource(origin, name, True, hurry, sound))

    return _kept_open(connect, name)


def can_be_decoded_instead(name: str) -> bool:
    """Whether `open_source` can take over, once this source is closed."""
    if os.path.exists(name):
        return os.path.isfile(name) and not name.lower().endswith(".sdp")
    return scheme_of(name) not in (None, "rtp")


def _open_path(path: str, sound: Soundtrack | None) -> CopiedSource:
    stream = ByteStream(path)
    try:
        if not (start := stream.peek(START_BYTES)):
            raise MediaError(f"{stream.name} is empty")
        if stream.live and is_annex_b(start):
            return PipedSource(stream)
        if stream.live or path == "-":
            return DemuxedSource(stream, stream.name, sound=sound)
    except BaseException:
        stream.close()
        raise
    stream.close()
    if start.startswith((b"v=0", b"SDP:")):
        return _kept_open(partial(DescribedSource, f"file:{path}", path, True, sound=sound), path)
    return DemuxedSource(f"file:{path}", path, sound=sound)


def _kept_open(connect: Connect, name: str) -> CopiedSource:
    first = connect()
    return first if first.pace is Pace.FILE else _Endless(first, partial(connect, hurry=True), name)


class _Endless(Reconnecting[CopiedSource]):
    def __init__(self, first: CopiedSource, connect: Connect, name: str) -> None:
        super().__init__(first, connect, name)
        self.format, self.pace = first.format, first.pace

    def timed(self) -> Iterator[TimedFrame]:
        return self._endless(self._of_the_same_codec)

    def _of_the_same_codec(self, source: CopiedSource) -> Iterator[TimedFrame]:
        if (syntax := source.format.syntax) is not self.format.syntax:
            raise BadSetting(f"{self._name} has changed to {syntax.title}: start the sender again")
        return source.timed()


class _Looping:
    pace = Pace.FILE

    def __init__(self, open_pass: Connect) -> None:
        first = open_pass()
        if first.pace is not Pace.FILE:
            first.close()
            raise BadSetting("--loop needs a file, and this source is live")
        self.format = first.format
        self._frames = ReadAhead(self._passes(first, open_pass))  # hides the time of reopening

    def timed(self) -> Iterator[TimedFrame]:
        return self._frames

    def close(self) -> None:
        self._frames.close()

    def _passes(self, source: CopiedSource, open_pass: Connect) -> Generator[TimedFrame]:
        while True:
            with closing(source):
                yield from source.timed()
            source = open_pass()
