"""mendcast encode"""

from typing import Annotated, Literal

from .tls_flags import DEFAULT_TLS, TlsFlags
from .values import BITRATE, FILE_OR_DASH, parse_slices, parsed_by


def encode(
    source: Annotated[str, FILE_OR_DASH],
    output: Annotated[str, FILE_OR_DASH],
    /,
    *,
    qp: int | None = None,
    bitrate: Annotated[float | None, BITRATE] = None,
    recon: Annotated[str | None, FILE_OR_DASH] = None,
    threads: int = 1,
    slices: Annotated[object, parsed_by(parse_slices, "row|BYTES")] = None,
    keyint: int | None = None,
    fmo: Literal["off", "dispersed", "interleaved"] = "off",
    effort: int = 1,
    flat_qp: bool = False,
    tls: TlsFlags = DEFAULT_TLS,
) -> None:
    """Encode a video as an H.264 Constrained Baseline stream.

    Examples:

        mendcast encode clip.mp4 clip.264 --qp 28 --recon recon.y4m
        mendcast encode - - --bitrate 1M < clip.y4m > clip.264

    Parameters
    ----------
    source
        A file, a URL, - for standard input, or scene.
    output
        A .264 file, or - for standard output. It is replaced if it exists.
    qp
        The quantiser, from 0 to 51; 28 unless a bit rate is given.
    bitrate
        Such as 1000k. Every frame gets the same share.
    recon
        Also write what a decoder will show, as .y4m or .yuv.
    threads
        Threads that share each frame.
    slices
        A slice for each row, or slices of at most so many bytes. By default, one a frame.
    keyint
        A key frame every so many frames. By default, only the first.
    fmo
        Two slice groups. FFmpeg cannot decode them.
    effort
        0 is the fastest; 2 takes nearly three times as long as 1 for a smaller stream.
    flat_qp
        Do not vary the quantiser by frame and by place to favour what is predicted from.
    """
    from ..codec.encoder import EncoderSettings
    from ..lab.transcode import EncodeSettings, encode_file

    tls.apply()
    stream = EncodeSettings(
        qp,
        bitrate,
        None if slices is None else parse_slices(str(slices)),
        keyint,
        effort,
        not flat_qp,
    )
    encode_file(source, output, recon, stream, EncoderSettings(fmo=fmo, threads=threads))
