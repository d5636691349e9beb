"""Which batches are applied and which are held. Stores that hold the same batches reach the same verdicts."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from enum import StrEnum
from typing import NamedTuple

from sync.changes import Change
from sync.office import Office, Tip
from sync.roles import OFFICE_CHAIN, Role


class Verdict(StrEnum):
    APPLIED = "applied"
    UNKNOWN_DEVICE = "unknown device"
    REVOKED = "revoked device"
    BEYOND_ROLE = "beyond role"
    CLOSED_SEASON = "closed season"
    NEWER_FORMAT = "newer format"
    REFUSED = "refused"


class Heading(NamedTuple):
    """All that a verdict needs to know of a batch."""

    id: str
    device: str
    copy: str
    chain: str
    sequence: int
    previous: str | None
    needs: Role | None


def tips_of(headings: Sequence[Heading]) -> list[Tip]:
    """The batches that none of the others follows."""
    followed = {heading.previous for heading in headings}
    return sorted(Tip(*heading[:5]) for heading in headings if heading.id not in followed)


def judge(headings: Sequence[Heading], governing: Mapping[str, list[Change]], project: str) -> dict[str, Verdict]:
    """Every batch's verdict. `governing` has the changes to the office's governing records, by batch.

    Authority flows outward from the central store. An office device's own decisions stand or fall by what its
    seniors say, so two devices that revoke each other cannot leave the outcome in doubt.
    """
    by_id = {heading.id: heading for heading in headings}
    pending = [heading for heading in headings if heading.chain == OFFICE_CHAIN]
    verdicts: dict[str, Verdict] = {}
    trusted: list[Change] = []
    office, seniors = Office([]), {project}
    while rank := [heading for heading in pending if heading.device in seniors]:
        bench = Bench(office, by_id, project)
        verdicts |= {heading.id: bench.verdict(heading) for heading in rank}
        trusted += [
            c for heading in rank if verdicts[heading.id] is Verdict.APPLIED for c in governing.get(heading.id, ())
        ]
        pending = [heading for heading in pending if heading.id not in verdicts]
        office = Office(trusted)
        seniors = {device.id for device in office.devices.values() if device.role is Role.OFFICE}
        seniors |= {heading.device for heading in pending if office.decisions.get(heading.id)}

    bench = Bench(office, by_id, project)
    return verdicts | {heading.id: bench.verdict(heading) for heading in headings if heading.id not in verdicts}


class Bench:
    """Judges single batches under one state of the office's records."""

    def __init__(self, office: Office, known: Mapping[str, Heading], project: str) -> None:
        self._office, self._known, self._project = office, known, project
        self._lines: dict[tuple[str, str], _TrustedLines] = {}

    def verdict(self, batch: Heading) -> Verdict:
        office = self._office
        if batch.needs is None:
            return Verdict.NEWER_FORMAT
        if batch.device == self._project and batch.chain == OFFICE_CHAIN:
            return Verdict.APPLIED
        if batch.id in office.decisions:
            return Verdict.APPLIED if office.decisions[batch.id] else Verdict.REFUSED
        if batch.device != self._project:
            if (device := office.devices.get(batch.device)) is None:
                return Verdict.UNKNOWN_DEVICE
            if device.revoked_after is not None and not self._vouched(
                batch, ("device", device.id), device.revoked_after
            ):
                return Verdict.REVOKED
            if not device.role.covers(batch.needs):
                return Verdict.BEYOND_ROLE
        closed_after = office.closed_seasons.get(batch.chain)
        if closed_after is not None and not self._vouched(batch, ("season", batch.chain), closed_after):
            return Verdict.CLOSED_SEASON
        return Verdict.APPLIED

    def _vouched(self, batch: Heading, source: tuple[str, str], tips: Iterable[Tip]) -> bool:
        if source not in self._lines:
            self._lines[source] = _TrustedLines(tips, self._known)
        return self._lines[source].include(batch)


class _TrustedLines:
    """The batches that lead up to some tips."""

    def __init__(self, tips: Iterable[Tip], known: Mapping[str, Heading]) -> None:
        self._ids: set[str] = set()
        # Below a link that this store lacks, a batch's place in the chain is all there is to go by.
        self._unproven_below: dict[tuple[str, str, str], int] = defaultdict(int)
        for tip in tips:
            id: str | None = tip.id
            sequence = tip.sequence
            while id is not None and id not in self._ids:
                self._ids.add(id)
                if id not in known:
                    stream = (tip.device, tip.copy, tip.chain)
                    self._unproven_below[stream] = max(self._unproven_below[stream], sequence)
                    break
                id, sequence = known[id].previous, sequence - 1

    def include(self, batch: Heading) -> bool:
        return batch.id in self._ids or batch.sequence < self._unproven_below[batch.device, batch.copy, batch.chain]
