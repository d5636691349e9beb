"""Typed values from a table's cells, with every fault gathered into one refusal."""

from collections.abc import Iterator, Mapping
from typing import Any

from forms.errors import Refusal
from forms.fields import Field, Number, Reading, Whole
from forms.tables import Row, Table
from forms.wording import listed, quoted

_FAULTS_SHOWN = 20


def typed_rows(
    table: Table, fields: Mapping[str, Field], reading: Reading | None = None
) -> Iterator[tuple[Row, dict[str, Any]]]:
    """Each row with its values, None where blank. Nothing is yielded unless every row can be read."""
    if absent := [name for name, field in fields.items() if field.required and name not in table.columns]:
        raise Refusal(f"{table.name} has no column {listed(absent)}. Its columns are {listed(table.columns, 'and')}.")
    if not table.rows:
        raise Refusal(f"{table.name} has column names but no rows.")
    reading = reading or Reading()
    rows, faults = [], []
    for row in table.rows:
        values: dict[str, Any] = {}
        for name, field in fields.items():
            text = row.cells.get(name, "")
            try:
                if isinstance(field, Number | Whole):
                    table.check_decimal_mark(text)
                values[name] = field.read(text, reading)
                if field.required and values[name] is None:
                    faults.append(f"{place_of(table, row)}: {name} is blank.")
            except ValueError as error:
                faults.append(f"{place_of(table, row)}: {name} {quoted(text)} {error}.")
        rows.append((row, values))
    refuse(faults)
    return iter(rows)


def place_of(table: Table, row: Row) -> str:
    return f"{table.name}, row {row.number}"


def unused_columns(table: Table, fields: Mapping[str, Field]) -> list[str]:
    """A note that names them, if there are any."""
    unused = [column for column in table.columns if column not in fields]
    return [f"{table.name}: these columns were not used: {listed(unused, 'and', len(unused))}."] if unused else []


def refuse(faults: list[str]) -> None:
    if faults:
        more = [f"and {len(faults) - _FAULTS_SHOWN:,} more."] if len(faults) > _FAULTS_SHOWN else []
        raise Refusal("\n  ".join(["Nothing was loaded:", *faults[:_FAULTS_SHOWN], *more]))
