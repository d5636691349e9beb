"""The office's decisions. Each is a change like any other, so it reaches every store by sync."""

from pathlib import Path
from typing import Any

from forms.errors import Refusal
from forms.study import read_study_text
from forms.study_checks import checked_study
from forms.wording import listed, quoted
from sync.changes import new_change
from sync.office import STUDY_RECORD, Device
from sync.roles import DECISION, DEVICE, OFFICE_CHAIN, SEASON, STUDY, Role
from sync.store import log
from sync.store.editing import checked_remark
from sync.store.store import Store
from sync.verdicts import Verdict, tips_of


def publish_study(store: Store, study: str | Path, reason: str = "") -> bool:
    """Make this the study on every device. Returns False if it already is."""
    text = read_study_text(study)
    checked_study(text, f"The study {study}")
    return publish_text(store, text, reason)


def publish_text(store: Store, text: str, reason: str = "", replaces: str | None = None) -> bool:
    """`replaces` is the study that the person compared this one with. If another has arrived since, it is refused."""
    checked_study(text)
    with store.transaction():
        store.require(Role.OFFICE, "publish the study")
        if replaces not in (None, store.office.study_text):
            raise Refusal("Another study has been published since this one was compared. Load the file again.")
        current = store.merged(STUDY, STUDY_RECORD)
        if current.values.get("text") == text and not current.conflicts:
            return False
        _decide(store, STUDY, STUDY_RECORD, {"text": text}, reason)
    return True


def device_named(store: Store, name_or_id: str) -> Device:
    """A device by its name or id. A name that was used again means the device that is not revoked."""
    devices = sorted(store.office.devices.values(), key=lambda device: device.revoked)
    wanted = name_or_id.strip().casefold()
    matches = [d for d in devices if d.name.casefold() == wanted or (len(wanted) >= 8 and d.id.startswith(wanted))]
    if not matches:
        raise Refusal(f"No device is named {quoted(name_or_id)}. There are {listed((d.name for d in devices), 'and')}.")
    if len(matches) > 1 and not matches[1].revoked:
        raise Refusal(f"More than one device is named {name_or_id}. Give its id: {listed(d.id for d in matches)}.")
    return matches[0]


def revoke(store: Store, name_or_id: str, reason: str = "") -> Device:
    """Keep what this store already has from a device, and hold whatever else it sends."""
    with store.transaction():
        store.require(Role.OFFICE, "revoke a device")
        device = device_named(store, name_or_id)
        if device.id == store.project:
            raise Refusal("The central store cannot be revoked.")
        if device.role is Role.OFFICE and not store.is_central:
            raise Refusal("Only the central store may revoke an office device.")
        if not device.revoked:
            _decide(store, DEVICE, device.id, {"revoked_after": _trusted_tips(store, "device", device.id)}, reason)
    return device


def close_season(store: Store, year: int, reason: str = "") -> None:
    """Keep what this store already has of a season, and hold whatever else arrives for it."""
    with store.transaction():
        store.require(Role.OFFICE, "close a season")
        if str(year) in store.office.closed_seasons:
            raise Refusal(f"The {year} season is already closed.")
        log.seal_unsent(store)
        _decide(store, SEASON, str(year), {"closed_after": _trusted_tips(store, "chain", str(year))}, reason)


def reopen_season(store: Store, year: int, reason: str = "") -> None:
    with store.transaction():
        store.require(Role.OFFICE, "reopen a season")
        if str(year) not in store.office.closed_seasons:
            raise Refusal(f"The {year} season is not closed.")
        _decide(store, SEASON, str(year), {"closed_after": None}, reason)


def decide_on_batch(store: Store, batch: str, *, accept: bool, reason: str = "") -> str:
    """Accept or refuse a held batch, named by its id or the start of it. A refused batch is kept, unapplied."""
    with store.transaction():
        store.require(Role.OFFICE, "decide on a held batch")
        held = store.database.query("SELECT id, verdict FROM _batches WHERE verdict <> 'applied'")
        decided = [(id, Verdict.APPLIED) for id, accepted in store.office.decisions.items() if accepted]
        matches = {id: verdict for id, verdict in decided + held if len(batch) >= 6 and id.startswith(batch.lower())}
        if len(matches) != 1:
            raise Refusal(f"{quoted(batch)} is not the id of exactly one held batch. `fieldapp held` lists them.")
        ((id, verdict),) = matches.items()
        if verdict == Verdict.NEWER_FORMAT:
            raise Refusal("That batch was made by a newer fieldapp. Upgrade, and it will apply by itself.")
        _decide(store, DECISION, id, {"accepted": accept}, reason)
        # An office device has no say over the decisions of its equals or its seniors.
        if not log.headings(store, "id = ? AND verdict = ?", [id, "applied" if accept else "refused"]) and (
            not log.lacking(store, [id])
        ):
            raise Refusal("Only the central store may decide on another office device's decisions.")
    return str(id)


def _trusted_tips(store: Store, column: str, value: str) -> list[list[Any]]:
    return [list(tip) for tip in tips_of(log.headings(store, f"{column} = ? AND verdict = 'applied'", [value]))]


def _decide(store: Store, form: str, record: str, fields: dict[str, Any], reason: str) -> None:
    replaces = store.merged(form, record).head_ids(fields)
    log.write(
        store,
        OFFICE_CHAIN,
        [new_change(store.device, form, record, fields, store.user, replaces, checked_remark(reason))],
    )
