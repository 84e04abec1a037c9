"""mendcast station"""

from contextlib import closing
from typing import Annotated, Literal

from cyclopts import Parameter

from .demo import BAD_LINK, DemoLink, DemoRate
from .tls_flags import DEFAULT_TLS, TlsFlags
from .values import FILE_OR_DASH, Duration
from .web_flags import LOCAL_PAGE, page_address

_Address = Annotated[str, Parameter(metavar="HOST:PORT")]


def station(
    role: Literal["sender", "netem", "receiver"],
    /,
    *,
    sender: _Address,
    netem: _Address,
    receiver: _Address,
    source: Annotated[str, FILE_OR_DASH] = "scene",
    max_bitrate: DemoRate = 1e6,
    latency: Duration = 0.15,
    web_address: _Address = LOCAL_PAGE,
    link: DemoLink = BAD_LINK,
    tls: TlsFlags = DEFAULT_TLS,
) -> None:
    """Run one of the three parts of demo --web, as each container of docker compose does.

    Give all three the same addresses. Example:

        mendcast station netem --sender [::1]:5000 --netem [::1]:5004 --receiver [::1]:5008

    Parameters
    ----------
    role
        Which part to run.
    sender
        The sender's HOST:PORT.
    netem
        The link's HOST:PORT. It also uses the port plus two.
    receiver
        The receiver's HOST:PORT. It also uses the port plus two.
    source
        For the sender: a file, a URL, camera, or scene for the built-in one.
    max_bitrate
        For the sender: the rate of each stream. By default 1000k.
    latency
        For the receiver: the most time from capture to display.
    web_address
        For the receiver: where to serve the dashboard.
    """
    from ..common.net.address import parse_address
    from ..lab.comparison import open_demo_source
    from ..web.stations import Stations, run_netem, run_receiver, run_sender
    from .running.event_loop import run

    tls.apply()
    stations = Stations(*(parse_address(text, listen=False) for text in (sender, netem, receiver)))
    if role == "netem":
        run(run_netem(stations, link.settings()))
    elif role == "receiver":
        run(run_receiver(stations, latency, page_address(web_address)))
    else:
        with closing(open_demo_source(source, endless=True)) as video:
            run(run_sender(stations, video, max_bitrate))
