"""Progress on standard error, and results on standard output."""

import json
import sys
from collections.abc import Callable, Generator
from contextlib import contextmanager
from dataclasses import asdict

from rich import box
from rich.console import Console
from rich.progress import Progress
from rich.table import Table

from ...lab.demo import DemoResult
from ...lab.simulate import Summary
from ...media.urls import hide_urls
from ...netem.settings import LinkSettings

_PLAIN_STEPS = 5


@contextmanager
def progress_bar(label: str, total: float) -> Generator[Callable[[float], None]]:
    """Call the result with how much is done. With no terminal it prints a few plain lines."""
    console, printed = Console(stderr=True), [0]

    def print_step(done: float) -> None:
        if (step := int(_PLAIN_STEPS * done / total)) > printed[0] and done < total:
            printed[0] = step
            print(f"{label}: {done / total:.0%}", file=sys.stderr, flush=True)

    if not console.is_terminal:
        yield print_step
        return
    # No drawing thread: it would not survive the fork of worker processes.
    with Progress(console=console, transient=True, auto_refresh=False) as bar:
        task = bar.add_task(label, total=total)

        def draw(done: float) -> None:
            step, printed[0] = printed[0], int(100 * done / total)
            bar.update(task, completed=done, refresh=step != printed[0])

        yield draw


def print_summary(summary: Summary, as_json: bool) -> None:
    if as_json:
        print(json.dumps(asdict(summary)))
        return
    low, high = summary.psnr_interval or (0.0, 0.0)
    spread = f" ± {(high - low) / 2:.2f}" if summary.psnr_interval else ""
    delay = "-" if summary.delay_seconds is None else f"{1000 * summary.delay_seconds:.0f} ms"
    table = Table(box=None, show_header=False)
    for row in (
        ("runs x frames", f"{summary.runs} x {summary.frames}"),
        ("luma PSNR", f"{summary.psnr:.2f}{spread} dB"),
        ("  on screen in time", f"{summary.psnr_on_time:.2f} dB"),
        ("  worst 5 %", f"{summary.psnr_p5:.2f} dB"),
        ("perfect frames", f"{summary.exact:.1%}"),
        ("frozen time", f"{summary.frozen:.1%}"),
        ("stale time", f"{summary.stale:.1%}"),
        ("median delay", delay),
        ("picture age, worst 1 %", f"{1000 * summary.age_p99_seconds:.0f} ms"),
        ("bit rate on the wire", f"{summary.bitrate / 1000:.0f} kbit/s"),
        ("loss on the link", f"{summary.loss:.2%}"),
        ("loss after repair", f"{summary.residual_loss:.2%}"),
    ):
        table.add_row(*row)
    for path in summary.paths:
        seconds = path.round_trip_seconds
        round_trip = "" if seconds is None else f", round trip {1000 * seconds:.0f} ms"
        figures = f"{path.bitrate / 1000:.0f} kbit/s, loss {path.loss:.1%}{round_trip}"
        table.add_row(path.name, f"{figures}, ends {path.state}")
    Console().print(table)


def print_comparison(results: list[DemoResult], link: LinkSettings, output: str | None) -> None:
    console = Console(stderr=output == "-", highlight=False)
    if results:
        table = Table("", box=box.SIMPLE_HEAD)
        for heading in ("PSNR", "worst 5 %", "frozen", "bit rate", "link loss"):
            table.add_column(heading, justify="right")
        for result in results:
            score = result.score
            table.add_row(
                result.caption,
                f"{score.psnr_on_time:.1f} dB",
                f"{score.psnr_p5:.1f} dB",
                f"{score.frozen:.1%}",
                f"{result.bitrate / 1000:.0f} kbit/s",
                f"{result.loss:.1%}",
            )
        path = (
            "through a trace"
            if link.trace
            else f"with {1000 * link.delay:.0f} ms of delay each way"
        )
        console.print(f"Measured on loopback, {path}:")
        console.print(table)
    if results and output not in (None, "-"):
        console.print(
            f"Both sides are in {hide_urls(output, [output])}", markup=False, soft_wrap=True
        )
