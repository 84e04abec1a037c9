"""URLs, which may hold a password or a stream key anywhere but in the host and the port."""

import re
from collections.abc import Iterable

_SCHEME = r"([A-Za-z][A-Za-z0-9+.-]*)://"
# With an @ further on, there is no telling a host from a piece of a password.
_PLAIN = re.compile(r"(?:[^/?#]*@)?((?:[\w.-]+|\[[\w:.%]+\])(?::\d+)?)(?:[/?#][^@]*)?")
_HOST = re.compile(r"(?:[^/?#]*@)?(?:\[([^/?#\]]*)\]|([^/?#:]*))(?::(\d{1,5}))?")
# One label, an IP address, or a domain that is never given out on the internet.
_LOCAL = re.compile(
    r"[^.]+|[\d.]+|.*:.*|.*\.(local|localhost|localdomain|lan|home|home\.arpa|internal|corp)"
)


def scheme_of(name: str) -> str | None:
    """In lower case; None if `name` is not a URL."""
    match = re.match(_SCHEME, name)
    return match[1].lower() if match else None


def with_small_scheme(url: str) -> str:
    """FFmpeg knows only the lower case."""
    scheme = scheme_of(url) or ""
    return scheme + url[len(scheme) :]


def host_of(url: str) -> tuple[str, int | None]:
    """And the port, as FFmpeg reads them."""
    match = _HOST.match(url.partition("://")[2])
    assert match
    return match[1] or match[2] or "", int(match[3]) if match[3] else None


def is_local(url: str) -> bool:
    """Whether its host is an IP address or a name that no public authority can vouch for."""
    return bool(_LOCAL.fullmatch(host_of(url)[0].lower().removesuffix(".")))


def without_secrets(url: str) -> str:
    """Only the scheme, the host and the port."""
    scheme, _, rest = url.partition("://")
    plain = _PLAIN.fullmatch(rest)
    return f"{scheme}://{plain[1] if plain else '...'}"


def hide_urls(message: str, arguments: Iterable[str]) -> str:
    """For a message that may quote the command line."""
    for argument in sorted(arguments, key=len, reverse=True):
        if url := re.search(f"{_SCHEME}.*", argument, re.DOTALL):
            for spelling in (url[0], repr(url[0])[1:-1]):
                message = message.replace(spelling, without_secrets(url[0]))
    return message
