"""The flags of the dashboard, for every command that has one."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated

from cyclopts import Parameter

if TYPE_CHECKING:
    from ..common.net.address import Address

LOCAL_PAGE = "127.0.0.1:8080"


@Parameter(name="*", group="Dashboard")
@dataclass(frozen=True, kw_only=True)
class WebFlags:
    web: bool = False
    """Show the video and its statistics at http://localhost:8080, in place of a window."""
    web_address: Annotated[str | None, Parameter(metavar="ADDRESS")] = None
    """Serve that page elsewhere, such as 127.0.0.1:9000. With :8080, other machines can open it."""

    def address(self) -> "Address | None":
        if self.web_address is None:
            return page_address(LOCAL_PAGE) if self.web else None
        return page_address(self.web_address)


def page_address(text: str) -> "Address":
    """A bare port stays on loopback: it takes `:PORT` to open the page to the network."""
    from ..common.net.address import parse_address

    bare = text.strip().isdecimal()
    return parse_address(f"127.0.0.1:{text.strip()}" if bare else text, listen=True)


NO_WEB = WebFlags()
