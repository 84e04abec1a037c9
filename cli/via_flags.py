"""The links that `send` uses."""

from dataclasses import dataclass
from typing import Annotated

from cyclopts import Parameter

_Names = Annotated[tuple[str, ...], Parameter(metavar="LINK", negative=(), show_default=False)]


@Parameter(name="*", group="Links")
@dataclass(frozen=True, kw_only=True)
class ViaFlags:
    via: _Names = ()
    """Send through this interface or local address. Give several to bond them, or all for each
    one that leads to the receiver."""
    backup: _Names = ()
    """A metered link, used only while the others cannot keep the picture fresh."""


ANY_ROUTE = ViaFlags()
