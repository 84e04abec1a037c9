"""The flags of the sender and of the receiver, for every command that has one."""

from dataclasses import dataclass
from fractions import Fraction
from typing import TYPE_CHECKING, Annotated, Literal

from cyclopts import Parameter

from ..common.units import parse_fps, parse_share, parse_size
from ..server.settings import CongestionName, FecName, FmoName, HidingName, SenderSettings
from .values import BITRATE, Duration, parse_slices, parsed_by

if TYPE_CHECKING:
    from ..client.settings import ReceiverSettings

Size = Annotated[tuple[int, int] | None, parsed_by(parse_size, "WxH")]
Fps = Annotated[Fraction | None, parsed_by(parse_fps, "N")]
_METHODS = Parameter(group="Methods")
_LONG_LATENCY = 0.5


@Parameter(name="*", group="Sender")
@dataclass(frozen=True, kw_only=True)
class SenderFlags:
    max_bitrate: Annotated[float | None, BITRATE] = None
    """Cap on all that is sent, such as 1000k. By default the link's own rate is found."""
    mtu: int = SenderSettings.mtu
    """Largest UDP payload, in bytes."""
    one_way: Annotated[float | None, parsed_by(parse_share, "SHARE")] = None
    """For a link with no way back: the loss to expect, such as 10%."""
    threads: int | None = None
    """Encoder threads. By default two from 720p up, and else one."""
    fixed_size: Annotated[bool, Parameter(negative=())] = False
    """Keep the source's size, even where a smaller picture would look better."""
    refresh: Annotated[str, _METHODS, Parameter(metavar="METHOD")] = "auto"
    """Intra refresh: auto, adaptive, simulated, random, raster or off."""
    refresh_count: Annotated[int | None, _METHODS] = None
    """Macroblocks to refresh in each frame. By default it follows the loss."""
    fec: Annotated[FecName, _METHODS] = "auto"
    """How Reed-Solomon parity is laid out."""
    congestion: Annotated[CongestionName, _METHODS] = "auto"
    """How the rate is set; off sends at --max-bitrate or at --qp."""
    slices: Annotated[object, parsed_by(parse_slices, "row|BYTES"), _METHODS] = None
    """A slice for each row, or slices of at most so many bytes."""
    fmo: Annotated[FmoName, _METHODS] = "off"
    """Flexible macroblock order, which FFmpeg cannot play."""
    hiding: Annotated[HidingName, _METHODS] = "auto"
    """Hide indicators against bit errors; auto does once the receiver reports some."""
    keyint: Annotated[int | None, _METHODS] = None
    """Frames from one key frame to the next. By default only the first is one."""
    qp: Annotated[int | None, _METHODS] = None
    """A fixed quantiser, from 0 to 51, in place of rate control."""

    @property
    def for_the_encoder(self) -> list[str]:
        """Those that were given, and that only our own encoder can obey."""
        names = [
            "threads",
            "fixed_size",
            "refresh",
            "refresh_count",
            "slices",
            "fmo",
            "hiding",
            "keyint",
            "qp",
        ]
        given = [name for name in names if getattr(self, name) != getattr(DEFAULT_SENDER, name)]
        flags = [f"--{name.replace('_', '-')}" for name in given]
        return flags + [f"--fec {self.fec}"] * (self.fec in ("unequal", "paper"))

    def settings(self) -> SenderSettings:
        return SenderSettings(
            max_bitrate=self.max_bitrate,
            mtu=self.mtu,
            refresh=self.refresh,
            refresh_count=self.refresh_count,
            slices=None if self.slices is None else parse_slices(str(self.slices)),
            fmo=self.fmo,
            hiding=self.hiding,
            keyint=self.keyint,
            qp=self.qp,
            fec=self.fec,
            congestion=self.congestion,
            one_way_loss=self.one_way,
            threads=self.threads,
            adapt_size=not self.fixed_size,
        )


@Parameter(name="*", group="Receiver")
@dataclass(frozen=True, kw_only=True)
class ReceiverFlags:
    latency: Duration = 0.15
    """The most time from capture to display."""
    even_pace: Literal["auto", "on", "off"] = "auto"
    """Play at an even pace, just within the latency, rather than each frame once it is whole;
    auto does from a latency of 500ms up."""
    conceal: Annotated[str, _METHODS, Parameter(metavar="METHOD")] = "astec"
    """astec, tr, sma, bma, tmbma, bi, di, casec, rca or by-frame-type."""
    refine: Annotated[Literal["map", "off"], _METHODS] = "off"
    """MAP refinement of concealed blocks."""
    damaged: Annotated[Literal["mend", "detect", "blind", "drop"], _METHODS] = "mend"
    """What to do with a packet that has bit errors. With no indicators, the first two are blind."""

    def settings(self) -> "ReceiverSettings":
        from ..client.settings import ReceiverSettings

        is_long = self.latency >= _LONG_LATENCY
        even_pace = self.even_pace == "on" or (self.even_pace == "auto" and is_long)
        return ReceiverSettings(
            self.latency, self.conceal, self.refine, self.damaged, even_pace=even_pace
        )


DEFAULT_SENDER = SenderFlags()
DEFAULT_RECEIVER = ReceiverFlags()
