"""Who may have the page."""

import hmac
import ipaddress
import re
import secrets
import socket
from dataclasses import dataclass
from typing import Self

TOKEN_VARIABLE = "CORTEXITY_WEB_TOKEN"
_TOKEN = re.compile(r"[A-Za-z0-9_-]{16,128}")
_HOST_HEADER = re.compile(r"(?:\[([0-9a-f:.]+)\]|([a-z0-9._-]+))(?::[0-9]{1,5})?")

Address = ipaddress.IPv4Address | ipaddress.IPv6Address


def _as_address(name: str) -> Address | None:
    try:
        return ipaddress.ip_address(name)
    except ValueError:
        return None


@dataclass(frozen=True, kw_only=True)
class Access:
    """The token is the first part of every path. The first of `names` is the one to announce."""

    address: Address
    names: tuple[str, ...]
    token: str | None

    @classmethod
    def of(cls, host: str, address: str, token: str | None) -> Self:
        """For a server told `host`, which is at `address`. Beyond loopback it makes a token."""
        if token is not None and not _TOKEN.fullmatch(token):
            raise ValueError(f"{TOKEN_VARIABLE} must be 16 to 128 letters, digits, - or _")
        bound = ipaddress.ip_address(address)
        names = [] if bound.is_unspecified else [host.lower(), str(bound)]
        if not bound.is_loopback:
            own = socket.gethostname().lower()
            names += [own, f"{own.partition('.')[0]}.local"]
            token = token or secrets.token_urlsafe(16)
        return cls(address=bound, names=(*names, "localhost"), token=token)

    def url(self, port: int) -> str:
        name = f"[{self.names[0]}]" if ":" in self.names[0] else self.names[0]
        return f"http://{name}:{port}/" + (f"{self.token}/" if self.token else "")

    def knows_host(self, header: str) -> bool:
        """A stranger's name may be made to lead here, which an address cannot.

        Any port will do, since a tunnel changes it.
        """
        if not (parts := _HOST_HEADER.fullmatch(header.lower())):
            return False
        name = parts[1] or parts[2]
        if address := _as_address(name):
            return address.is_loopback or address == self.address or self.address.is_unspecified
        return name in self.names

    def route(self, path: str) -> str | None:
        """The path without its token, or None if that is wrong."""
        if self.token is None:
            return path
        given, slash, rest = path.removeprefix("/").partition("/")
        return slash + rest if hmac.compare_digest(given.encode(), self.token.encode()) else None
