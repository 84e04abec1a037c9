"""From a passphrase to the keys of one session."""

import hashlib
import unicodedata

from ..errors import BadSetting

SHORTEST_PASSPHRASE = 10


class Key:
    """It never shows its secret, in a repr or anywhere else."""

    def __init__(self, passphrase: str) -> None:
        if len(passphrase) < SHORTEST_PASSPHRASE:
            raise BadSetting(f"the key must have at least {SHORTEST_PASSPHRASE} characters")
        typed = unicodedata.normalize("NFC", passphrase).encode(errors="surrogateescape")
        self._secret = hashlib.scrypt(
            typed, salt=b"mendcast 1", n=2**15, r=8, p=1, maxmem=2**26, dklen=32
        )
        self.signing = self.derive(b"handshake", b"", 32)

    def derive(self, purpose: bytes, session: bytes, length: int) -> bytes:
        # Megabytes of library, which a stream with no key need not load.
        from cryptography.hazmat.primitives.hashes import SHA256
        from cryptography.hazmat.primitives.kdf.hkdf import HKDF

        return HKDF(SHA256(), length, salt=session, info=purpose).derive(self._secret)


def find_key(passphrase: str | None, path: str | None = None) -> Key | None:
    if path is not None:
        try:
            with open(path, encoding="utf-8-sig") as file:
                passphrase = file.readline(4096).strip()
        except (OSError, UnicodeError) as error:
            reason = error.strerror if isinstance(error, OSError) else "it is not UTF-8 text"
            raise BadSetting(f"cannot read the key from {path}: {reason}") from None
    return None if passphrase is None else Key(passphrase)
