"""A form as far as it has been filled in."""

from dataclasses import asdict, dataclass, field
from typing import Any, Self

DRAFT_FORMAT = 1


@dataclass
class Draft:
    record: str
    """The id that the record has, or will have. Saving one draft twice therefore saves once."""
    values: dict[str, str]
    touched: bool = False
    original: dict[str, str] | None = None
    """For a correction, the record as it was when it was opened."""
    seen: list[str] = field(default_factory=list)
    """For a correction, the changes that had arrived by then."""

    def kept(self) -> dict[str, Any]:
        return {"format": DRAFT_FORMAT, **asdict(self)}

    @classmethod
    def from_kept(cls, kept: dict[str, Any]) -> Self:
        return cls(kept["record"], dict(kept["values"]), kept["touched"], kept["original"], kept["seen"])

    def differences(self) -> dict[str, str]:
        original = self.original or {}
        names = dict.fromkeys((*original, *self.values))
        return {
            name: self.values.get(name, "") for name in names if self.values.get(name, "") != original.get(name, "")
        }
