"""The tunnels for data, for both ends."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated

from cyclopts import Parameter

from ..common.errors import BadSetting
from ..common.units import parse_duration
from .values import parsed_by

if TYPE_CHECKING:
    from ..common.data.tunnels import TunnelPlan
    from ..common.net.address import Address

_Addresses = Annotated[list[str] | None, Parameter(metavar="[HOST:]PORT", negative=())]


@Parameter(name="*", group="Data")
@dataclass(frozen=True, kw_only=True)
class DataFlags:
    data_listen: _Addresses = None
    """Send what arrives on this UDP port, on loopback unless named, to the other end's --data-to.
    Answers come back. Repeat both for more tunnels, which pair up in order."""
    data_to: _Addresses = None
    """Where datagrams from the other end's --data-listen come out."""
    data_max_age: Annotated[float | None, parsed_by(parse_duration, "TIME")] = None
    """Drop a datagram that would arrive older than this, in either direction. By default 500ms."""

    def plan(self) -> "TunnelPlan":
        from ..common.data.tunnels import TunnelPlan

        return TunnelPlan(
            _parsed("--data-listen", self.data_listen), _parsed("--data-to", self.data_to)
        )


def _parsed(flag: str, texts: list[str] | None) -> "list[Address]":
    from ..common.data.tunnels import parse_tunnel_address

    try:
        return [*map(parse_tunnel_address, texts or ())]
    except BadSetting as error:
        raise BadSetting(f"{flag}: {error}") from error


NO_DATA = DataFlags()
