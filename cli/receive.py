"""mendcast receive"""

from dataclasses import replace
from functools import partial
from typing import Annotated

from cyclopts import Parameter

from ..common.errors import BadSetting
from ..common.units import parse_duration
from .data_flags import NO_DATA, DataFlags
from .end_flags import DEFAULT_RECEIVER, ReceiverFlags
from .key_flags import NO_KEY, KeyFlags
from .sound_flags import USUAL_SOUND, ReceiveSoundFlags
from .tls_flags import DEFAULT_TLS, TlsFlags
from .values import parsed_by
from .web_flags import NO_WEB, WebFlags


def receive(
    listen: str | None = None,
    /,
    *,
    connect: Annotated[str | None, Parameter(metavar="HOST:PORT")] = None,
    output: Annotated[
        list[str] | None, Parameter(allow_leading_hyphen=True, metavar="FILE|URL|-")
    ] = None,
    overwrite: bool = False,
    near_lossless: Annotated[bool, Parameter(negative=())] = False,
    split: Annotated[float | None, parsed_by(parse_duration, "TIME")] = None,
    once: bool = False,
    sdp: Annotated[str | None, Parameter(metavar="FILE")] = None,
    stats: Annotated[str | None, Parameter(metavar="FILE")] = None,
    secret: KeyFlags = NO_KEY,
    page: WebFlags = NO_WEB,
    sound: ReceiveSoundFlags = USUAL_SOUND,
    data: DataFlags = NO_DATA,
    receiver: ReceiverFlags = DEFAULT_RECEIVER,
    tls: TlsFlags = DEFAULT_TLS,
) -> None:
    """Receive a stream, mend it, and show or record it.

    Examples:

        mendcast receive :5004
        mendcast receive :5004 --web
        mendcast receive --connect camera.example.org:5004
        mendcast receive :5004 --data-to localhost:14550
        mendcast receive :5004 --latency 300ms --output call.mp4
        mendcast receive :5004 --output - | ffplay -fflags nobuffer -

    Parameters
    ----------
    listen
        Where to listen, as :PORT or ADDRESS:PORT.
    connect
        Dial a sender that runs with --listen, rather than listen for one.
    output
        An MP4, MKV, Y4M, H264 or H265 file, an RTMP, RTSP or SRT URL, or - for Y4M on standard
        output. May be given more than once. By default, a window.
    overwrite
        Replace a file that exists.
    near_lossless
        Code MP4 and MKV files almost without loss, at about ten times the stream's size.
    split
        Start a new file after this long, such as 10min: call-0001.mp4, call-0002.mp4 and so on.
    once
        Exit when the sender ends its stream, rather than wait for the next.
    sdp
        A third-party sender's SDP file, for a stream that has no parameter sets in it.
    stats
        Append statistics to this file, as a JSON line each second.
    """
    from ..client.sdp import read_parameter_sets
    from ..common.net.address import parse_address
    from ..media.sinks.opening import Recording, is_recording
    from .running.event_loop import run
    from .running.receiving import receive_to

    tls.apply()
    recording = Recording(overwrite, near_lossless, split)
    if split and not any(map(is_recording, output or [])):
        raise BadSetting("--split needs a file as --output")
    if (listen is None) == (connect is None):
        raise BadSetting("give either where to listen, such as :5004, or --connect HOST:PORT")
    dials = connect is not None
    address, watcher = parse_address(connect or listen or "", listen=not dials), None
    if (page_address := page.address()) is not None:
        from ..web.watching import watch

        watcher = partial(watch, page_address)
    parameter_sets = () if sdp is None else read_parameter_sets(sdp)
    settings = replace(
        receiver.settings(),
        key=secret.find(),
        parameter_sets=parameter_sets,
        data_max_age=data.data_max_age,
    )
    outputs = output or ([] if watcher else [None])
    speaker = sound.speaker(is_watched=watcher is not None or not output)
    run(
        receive_to(
            address, settings, outputs, recording, once, stats, data.plan(), speaker, watcher, dials
        )
    )
