"""What a rule can find wrong with a record."""

from dataclasses import dataclass
from enum import StrEnum

from forms.lookup import Stored


class Severity(StrEnum):
    ERROR = "error"
    """It cannot be true. It blocks a save and an import."""
    CLASH = "clash"
    """Another record has the same vial, tag, card or number. It blocks an import, but not a save."""
    DOUBLE = "double"
    """It looks like another record entered again."""
    WARNING = "warning"
    """It is unusual."""


@dataclass(frozen=True)
class Problem:
    severity: Severity
    rule: str
    field: str
    message: str
    value: str = ""
    """What the rule objected to. A confirmation or an acceptance holds only while this stays the same."""
    other: Stored | None = None


def error(rule: str, field: str, message: str) -> Problem:
    # The message holds the values, so accepting one impossible value does not hide the next.
    return Problem(Severity.ERROR, rule, field, message, message)


def warning(rule: str, field: str, message: str, value: object) -> Problem:
    return Problem(Severity.WARNING, rule, field, message, str(value))


def clash(rule: str, field: str, what: str, other: Stored) -> Problem:
    return Problem(Severity.CLASH, rule, field, f"{what} is also on {other.described()}.", f"{what} {other.id}", other)


def double(rule: str, field: str, other: Stored) -> Problem:
    return Problem(Severity.DOUBLE, rule, field, f"This may be a double entry of {other.described()}.", other.id, other)
