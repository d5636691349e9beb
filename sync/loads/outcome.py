"""What a load is given, and what it reports."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from forms.fields import Reading
from forms.study import Study
from forms.tables import Table, read_table
from forms.values import DateOrder, date_order_of


@dataclass(frozen=True)
class Files:
    paths: Sequence[Path]
    encoding: str | None = None
    date_order: DateOrder | None = None
    first_locus: str | None = None
    sheet: str | None = None

    @property
    def name(self) -> str:
        return ", ".join(path.name for path in self.paths)[:200]

    def tables(self, study: Study) -> list[tuple[Table, Reading]]:
        """Each file, and how to read its values."""
        found = []
        for path in self.paths:
            table = read_table(path, encoding=self.encoding, sheet=self.sheet)
            columns = [column for column in table.columns if column.endswith("date")]
            dates = [text for row in table.rows for column in columns if (text := row.cells[column])]
            found.append((table, Reading(study, date_order=self.date_order or date_order_of(dates))))
        return found


class Finding(NamedTuple):
    problem: str
    key: str
    place: str = ""
    """The file and row, if it is about one."""
    form: str = ""
    record: str = ""
    message: str = ""


@dataclass
class Outcome:
    noun: str
    """What was counted, in the plural."""
    read: int = 0
    added: int = 0
    notes: list[str] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)

    @property
    def problems(self) -> Counter[str]:
        return Counter(finding.problem for finding in self.findings)

    def summary(self) -> list[str]:
        added = f"Added {self.added:,}." if self.added else "Nothing was added."
        counts = (f"  {problem}: {count:,}" for problem, count in self.problems.items())
        return [*self.notes, f"{self.noun.capitalize()} read: {self.read:,}. {added}", *counts]


def key_text(*parts: object) -> str:
    return " / ".join(str(part) for part in parts if part)
