"""Server addresses."""

import ipaddress
from urllib.parse import urlsplit

from forms.errors import Refusal
from forms.wording import quoted


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host.lower() == "localhost"


def checked_url(url: str) -> str:
    """A server's address, without its last slash. Records never cross a network unencrypted."""
    if "@" in url:  # Not repeated, since it may hold a password.
        raise Refusal("That is not a server's address: one has no name or password, as in https://office.example.org.")
    try:
        parts = urlsplit(url.strip())
        usable = parts.scheme in ("http", "https") and parts.hostname and parts.port != 0
    except ValueError:
        usable = False
    if not usable or parts.query or parts.fragment:
        raise Refusal(f"{quoted(url)} is not a server's address. One looks like https://office.example.org:8765.")
    if parts.scheme == "http" and not is_loopback(parts.hostname or ""):
        raise Refusal(f"{url} is not encrypted, which is allowed only on this computer itself. Use https://.")
    return parts.geturl().rstrip("/")
