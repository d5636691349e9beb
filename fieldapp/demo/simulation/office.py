"""The files that a simulated office is sent."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from forms.tables import write_csv


def office_file(path: Path, rows: Sequence[Mapping[str, object]]) -> Path:
    """Write a CSV file with the columns of the first row."""
    with path.open("w", encoding="utf-8", newline="") as file:
        write_csv(file, list(rows[0]), rows)
    return path
