"""Write a table as an Excel workbook that keeps every value as it is."""

import datetime as dt
import io
import re
import tempfile
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from typing import Any

from xlsxwriter import Workbook
from xlsxwriter.exceptions import FileCreateError

from forms.errors import Refusal
from forms.fields import Date, Field, Time, as_text
from forms.workbook_cells import EXACT_DIGITS, MOST_CELLS, MOST_ROWS

_LONGEST_TEXT = 32_767
# `read_table` takes one apostrophe off such text, as it must for a CSV export that Excel saved as a workbook.
_LOOKS_GUARDED = re.compile(r"'+[=+\-@]")
_FORMATS: dict[str, dict[str, Any]] = {
    "header": {"bold": True, "num_format": "@"},
    "text": {"num_format": "@"},
    # The prefix keeps the cell text even after someone edits it.
    "guarded": {"num_format": "@", "quote_prefix": True},
    "plain": {},
    "date": {"num_format": "yyyy-mm-dd"},
    "minutes": {"num_format": "hh:mm"},
    "seconds": {"num_format": "hh:mm:ss"},
}


def workbook_bytes(
    title: str, columns: Sequence[str], rows: Iterable[Mapping[str, object]], fields: Mapping[str, Field]
) -> bytes:
    """One sheet of plain values. `fields` says which columns are dates, times and text."""
    content = io.BytesIO()
    try:
        with (
            tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder,
            Workbook(content, {"constant_memory": True, "tmpdir": folder}) as book,
        ):
            _fill(book, title, columns, rows, fields)
    except FileCreateError as error:
        raise error.args[0] from None
    return content.getvalue()


def _fill(
    book: Any, title: str, columns: Sequence[str], rows: Iterable[Mapping[str, object]], fields: Mapping[str, Field]
) -> None:
    sheet = book.add_worksheet(title[:31])
    formats = {kind: book.add_format(style) for kind, style in _FORMATS.items()}
    sheet.freeze_panes(1, 0)
    for index, column in enumerate(columns):
        field = fields.get(column)
        # Rows that someone adds below keep their leading zeros too.
        is_text = field is None or (field.plain_type is str and not isinstance(field, Date | Time))
        sheet.set_column(index, index, max(len(column) + 2, 11), formats["text"] if is_text else None)
        write_text(sheet, 0, index, column, formats["header"])
    for number, row in enumerate(rows, 1):
        if number >= MOST_ROWS or (number + 1) * len(columns) > MOST_CELLS:
            raise Refusal(f"There are more records than the {number - 1:,} that fit a sheet. Use CSV, or one season.")
        for index, column in enumerate(columns):
            if (value := row.get(column)) is None:
                continue
            cell, kind = _cell(value, fields.get(column))
            if not isinstance(cell, str):
                sheet.write(number, index, cell, formats[kind])
            elif len(cell) > _LONGEST_TEXT:
                raise Refusal(f"The {column} of row {number + 1} is too long for a spreadsheet's cell. Use CSV.")
            else:
                write_text(sheet, number, index, cell, formats[kind])


def _cell(value: object, field: Field | None) -> tuple[object, str]:
    """What to write, and in which format. Whatever a typed cell would change goes as text."""
    if isinstance(value, int | float) and abs(value) < 10**EXACT_DIGITS and float(f"{value:.{EXACT_DIGITS}g}") == value:
        return value, "plain"
    text = as_text(value)
    with suppress(ValueError):
        # Spreadsheets disagree about the first days of 1900.
        if isinstance(field, Date) and (date := dt.date.fromisoformat(text)).year > 1900:
            return date, "date"
        if isinstance(field, Time) and re.fullmatch(r"\d\d:\d\d(:\d\d)?", text):
            return dt.time.fromisoformat(text), "seconds" if text.count(":") == 2 else "minutes"
    if _LOOKS_GUARDED.match(text):
        text = f"'{text}"
    return text, "guarded" if text.startswith(tuple("'=+-@")) else "text"


def write_text(sheet: Any, row: int, column: int, text: str, style: Any) -> None:
    # XlsxWriter copies text between <r> and </r> into the file as markup. Readers trim the space.
    sheet.write_string(row, column, f"{text} " if text.startswith("<r>") else text, style)
