"""What the office has decided: the study, the devices, closed seasons, and held batches accepted or refused."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from forms.catalogue import Catalogue, published_catalogue
from forms.errors import Refusal
from sync.changes import Change
from sync.merge import Merged, merge
from sync.roles import DECISION, DEVICE, SEASON, STUDY, Role

STUDY_RECORD = "study"


class Tip(NamedTuple):
    """The last trusted batch of a chain. It vouches for every batch that leads up to it."""

    id: str
    device: str
    copy: str
    chain: str
    sequence: int


@dataclass(frozen=True)
class Device:
    id: str
    name: str
    role: Role
    enrolled_at: str
    revoked_after: tuple[Tip, ...] | None
    """None unless the device is revoked."""

    @property
    def revoked(self) -> bool:
        return self.revoked_after is not None


class Office:
    def __init__(self, changes: Iterable[Change]) -> None:
        grouped: dict[tuple[str, str], list[Change]] = defaultdict(list)
        for change in changes:
            grouped[change.form, change.record].append(change)
        self.records: dict[tuple[str, str], Merged] = {key: merge(group) for key, group in sorted(grouped.items())}

    @cached_property
    def devices(self) -> dict[str, Device]:
        return {
            id: Device(
                id,
                str(record.values.get("name") or id[:8]),
                Role(record.values["role"]),
                record.applied[0].time,
                _tips(record, "revoked_after"),
            )
            for id, record in self._of(DEVICE).items()
            if record.values.get("role") in list(Role)
        }

    @cached_property
    def closed_seasons(self) -> dict[str, tuple[Tip, ...]]:
        """Each closed season's last trusted batches, by the name of its chain."""
        closings = {season: _tips(record, "closed_after") for season, record in self._of(SEASON).items()}
        return {season: tips for season, tips in closings.items() if tips is not None}

    @cached_property
    def decisions(self) -> dict[str, bool]:
        """Whether each batch that was decided on is accepted. While two offices disagree, it is not."""
        return {id: not record.says("accepted", False) for id, record in self._of(DECISION).items() if record.applied}

    @cached_property
    def study_text(self) -> str:
        """The current study or, if a newer app published one that this app cannot read, the latest that it can."""
        record = self.records.get((STUDY, STUDY_RECORD), Merged())
        for change in (*record.heads.get("text", ()), *reversed(record.applied)):
            if isinstance(text := change.fields.get("text"), str):
                try:
                    published_catalogue(text)
                except Refusal:
                    continue
                return text
        raise Refusal("This store holds no study that this version of fieldapp can read. Upgrade fieldapp.")

    @property
    def catalogue(self) -> Catalogue:
        return published_catalogue(self.study_text)

    def name_of(self, device: str) -> str:
        return self.devices[device].name if device in self.devices else f"unknown device {device[:8]}"

    def _of(self, form: str) -> dict[str, Merged]:
        return {id: record for (kind, id), record in self.records.items() if kind == form}


def _tips(record: Merged, field: str) -> tuple[Tip, ...] | None:
    """The batches that a revocation or a closing names. Two made at once both count."""
    lists = [change.fields[field] for change in record.heads.get(field, ()) if isinstance(change.fields[field], list)]
    return tuple(Tip(*tip) for tips in lists for tip in tips if _is_tip(tip)) if lists else None


def _is_tip(value: Any) -> bool:
    return isinstance(value, list) and [type(part) for part in value] == [str, str, str, str, int]
