"""What the client and the server say to each other. `docs/formats.md` describes the routes."""

import hashlib
import os
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Annotated, Literal, Self

from pydantic import BaseModel, Field

from sync.batches import LARGEST_BATCH
from sync.keys import Credentials, Signer, from_text, to_text
from sync.receipts import SERIAL_LIMIT

PROTOCOL = 1
PIECE_BYTES = 256_000
"""A request or an answer stops taking batches at this size, so that a cut link loses little."""
LARGEST_BODY = LARGEST_BATCH + PIECE_BYTES
MOST_ITEMS = 200
STAMP_SECONDS = 600

Id = Annotated[str, Field(pattern=r"^[0-9a-f]{32}$")]
Chain = Annotated[str, Field(pattern=r"^[a-z0-9-]{1,31}$")]
Bucket = Annotated[str, Field(pattern=r"^[0-9]{1,8}$")]
Branch = tuple[()] | tuple[Chain] | tuple[Chain, Id] | tuple[Chain, Id, Bucket]


class Health(BaseModel):
    service: Literal["fieldapp"]
    protocols: list[int]
    project: str
    time: int = Field(ge=0, lt=10**11)
    """The server's clock, which requests are stamped with, so that a tablet's own clock never matters."""


class CompareRequest(BaseModel):
    branches: list[Branch] = Field(max_length=MOST_ITEMS)


class CompareAnswer(BaseModel):
    children: list[dict[str, str]]


class FetchRequest(BaseModel):
    ids: list[Id] = Field(max_length=MOST_ITEMS)


class DeliverAnswer(BaseModel):
    new: int
    refused: dict[str, str]
    """The reason for each batch that was not taken, by its id."""


class ReceiptsRequest(BaseModel):
    serials: dict[Id, Annotated[int, Field(strict=True, ge=0, lt=SERIAL_LIMIT)]] = Field(max_length=MOST_ITEMS)
    """For each device asked about, the serial of the receipt already held, or 0."""


def framed(pieces: Iterable[bytes]) -> bytes:
    """Each piece after its length in four bytes."""
    return b"".join(len(piece).to_bytes(4) + piece for piece in pieces)


def unframed(body: bytes) -> Iterator[bytes]:
    """Raises `ValueError` at a piece that is cut short."""
    start = 0
    while start < len(body):
        end = start + 4 + int.from_bytes(body[start : start + 4])
        if end > len(body) or end == start + 4:
            raise ValueError("it is cut short or garbled")
        yield body[start + 4 : end]
        start = end


@dataclass(frozen=True)
class Pass:
    """A device's signature on one request. The server takes each nonce once, so a captured request is worthless."""

    credentials: Credentials
    stamp: int
    nonce: str
    body_hash: str

    @classmethod
    def header(cls, signer: Signer, project: str, method: str, path: str, stamp: int, body: bytes) -> str:
        own = cls(signer.credentials, stamp, os.urandom(16).hex(), hashlib.sha256(body).hexdigest())
        signature = to_text(signer.sign(own._message(project, method, path)))
        return f"Fieldapp {own.credentials.text}.{stamp}.{own.nonce}.{own.body_hash}.{signature}"

    @classmethod
    def read(cls, header: str, project: str, method: str, path: str) -> Self:
        """Raises `ValueError` unless the header signs this very request."""
        parts = re.fullmatch(
            r"Fieldapp ([\w=-]{172})\.(\d{1,12})\.([0-9a-f]{32})\.([0-9a-f]{64})\.([\w=-]{88})", header, re.ASCII
        )
        if not parts:
            raise ValueError("it is not signed by a device")
        given = cls(Credentials.read(parts[1]), int(parts[2]), parts[3], parts[4])
        given.credentials.verify(from_text(parts[5]), given._message(project, method, path))
        return given

    def _message(self, project: str, method: str, path: str) -> bytes:
        return f"fieldapp-request\n{project}\n{method} {path}\n{self.stamp}\n{self.nonce}\n{self.body_hash}".encode()
