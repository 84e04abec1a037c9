"""`mendcast receive --web`: one real stream on the page."""

from collections.abc import Callable

from ..client.endpoint import ReceiverEndpoint
from ..client.video.shown import ShownFrame
from ..common.net.address import Address
from ..common.tasks import Job
from .dashboard import Dashboard
from .panel import Label, Panel


def watch(
    page: Address, endpoint: ReceiverEndpoint
) -> tuple[Callable[[ShownFrame], None], Job, Callable[[], int]]:
    """Once `page` is bound, this is a `Watcher` for `receive_to`."""
    panel = Panel(Label("mendcast", "mendcast", f"UDP port {endpoint.address.port}"), endpoint)
    dashboard = Dashboard([panel])
    return panel.show, dashboard.run(page), dashboard.dropped_pictures
