"""mendcast decode"""

from typing import Annotated, Literal

from cyclopts import Parameter

from .values import FILE_OR_DASH


def decode(
    source: Annotated[str, FILE_OR_DASH],
    output: Annotated[str, FILE_OR_DASH],
    /,
    *,
    conceal: Annotated[str, Parameter(metavar="METHOD")] = "astec",
    refine: Literal["map", "off"] = "off",
) -> None:
    """Decode an H.264 Baseline stream, and conceal whatever is missing from it.

    Examples:

        mendcast decode clip.264 clip.y4m
        mendcast decode damaged.264 - --conceal tmbma | ffplay -

    Parameters
    ----------
    source
        A .264 file, or - for standard input.
    output
        A .y4m, .yuv, .mp4 or .mkv file, or - for Y4M on standard output.
        It is replaced if it exists.
    conceal
        astec, tr, sma, bma, tmbma, bi, di, casec, rca, by-frame-type, above, or module:Class.
    refine
        MAP refinement of concealed blocks.
    """
    from ..codec.conceal.registry import concealment
    from ..lab.transcode import decode_file

    decode_file(source, output, concealment(conceal, refine))
