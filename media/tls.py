"""Whose certificates are trusted, for sources and outputs. FFmpeg checks none unless told to."""

import errno
import logging
import os
import re
import socket
import ssl
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from http.client import HTTPException
from pathlib import Path
from typing import TypeVar
from urllib.error import URLError
from urllib.request import urlopen

from ..common.errors import BadSetting, MediaError
from .urls import host_of, is_local, scheme_of, without_secrets

Connection = TypeVar("Connection")

_log = logging.getLogger(__name__)

_PORTS = {"https": 443, "rtmps": 443, "rtmpts": 443, "rtsps": 322, "tls": 443}
# The FFmpeg inside `av` looks only where the system that built it kept them.
_STORES = (
    "/etc/ssl/certs/ca-certificates.crt",
    "/etc/pki/tls/certs/ca-bundle.crt",
    "/etc/ssl/ca-bundle.pem",
    "/etc/ssl/cert.pem",
)
_WAYS_OUT = "pass --tls-ca FILE to trust a certificate, or --tls-insecure to skip the check"
_PROBE_SECONDS = 3.0


class BadCertificate(MediaError):
    pass


@dataclass(frozen=True)
class Trust:
    ca_file: str | None = None  # in place of the system's authorities
    insecure: bool = False

    def checks(self, url: str) -> bool:
        """Cameras sign their own certificates, so a local one is checked only on request."""
        return not self.insecure and (self.ca_file is not None or not is_local(url))


_trust = Trust()


def set_trust(trust: Trust) -> None:
    """For the whole process, as the system's authorities are."""
    global _trust
    if trust.ca_file is not None:
        if trust.insecure:
            raise BadSetting("pass --tls-ca or --tls-insecure, not both")
        try:
            ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT).load_verify_locations(trust.ca_file)
        except OSError as error:
            cause = "it has no PEM certificate" if isinstance(error, ssl.SSLError) else None
            raise BadSetting(f"--tls-ca {trust.ca_file}: {cause or error.strerror}") from error
    _trust = trust


def authorities_for(url: str) -> str | None:
    """The file that vouches for this server; None if its certificate is not checked."""
    if not _trust.checks(url):
        return None
    stores = _trust.ca_file, ssl.get_default_verify_paths().cafile, *_STORES
    found = next((store for store in stores if store and os.path.isfile(store)), None)
    if found is None and scheme_of(url) in _PORTS:
        raise BadCertificate(f"this system has no CA certificates: install them, {_WAYS_OUT}")
    return found or os.devnull


@cache  # a source may be opened twice
def warn_if_unchecked(url: str) -> None:
    if scheme_of(url) in _PORTS and not _trust.insecure and not _trust.checks(url):
        _log.warning(
            f"the certificate of {without_secrets(url)} is not checked, since that is an IP "
            "address or a local name; pass --tls-ca FILE to check it"
        )


def warn_of_playlist(url: str) -> None:
    """FFmpeg does not hand the check on to the connections that a playlist leads to."""
    if scheme_of(url) in _PORTS and _trust.checks(url):
        _log.warning(
            f"{without_secrets(url)} is a playlist: only the first request's certificate is checked"
        )


def connect(
    url: str, authorities: str | None, attempt: Callable[[dict[str, str]], Connection]
) -> Connection:
    """`attempt` opens the URL with these options of FFmpeg's.

    FFmpeg makes the check, on the connection that carries the secrets. It does not say why one
    failed, so only then is the server asked for its certificate.
    """
    if authorities is None:
        return attempt({"tls_verify": "0"})
    options = {"tls_verify": "1", "ca_file": authorities}
    try:
        return attempt(options)
    except OSError as error:
        if error.errno != errno.EIO or (fault := _fault_of(url, authorities)) is None:
            raise
        cause = error
    # A camera's own certificate seldom names the address that it has been given.
    if (name := _pinned_name(url, authorities)) is not None:
        try:
            return attempt(options | {"verifyhost": name})
        except OSError as error:
            cause = error
    raise BadCertificate(f"{without_secrets(url)} {fault}: {_WAYS_OUT}") from cause


def _fault_of(url: str, authorities: str) -> str | None:
    try:
        context = ssl.create_default_context(cafile=authorities)
        if scheme_of(url) in _PORTS:
            _certificate_of(url, context)
        if scheme_of(url) in ("http", "https"):
            anonymous = re.sub(r"(?<=://)[^/?#]*@", "", url, count=1)
            urlopen(anonymous, timeout=_PROBE_SECONDS, context=context).close()
    except ssl.SSLCertVerificationError as error:
        return f"has a bad certificate ({error.verify_message.rstrip('.')})"
    except URLError as error:
        if isinstance(error.reason, ssl.SSLCertVerificationError):
            return "redirects to a server with a bad certificate"
    except (OSError, ValueError, OverflowError, HTTPException):
        pass
    return None


def _pinned_name(url: str, authorities: str) -> str | None:
    """A name in the server's certificate, if that very certificate is among those trusted."""
    from cryptography import x509

    anyone = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    anyone.check_hostname, anyone.verify_mode = False, ssl.CERT_NONE
    try:
        shown = _certificate_of(url, anyone)
        pem = re.sub(r"\s", "", ssl.DER_cert_to_PEM_cert(shown))
        if pem not in re.sub(r"\s", "", Path(authorities).read_text(errors="replace")):
            return None
        certificate = x509.load_der_x509_certificate(shown)
        names = [
            name.value
            for extension in certificate.extensions
            if isinstance(extension.value, x509.SubjectAlternativeName)
            for name in extension.value
            if isinstance(name, x509.DNSName | x509.IPAddress)
        ]
    except (OSError, ValueError, KeyError):
        return None
    common = certificate.subject.get_attributes_for_oid(x509.NameOID.COMMON_NAME)
    return next((str(name).replace("*", "x") for name in names or [n.value for n in common]), None)


def _certificate_of(url: str, context: ssl.SSLContext) -> bytes:
    host, port = host_of(url)
    address = host, port or _PORTS[scheme_of(url) or ""]
    with (
        socket.create_connection(address, _PROBE_SECONDS) as plain,
        context.wrap_socket(plain, server_hostname=host) as secured,
    ):
        return secured.getpeercert(binary_form=True) or b""
