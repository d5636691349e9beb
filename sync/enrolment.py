"""Making stores: a project's central store, the set-up file that enrols a device, and that device's store."""

import json
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from forms.errors import Refusal
from forms.study import read_study_text
from forms.study_checks import checked_study
from forms.user_files import leave_live_database_alone
from forms.wording import quoted
from sync.batches import BadBatch, open_batch
from sync.changes import new_change
from sync.database import Database, is_address
from sync.files import read_at_most, reason_of, write_whole
from sync.keys import Signer, device_of_ticket, from_text, new_secret, to_text
from sync.office import STUDY_RECORD
from sync.roles import DEVICE, OFFICE_CHAIN, STUDY, Role
from sync.store import Store, log
from sync.store.creation import create
from sync.transport.addresses import checked_url
from sync.transport.certificates import new_certificate

SETUP_FORMAT = 1
CENTRAL_NAME = "central"
_LARGEST_SETUP = 64_000_000
_LONGEST_NAME = 60


@dataclass(frozen=True)
class Setup:
    """All that a new device needs in order to start work with no network."""

    project: str
    name: str
    role: Role
    ticket: str = field(repr=False)
    batches: list[bytes] = field(repr=False)
    url: str | None = None
    certificate: str | None = None
    """The SHA-256 fingerprint of the central store's own TLS certificate."""

    def write(self, path: Path) -> None:
        content = {"fieldapp_setup": SETUP_FORMAT, **vars(self), "batches": list(map(to_text, self.batches))}
        write_whole(path, json.dumps(content, indent=1).encode(), private=True)

    @classmethod
    def read(cls, path: Path) -> "Setup":
        try:
            leave_live_database_alone(path)
            content = json.loads(read_at_most(path, _LARGEST_SETUP))
            if content["fieldapp_setup"] > SETUP_FORMAT:
                raise Refusal(f"The set-up file {path} is from a newer fieldapp. Upgrade fieldapp to use it.")
            device_of_ticket(content["ticket"])
            url, certificate = (content.get(key) and str(content[key]) for key in ("url", "certificate"))
            batches = list(map(from_text, content["batches"]))
            return cls(
                content["project"], content["name"], Role(content["role"]), content["ticket"], batches, url, certificate
            )
        except OSError as error:
            raise Refusal(f"The set-up file {path} cannot be read: {reason_of(error)}.") from None
        except (ValueError, KeyError, TypeError, RecursionError):
            raise Refusal(f"{path} is not a fieldapp set-up file, or is damaged. Ask the office for another.") from None


def create_central(location: str | Path, study: str | Path, user: str | None = None) -> Store:
    """Start a project from a built-in study's name or a study file."""
    text = read_study_text(study)
    checked_study(text, f"The study {study}")
    signer = Signer.from_ticket(new_secret())

    def found_project(store: Store) -> None:
        changes = [
            new_change(store.device, STUDY, STUDY_RECORD, {"text": text}, store.user),
            new_change(store.device, DEVICE, store.device, {"name": CENTRAL_NAME, "role": Role.OFFICE}, store.user),
        ]
        log.write(store, OFFICE_CHAIN, changes)
        pem, fingerprint = new_certificate(store.project)
        store.remember("tls_key_and_certificate", pem)
        store.remember("certificate", fingerprint)

    return _create(location, signer.credentials.device, signer, user, found_project)


def create_device(location: str | Path, setup: Setup, user: str | None = None) -> Store:
    if is_address(location):
        raise Refusal("A device's store is a file. Only a central store can be kept in PostgreSQL.")

    def take_office_batches(store: Store) -> None:
        try:
            log.receive(store, [open_batch(content, setup.project) for content in setup.batches], log.Route.SETUP)
        except BadBatch as error:
            raise Refusal(f"The set-up file holds a damaged batch: {error}. Ask the office for another.") from None
        if store.device not in store.office.devices:
            raise Refusal("The set-up file is damaged: its project has not enrolled it. Ask the office for another.")
        store.remember("url", setup.url)
        store.remember("certificate", setup.certificate)

    return _create(location, setup.project, Signer.from_ticket(setup.ticket), user, take_office_batches)


def _create(
    location: str | Path, project: str, signer: Signer, user: str | None, fill: Callable[[Store], None]
) -> Store:
    def give_identity(database: Database) -> None:
        identity = {"project": project, "credentials": signer.credentials.text, "secret": signer.secret}
        database.insert("_settings", ("key", "value"), [("identity", json.dumps(identity))])
        fill(Store(database, user))

    create(location, give_identity)
    return Store.open(location, user)


def enroll(store: Store, name: str, role: Role, url: str | None = None, out: Path | None = None) -> Setup:
    """Add a device to the project. With `out`, the device is added only if its set-up file could be written."""
    if out and out.exists():
        raise Refusal(f"{out} already exists. Choose another name for the set-up file.")
    with store.transaction():
        (setup,) = enroll_many(store, [name], role, url)
        if out:
            setup.write(out)
    return setup


def enroll_many(store: Store, names: Sequence[str], role: Role, url: str | None = None) -> list[Setup]:
    url = checked_url(url) if url else store.setting("url")
    with store.transaction():
        store.require(Role.OFFICE, "enrol a device")
        tickets = {name: new_secret() for name in _checked_names(store, names)}
        changes = []
        for name, ticket in tickets.items():
            fields: dict[str, Any] = {"name": name, "role": role}
            changes.append(new_change(store.device, DEVICE, device_of_ticket(ticket), fields, store.user))
        log.write(store, OFFICE_CHAIN, changes)
        batches = [log.content_of(store, batch.id) or b"" for batch in log.headings(store, "chain = ?", [OFFICE_CHAIN])]
        certificate = store.setting("certificate")
    return [Setup(store.project, name, role, ticket, batches, url, certificate) for name, ticket in tickets.items()]


def _checked_names(store: Store, names: Sequence[str]) -> list[str]:
    taken = {device.name.casefold() for device in store.office.devices.values() if not device.revoked}
    names = [name.strip() for name in names]
    for name in names:
        if not name or len(name) > _LONGEST_NAME or not name.isprintable():
            raise Refusal(f"A device's name must be one line of 1 to {_LONGEST_NAME} characters, not {quoted(name)}.")
        if name.casefold() in taken:
            raise Refusal(f"A device is already named {name}. Choose another name, or revoke that device first.")
        taken.add(name.casefold())
    return names
