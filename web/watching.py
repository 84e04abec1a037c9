"""`mendcast receive --web`: one real stream on the page."""

from ..client.live import LiveReceiver
from ..client.program import Show
from ..common.address import Address
from ..common.tasks import Job
from .dashboard import Dashboard
from .panel import Label, Panel


def watch(page: Address, live: LiveReceiver) -> tuple[Show, Job]:
    """Once `page` is bound, this is a `Watcher` for `receive_to`."""
    panel = Panel(Label("mendcast", "mendcast", f"UDP port {live.address.port}"), live)
    return panel.show, Dashboard([panel]).run(page)
