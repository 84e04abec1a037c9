"""mendcast send"""

from contextlib import closing
from dataclasses import replace
from functools import partial
from typing import Annotated

from cyclopts import Parameter

from ..common.errors import BadSetting
from .data_flags import NO_DATA, DataFlags
from .end_flags import DEFAULT_SENDER, Fps, SenderFlags, Size
from .key_flags import NO_KEY, KeyFlags
from .sound_flags import NO_SOUND, SendSoundFlags
from .tls_flags import DEFAULT_TLS, TlsFlags
from .values import FILE_OR_DASH
from .via_flags import ANY_ROUTE, ViaFlags


def send(
    source: Annotated[str, FILE_OR_DASH],
    target: str | None = None,
    /,
    *,
    listen: Annotated[str | None, Parameter(metavar="[ADDRESS]:PORT")] = None,
    copy: Annotated[bool, Parameter(negative=())] = False,
    size: Size = None,
    fps: Fps = None,
    loop: bool = False,
    sdp: Annotated[str | None, FILE_OR_DASH] = None,
    stats: Annotated[str | None, Parameter(metavar="FILE")] = None,
    secret: KeyFlags = NO_KEY,
    links: ViaFlags = ANY_ROUTE,
    sound: SendSoundFlags = NO_SOUND,
    data: DataFlags = NO_DATA,
    sender: SenderFlags = DEFAULT_SENDER,
    tls: TlsFlags = DEFAULT_TLS,
) -> None:
    """Stream video to a receiver.

    Examples:

        mendcast send camera 192.168.1.20:5004
        mendcast send clip.mp4 192.168.1.20:5004 --max-bitrate 1000k
        mendcast send camera 192.168.1.20:5004 --audio --data-listen 14550
        mendcast send camera studio.example.org:5004 --via wlan0 --via wwan0
        mendcast send camera --listen :5004 --key-file key.txt
        mendcast send rtsp://camera/main 192.168.1.20:5004 --copy
        ffmpeg -re -i clip.mp4 -f yuv4mpegpipe - | mendcast send - localhost:5004

    Parameters
    ----------
    source
        camera or camera:N, a file, a URL, - for Y4M on standard input, or the built-in scene.
    target
        The receiver, as HOST:PORT.
    listen
        Wait for a viewer to dial with --connect, rather than send to a target.
    copy
        Send the source's own H.264 or H.265, and do not code it again. It may also be Annex B on
        standard input, an SDP file, or rtp://127.0.0.1:PORT for an encoder that sends RTP there.
    size
        Scale the pictures, such as 640x360. A camera is asked for this size first.
    fps
        Drop or repeat pictures to get this frame rate. A camera is asked for it first.
    loop
        Play a file over and over.
    sdp
        Write a session description, from which FFmpeg or GStreamer can play the stream.
    stats
        Append statistics to this file, as a JSON line each second.
    """
    key = secret.find()  # first, so that its 32 MB do not come on top of the modules below
    from ..common.net.address import parse_address
    from ..media.sources.opening import open_source
    from ..server.sockets.survey import check_names
    from .running.event_loop import run
    from .running.sending import send_from
    from .running.sound import SoundInput

    tls.apply()
    if (target is None) == (listen is None):
        raise BadSetting("give either the receiver, as HOST:PORT, or --listen :PORT")
    listens = listen is not None
    shaping = ["--size"] * bool(size) + ["--fps"] * bool(fps) + sender.for_the_encoder
    if copy and shaping:
        raise BadSetting(f"--copy does not code the video again, so leave out {', '.join(shaping)}")
    if listens and sdp is not None:
        raise BadSetting("--listen cannot go with --sdp: a third-party player cannot dial")
    address = parse_address(target or listen or "", listens)
    settings = replace(sender.settings(), key=key, data_max_age=data.data_max_age)
    settings = replace(settings, via=links.via, backup=links.backup)
    if not listens:
        check_names(settings.via, settings.backup)
    with closing(SoundInput(sound.device, source)) as heard:
        sending = partial(
            send_from,
            target=address,
            settings=settings,
            stats=stats,
            sdp=sdp,
            plan=data.plan(),
            sound=heard,
            listens=listens,
        )
        opener = partial(open_source, source, size, fps, loop, sound=heard.soundtrack)
        if copy:
            from .running.copying import send_copy

            run(send_copy(sending, source, loop, heard, None if listens else opener))
        else:
            run(sending(opener))
