"""Who a device is, and the signed envelope that batches and receipts travel in.

The office makes a *ticket*, a key pair whose hash is the device's id, and puts it in a set-up file. The device makes
its own key and signs that with the ticket; this is its *proof*. Anyone can then check, from an envelope alone, which
device signed it. Whether that device is trusted is for `verdicts` to say. A project's id is its central store's.
"""

import base64
import binascii
import hashlib
import json
import os
import re
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from typing import Any, Self

from cryptography.exceptions import InvalidSignature
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey, Ed25519PublicKey
from pydantic_core import from_json

_SIGNATURE_BYTES = 64
_PROOF_PREFIX = b"fieldapp-enrolment\n"


def to_text(raw: bytes) -> str:
    return base64.urlsafe_b64encode(raw).decode()


def from_text(text: str) -> bytes:
    try:
        return base64.b64decode(text, altchars=b"-_", validate=True)
    except binascii.Error:
        raise ValueError("a key is garbled") from None


def new_secret() -> str:
    return to_text(os.urandom(32))


def _private(secret: str) -> Ed25519PrivateKey:
    return Ed25519PrivateKey.from_private_bytes(from_text(secret))


def _device_id(ticket: bytes) -> str:
    return hashlib.sha256(ticket).hexdigest()[:32]


def device_of_ticket(secret: str) -> str:
    return _device_id(_private(secret).public_key().public_bytes_raw())


def _verify(key: bytes, signature: bytes, message: bytes) -> None:
    try:
        Ed25519PublicKey.from_public_bytes(key).verify(signature, message)
    except InvalidSignature:
        raise ValueError("its signature does not match its content") from None


@dataclass(frozen=True)
class Credentials:
    """The public half of a device's identity."""

    text: str
    device: str
    key: bytes

    @staticmethod
    @lru_cache(maxsize=4096)
    def read(text: str) -> "Credentials":
        """Raises `ValueError` unless the proof holds."""
        raw = from_text(text)
        ticket, key, proof = raw[:32], raw[32:64], raw[64:]
        _verify(ticket, proof, _PROOF_PREFIX + key)
        return Credentials(text, _device_id(ticket), key)

    @property
    def copy(self) -> str:
        """Tells apart two stores that were made from one set-up file."""
        return self.key.hex()[:16]

    def verify(self, signature: bytes, message: bytes) -> None:
        _verify(self.key, signature, message)


@dataclass(frozen=True)
class Signer:
    credentials: Credentials
    secret: str = field(repr=False)

    @classmethod
    def from_ticket(cls, ticket_secret: str) -> Self:
        ticket, secret = _private(ticket_secret), new_secret()
        key = _private(secret).public_key().public_bytes_raw()
        text = to_text(ticket.public_key().public_bytes_raw() + key + ticket.sign(_PROOF_PREFIX + key))
        return cls(Credentials.read(text), secret)

    @cached_property
    def _key(self) -> Ed25519PrivateKey:
        return _private(self.secret)

    def sign(self, message: bytes) -> bytes:
        return self._key.sign(message)

    def seal(self, kind: str, version: int, header: dict[str, Any], body: bytes = b"") -> bytes:
        """A line that names the format, a line of JSON, the body, and a signature of all three."""
        fields = json.dumps({**header, "signer": self.credentials.text}, separators=(",", ":"))
        content = f"fieldapp-{kind} {version}\n{fields}\n".encode() + body
        return content + self.sign(content)


@dataclass(frozen=True)
class Envelope:
    """The envelope is the same in every version of a format, so an old app can still check and carry a newer file."""

    version: int
    header: dict[str, Any]
    body: bytes
    signer: Credentials

    @classmethod
    def open(cls, kind: str, content: bytes, longest_header: int = 4096) -> Self:
        """Raises `ValueError`, with the reason, unless the envelope is whole and its signature holds."""
        opening = re.match(rb"fieldapp-([a-z]{1,20}) ([1-9]\d{0,5})\n", content)
        if not opening or opening[1] != kind.encode():
            raise ValueError(f"it is not a fieldapp {kind}" if content else "it is empty")
        signed, signature = content[:-_SIGNATURE_BYTES], content[-_SIGNATURE_BYTES:]
        end = signed.find(b"\n", opening.end(), opening.end() + longest_header)
        try:
            header = from_json(signed[opening.end() : end], allow_inf_nan=False) if end > 0 else None
        except ValueError:
            header = None
        if not isinstance(header, dict) or not isinstance(header.get("signer"), str):
            raise ValueError("its heading is cut short or garbled")
        signer = Credentials.read(header["signer"])
        signer.verify(signature, signed)
        return cls(int(opening[2]), header, signed[end + 1 :], signer)
