"""mendcast demo"""

from contextlib import closing
from dataclasses import dataclass
from typing import Annotated

from cyclopts import Parameter

from ..common.errors import BadSetting
from ..common.units import parse_duration
from .bond_flags import ONE_LINK, BondFlags
from .link_flags import LinkFlags
from .tls_flags import DEFAULT_TLS, TlsFlags
from .values import BITRATE, FILE_OR_DASH, Duration, Share, parsed_by
from .web_flags import NO_WEB, WebFlags


@Parameter(name="*", group="Link")
@dataclass(frozen=True, kw_only=True)
class DemoLink(LinkFlags):
    loss: Share = 0.1
    """Share of packets lost. By default 10%."""
    delay: Duration = 0.04
    """Delay each way."""


BAD_LINK = DemoLink()
DemoRate = Annotated[float, BITRATE, Parameter(show_default=False)]
_SECONDS = 10.0


def demo(
    source: Annotated[str, FILE_OR_DASH] = "scene",
    /,
    *,
    output: Annotated[str | None, FILE_OR_DASH] = None,
    overwrite: bool = False,
    seconds: Annotated[float | None, parsed_by(parse_duration, "TIME")] = None,
    max_bitrate: DemoRate = 1e6,
    latency: Duration = 0.15,
    page: WebFlags = NO_WEB,
    link: DemoLink = BAD_LINK,
    several: BondFlags = ONE_LINK,
    tls: TlsFlags = DEFAULT_TLS,
) -> None:
    """Send one video through a lossy link twice, with the protection off and on.

    Examples:

        mendcast demo
        mendcast demo --web
        mendcast demo --web --links 2
        mendcast demo clip.mp4 --loss 20% --burst 3 --output comparison.mp4

    Parameters
    ----------
    source
        A file, a URL or camera. By default, a built-in scene.
    output
        Write the comparison to this file. By default it is shown in a window or, with no
        display, written to a new mendcast-demo.mp4.
    overwrite
        Replace a file that exists.
    seconds
        How long to run. By default 10s or, with --web, until Ctrl-C.
    max_bitrate
        The rate of each side. By default 1000k.
    latency
        The most time from capture to display.
    """
    from ..lab.comparison import open_demo_source
    from ..lab.demo import demo_output, run_demo
    from ..media.sinks.opening import open_sink
    from .running.event_loop import run
    from .running.results import print_comparison, progress_bar

    tls.apply()
    settings, bond = link.settings(), several.bond(link)
    if (address := page.address()) is not None:
        from ..web.demo import compare_on_loopback

        if output is not None:
            raise BadSetting("give --web or --output, not both")
        with closing(open_demo_source(source, endless=True)) as video:
            run(compare_on_loopback(video, max_bitrate, latency, settings, address, seconds, bond))
        return
    if bond:
        raise BadSetting("the demo shows several links only with --web")
    output, seconds = output or demo_output(), _SECONDS if seconds is None else seconds
    with closing(open_demo_source(source)) as video, progress_bar("streaming", seconds) as progress:
        sink = open_sink(output, overwrite)
        results = run(run_demo(video, sink, max_bitrate, latency, settings, seconds, progress))
    print_comparison(results or [], settings, output)
