"""Whose certificates are trusted, for every command that takes a URL."""

from dataclasses import dataclass
from typing import Annotated

from cyclopts import Parameter


@Parameter(name="*")
@dataclass(frozen=True, kw_only=True)
class TlsFlags:
    tls_ca: Annotated[str | None, Parameter(metavar="FILE")] = None
    """For https, rtmps and rtsps, trust only this PEM file: the server's certificate or its CA."""
    tls_insecure: bool = False
    """Accept any certificate from an https, rtmps or rtsps server."""

    def apply(self) -> None:
        from ..media.tls import Trust, set_trust

        set_trust(Trust(self.tls_ca, self.tls_insecure))


DEFAULT_TLS = TlsFlags()
