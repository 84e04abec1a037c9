"""mendcast reproduce"""

import sys
from pathlib import Path
from typing import Annotated

from cyclopts import Parameter, validators


def reproduce(
    paper: str = "all",
    /,
    *,
    clips: Annotated[Path | None, Parameter(metavar="DIR")] = None,
    runs: Annotated[int, Parameter(validator=validators.Number(gte=1))] = 30,
    frames: Annotated[int, Parameter(validator=validators.Number(gte=10))] = 100,
    output: Annotated[Path, Parameter(metavar="DIR")] = Path("mendcast-report"),
) -> None:
    """Run the papers' experiments, and write one HTML report and its tables as CSV.

    It uses every core, and takes some minutes. Examples:

        mendcast reproduce --clips ~/clips
        mendcast reproduce 3 --runs 3

    Parameters
    ----------
    paper
        1 or refresh, 2 or transport, 3 or concealment, 4 or hiding.
    clips
        A folder of videos, which are scaled to 176x144. By default the built-in scene is used.
    runs
        Loss patterns for each figure. Fewer are quicker, and noisier.
    frames
        How many frames of each clip to use.
    output
        The folder to write in. An earlier report of the same papers is replaced.
    """
    from ..lab.report import reproduce as report
    from ..lab.report.bench import Bench
    from ..lab.report.footage import load_footage
    from .running.results import progress_bar

    papers = report.chosen_papers(paper)
    report.require_plots()
    footage = load_footage(clips, frames)
    print(f"Clips: {footage.description}", file=sys.stderr, flush=True)
    path, chapters = report.reproduce(papers, Bench(footage, runs, progress_bar), output)
    for chapter in chapters:
        print(chapter.title)
        for claim in chapter.claims:
            print(f"  {'holds' if claim.holds else 'FAILS'}  {claim.statement}: {claim.measured}")
    print(f"The report is in {path}")
