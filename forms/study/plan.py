"""What a season's sampling sets out to collect."""

from pydantic import Field

from forms.study.periods import MonthDay, Section


class Target(Section):
    """A number of one form's records. The other keys narrow which of them count."""

    form: str
    records: int = Field(ge=1)
    species: str | None = None
    having: str | None = None
    """A field that must be filled in."""
    start: MonthDay | None = None
    end: MonthDay | None = None
