"""mendcast netem"""

import sys
from functools import partial

from .link_flags import CLEAN_LINK, LinkFlags


def netem(listen: str, target: str, /, *, link: LinkFlags = CLEAN_LINK) -> None:
    """Relay any UDP traffic, both ways, through an emulated bad link.

    Example:

        mendcast netem :5000 localhost:5004 --loss 10% --burst 3 --delay 40ms

    Parameters
    ----------
    listen
        Where to listen, as :PORT or ADDRESS:PORT.
    target
        Where to send, as HOST:PORT.
    """
    from ..common.net.address import parse_address
    from ..netem.relay import serve
    from .running.event_loop import run

    addresses = parse_address(listen, listen=True), parse_address(target, listen=False)
    run(serve(*addresses, link.settings(), partial(print, file=sys.stderr)))
