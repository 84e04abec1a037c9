"""The shared key, for both ends."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated

from cyclopts import Parameter

if TYPE_CHECKING:
    from ..common.srtp.keys import Key


@Parameter(name="*")
@dataclass(frozen=True, kw_only=True, repr=False)
class KeyFlags:
    key: Annotated[
        str | None, Parameter(env_var="MENDCAST_KEY", allow_leading_hyphen=True, metavar="TEXT")
    ] = None
    """Encrypt and authenticate everything with this passphrase. Both ends need the same."""
    key_file: Annotated[str | None, Parameter(metavar="FILE")] = None
    """Read the passphrase from the first line of a file."""

    def find(self) -> "Key | None":
        from ..common.srtp.keys import find_key

        return find_key(self.key, self.key_file)


@Parameter(name="*")
@dataclass(frozen=True, kw_only=True, repr=False)
class SimulatedKey(KeyFlags):
    """MENDCAST_KEY is not read, so that a command's result does not depend on its shell."""

    key: Annotated[str | None, Parameter(allow_leading_hyphen=True, metavar="TEXT")] = None
    """Encrypt and authenticate everything with this passphrase."""


NO_KEY, NO_SIMULATED_KEY = KeyFlags(), SimulatedKey()
