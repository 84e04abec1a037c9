"""What a user may tell the sender."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal, get_args

from ..common.data.message import check_max_age
from ..common.errors import BadSetting
from ..common.rtp.mtu import LARGEST_MTU, SMALLEST_MTU, SMALLEST_SECRET_MTU
from ..common.rtp.path_tag import MOST_PATHS

if TYPE_CHECKING:
    from ..common.srtp.keys import Key

FecName = Literal["auto", "off", "across", "interleaved", "unequal", "paper"]
CongestionName = Literal["auto", "tfrc", "paper", "off"]
FmoName = Literal["off", "dispersed", "interleaved"]
HidingName = Literal["auto", "on", "off"]

LOWEST_BITRATE = 16_000
SMALLEST_SLICE = 64
ALL_INTERFACES = "all"


@dataclass(frozen=True)
class SenderSettings:
    max_bitrate: float | None = None  # bit/s on the wire, with IP, UDP and RTP headers
    mtu: int = 1200  # the largest UDP payload
    refresh: str = "auto"
    refresh_count: int | None = None
    slices: Literal["row"] | int | None = None  # None lets the protection plan choose
    fmo: FmoName = "off"
    keyint: int | None = None
    qp: int | None = None
    fec: FecName = "auto"
    congestion: CongestionName = "auto"
    hiding: HidingName = "auto"
    resend: bool = True  # answer reports of loss, with the packet or with a clean frame
    one_way_loss: float | None = None  # the loss to expect on a link with no way back
    one_way_burst: float = 2.0  # and the mean run of lost packets there
    joinable: bool = True  # until a receiver answers, keep giving it places to start
    key: "Key | None" = None
    threads: int | None = None  # by default two from 720p up, and else one
    adapt_size: bool = True  # code a smaller picture when the rate is low
    via: tuple[str, ...] = ()  # interfaces or local addresses to send through, or ALL_INTERFACES
    backup: tuple[str, ...] = ()  # likewise, but used only while the others fall short
    data_max_age: float | None = None  # seconds; by default the other end's, or else the usual

    def __post_init__(self) -> None:
        choices = {
            "fec": FecName,
            "congestion": CongestionName,
            "fmo": FmoName,
            "hiding": HidingName,
        }
        for name, allowed in choices.items():
            names = get_args(allowed)
            _require(getattr(self, name) in names, f"{name} must be one of {', '.join(names)}")
        _require(
            self.max_bitrate is None or self.max_bitrate >= LOWEST_BITRATE,
            f"the highest bit rate must be at least {LOWEST_BITRATE // 1000}k",
        )
        smallest_mtu = SMALLEST_SECRET_MTU if self.key else SMALLEST_MTU
        _require(
            smallest_mtu <= self.mtu <= LARGEST_MTU,
            f"the MTU must be from {smallest_mtu} to {LARGEST_MTU} bytes",
        )
        _require(
            self.slices >= SMALLEST_SLICE
            if isinstance(self.slices, int)
            else self.slices in (None, "row"),
            f"slices must be 'row' or at least {SMALLEST_SLICE} bytes",
        )
        _require(self.qp is None or 0 <= self.qp <= 51, "QP must be from 0 to 51")
        _require(self.keyint is None or self.keyint >= 1, "the key interval must be at least 1")
        _require((self.refresh_count or 0) >= 0, "the refresh count cannot be negative")
        _require(0 <= (self.one_way_loss or 0) < 1, "the expected loss must be below 100%")
        check_max_age(self.data_max_age)
        _require(self.one_way_burst >= 1, "a burst is at least one packet")
        _require(
            not self.is_bonded or self.one_way_loss is None,
            "several links need feedback from the receiver, which --one-way turns off",
        )
        names = *self.via, *self.backup
        _require(all(names), "--via and --backup take an interface's name or a local address")
        _require(len(set(names)) <= MOST_PATHS, f"at most {MOST_PATHS} links can be bonded")
        for name in self.backup:
            _require(name not in self.via, f"{name} cannot be both --via and --backup")
        _require(
            bool(self.via) or ALL_INTERFACES not in self.backup,
            "with --backup all, name the usual link with --via",
        )
        _require(self.threads is None or self.threads >= 1, "at least one thread is needed")
        _require(
            self.congestion != "off" or self.max_bitrate is not None or self.qp is not None,
            "with congestion control off, give --max-bitrate or --qp",
        )

    @property
    def is_bonded(self) -> bool:
        return bool(self.backup) or len(self.via) > 1 or ALL_INTERFACES in self.via

    @property
    def adapts_size(self) -> bool:
        """The papers' methods count macroblocks and rows, so they keep the source's size."""
        methods = self.congestion, self.refresh, self.fmo, self.qp, self.slices, self.refresh_count
        by_default = methods == ("auto", "auto", "off", None, None, None)
        return self.adapt_size and by_default and self.one_way_loss is None


def _require(holds: bool, rule: str) -> None:
    if not holds:
        raise BadSetting(rule)
