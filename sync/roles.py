"""What each role of device may do, and the product's own forms that roles guard."""

from collections.abc import Iterable
from enum import StrEnum

from sync.changes import ACCEPTED, Change

OFFICE_CHAIN = "office"

STUDY = "_study"
DEVICE = "_device"
SEASON = "_season"
DECISION = "_decision"
GOVERNING_FORMS = frozenset({STUDY, DEVICE, SEASON, DECISION})
"""The office's records that decide how every other batch is treated."""

DAY = "_day"


class Role(StrEnum):
    TECHNICIAN = "technician"
    LEADER = "leader"
    OFFICE = "office"

    def covers(self, other: "Role") -> bool:
        order = list(Role)
        return order.index(self) >= order.index(other)


def role_needed(changes: Iterable[Change]) -> Role:
    """The least role that may make these changes to a season's records."""
    for change in changes:
        if change.form == DAY:
            review = change.fields.get("review")
            if not isinstance(review, dict) or review.get("state") != "submitted":
                return Role.LEADER
        # The search of the line is only a quick way to pass over the usual change, which has no escapes either.
        if (ACCEPTED in change.line or "\\" in change.line) and any(f.startswith(ACCEPTED) for f in change.fields):
            return Role.LEADER
    return Role.TECHNICIAN
