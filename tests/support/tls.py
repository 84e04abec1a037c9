"""Certificates, and TLS in front of a plain server on loopback."""

import select
import socket
import socketserver
import ssl
import threading
from contextlib import contextmanager, suppress
from datetime import UTC, datetime, timedelta

from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec

PEM = serialization.Encoding.PEM


class Certificate:
    """Self-signed unless it has an issuer. It is in `path`, and its key is beside it."""

    def __init__(self, path, name, issuer=None, days=1):
        self.path, self.key = str(path), ec.generate_private_key(ec.SECP256R1())
        self.subject = x509.Name([x509.NameAttribute(x509.NameOID.COMMON_NAME, name)])
        signer, now = issuer or self, datetime.now(UTC)
        start, end = now - timedelta(2), now + timedelta(days)
        public = self.key.public_key()
        certificate = (
            x509.CertificateBuilder(signer.subject, self.subject, public, 1, start, end)
            .add_extension(x509.SubjectAlternativeName([x509.DNSName(name)]), False)
            .add_extension(x509.BasicConstraints(issuer is None, None), True)
            .sign(signer.key, hashes.SHA256())
        )
        path.write_bytes(certificate.public_bytes(PEM))
        plain = serialization.PrivateFormat.PKCS8, serialization.NoEncryption()
        path.with_name(f"{path.name}.key").write_bytes(self.key.private_bytes(PEM, *plain))


@contextmanager
def tls_front(certificate, port=None):
    """Gives its own port, and all that callers send. With no `port` behind it, it hangs up."""
    context, heard = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER), bytearray()
    context.load_cert_chain(certificate.path, f"{certificate.path}.key")

    def relay(plain, *_):
        with suppress(OSError), context.wrap_socket(plain, server_side=True) as caller:
            heard.extend(first := caller.recv(1 << 16))
            if not (first and port):
                return
            with socket.create_connection(("127.0.0.1", port)) as server:
                server.sendall(first)
                while True:
                    ready = select.select([caller, server], [], [])[0][0]
                    if not (data := ready.recv(1 << 16)):
                        return
                    heard.extend(data * (ready is caller))
                    (server if ready is caller else caller).sendall(data)

    with socketserver.ThreadingTCPServer(("127.0.0.1", 0), relay) as front:
        front.daemon_threads = True
        threading.Thread(target=front.serve_forever, args=[0.01], daemon=True).start()
        try:
            yield front.server_address[1], heard
        finally:
            front.shutdown()
