"""The one reader of tables, from CSV files and workbooks alike, and the writer of CSV."""

import csv
import datetime as dt
import io
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice
from pathlib import Path
from typing import NamedTuple, TextIO

from forms.errors import Refusal
from forms.text_files import ZIP_SIGNATURE, read_bytes, text_of
from forms.wording import counted, listed, quoted

_SEPARATORS = ",;\t|"
_SAMPLE_ROWS = 50
_SEPARATOR_LINE = re.compile(r'"?sep=([^\w\n"])"?[,;\t ]*\n', re.IGNORECASE)
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)
_FRACTION = re.compile(r"[+-]?\d+([.,])\d+", re.ASCII)
_EITHER_MARK = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}", re.ASCII)
_POINT_BEFORE_THREE_DIGITS = re.compile(r"[+-]?[1-9]\d{0,2}\.\d{3}", re.ASCII)
# Text that already has apostrophes before the sign gains one too, so that taking one off is always right.
_FORMULA = re.compile(r"'*[=+\-@]")

_NumberedCells = tuple[int, list[str]]


@dataclass(frozen=True, slots=True)
class Row:
    """`number` is the row as a spreadsheet shows it. `cells` has trimmed text for every column, "" where blank."""

    number: int
    cells: dict[str, str]


@dataclass(frozen=True)
class Table:
    """A file's rows. `notes` says what was assumed or skipped, and is meant for the user.

    `blank_rows` numbers the skipped rows that have separators but no values.
    """

    name: str
    columns: tuple[str, ...]
    rows: list[Row]
    notes: list[str]
    blank_rows: list[int] = field(default_factory=list)
    separator: str = ","

    def check_decimal_mark(self, text: str) -> None:
        """Raise `ValueError`, as the value parsers do, for a number like `1.020` in a file with decimal commas."""
        if _POINT_BEFORE_THREE_DIGITS.fullmatch(text) and self._points_may_group_thousands:
            raise ValueError(f"could mean {text.replace('.', '')} or {text}0 in this file: write one of those")

    @cached_property
    def _points_may_group_thousands(self) -> bool:
        """Decimal commas suggest it, and so do semicolons, unless some number plainly has a decimal point."""
        texts = {text for row in self.rows for text in row.cells.values() if not _EITHER_MARK.fullmatch(text)}
        marks = {number[1] for text in texts if (number := _FRACTION.fullmatch(text))}
        return self.separator != "," and "." not in marks and ("," in marks or self.separator == ";")


class Lines(NamedTuple):
    """The trimmed cells of each row that holds something, with its number, before any is taken for a header."""

    cells: list[_NumberedCells]
    notes: list[str]
    blank_rows: list[int]
    separator: str


def column_key(header: str) -> str:
    """`Length (mm)` is `length_mm`, and `Guided?` is `guided`."""
    return re.sub(r"[\W_]+", "_", header.lower()).strip("_")


def read_table(path: Path, *, encoding: str | None = None, sheet: str | None = None) -> Table:
    """Read delimited text or an xlsx sheet as people save them, or refuse with the place that is wrong."""
    return _table(path.name, *read_lines(path, encoding=encoding, sheet=sheet))


def read_lines(path: Path, *, encoding: str | None = None, sheet: str | None = None) -> Lines:
    name, data = path.name, read_bytes(path)
    if data.startswith(ZIP_SIGNATURE):
        return _workbook_lines(name, data, sheet)
    text, notes = text_of(data, name, encoding)
    if sheet is not None:
        raise Refusal(f"{name} is a text file, so it has no sheet {quoted(sheet)}.")
    if declared := _SEPARATOR_LINE.match(text):
        text, separator = text[declared.end() :], declared[1]
    else:
        separator = max(_SEPARATORS, key=lambda candidate: _fit(text, candidate))
    blank_rows: list[int] = []
    lines = list(_filled_lines(text, separator, name, blank_rows))
    return Lines(lines, notes, blank_rows, separator)


def _workbook_lines(name: str, data: bytes, sheet: str | None) -> Lines:
    from forms.workbooks import read_sheet

    found = read_sheet(data, name, sheet)
    lines = [(number, [cell_value(cell) for cell in cells]) for number, cells in found.lines]
    # As in the CSV file that Excel would save, where only a table of several columns marks its empty rows.
    last = lines[-1][0] if lines and len(lines[0][1]) > 1 else 0
    return Lines(lines, found.notes, sorted(set(range(1, last)) - {number for number, _ in lines}), ",")


def _table(name: str, lines: list[_NumberedCells], notes: list[str], blank_rows: list[int], separator: str) -> Table:
    if not lines:
        raise Refusal(f"{name} is empty. It needs at least a row of column names.")
    start = _header_position(lines[:_SAMPLE_ROWS])
    if start:
        notes.append(
            f"{name}: the column names are in row {lines[start][0]}; skipped {counted(start, 'title row')} above."
        )
    positions = _column_positions(name, lines[start])
    rows = _rows(name, lines[start][1], positions, lines[start + 1 :], notes)
    blank_rows = [number for number in blank_rows if number > lines[start][0]]
    return Table(name, tuple(positions), rows, notes, blank_rows, separator)


def write_csv(
    stream: TextIO,
    columns: Sequence[str],
    rows: Iterable[Mapping[str, object] | Sequence[object]],
    *,
    line_end: str = "\n",
) -> None:
    """Write rows, given by column name or in column order, with ISO dates, `true`, `false` and blanks for None.

    Text that a spreadsheet would run as a formula gets a leading apostrophe, which `read_table` takes off again.
    """
    writer = csv.writer(stream, lineterminator=line_end)
    writer.writerow(map(_written, columns))
    for row in rows:
        writer.writerow(map(_written, map(row.get, columns) if isinstance(row, Mapping) else row))


def _written(value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, dt.date | dt.time):
        return value.isoformat()
    text = str(value).strip().replace("\r\n", "\n").replace("\r", "\n")
    return f"'{text}" if _FORMULA.match(text) and not _NUMBER.fullmatch(text) else text


def cell_value(cell: str) -> str:
    """Trimmed, and without the apostrophe that `write_csv` puts before a formula."""
    text = cell.strip()
    return text[1:] if text[:1] == "'" and _FORMULA.match(text) else text


def without_quote_padding(text: str, separator: str) -> str:
    """Strict parsing is what finds an unclosed quote, but it also rejects harmless spaces after a closed one."""
    padded = rf'(?:^|(?<={re.escape(separator)})) *+("(?:[^"]++|"")*+") *'
    return re.sub(padded, r"\1", text, flags=re.MULTILINE) if '" ' in text else text


def _filled_lines(text: str, separator: str, name: str, blank_rows: list[int]) -> Iterator[_NumberedCells]:
    text = without_quote_padding(text, separator)
    number = 0
    try:
        reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=True)
        for number, raw in enumerate(reader, 1):
            if any(cells := [cell_value(cell) for cell in raw]):
                yield number, cells
            elif len(cells) > 1:
                blank_rows.append(number)
    except csv.Error as error:
        cause = "is too long, or opens a quote" if "limit" in str(error) else "opens a quote"
        raise Refusal(
            f'{name}, row {number + 1}: a cell {cause} (") that is not closed at the end of the cell.'
        ) from None


def _fit(text: str, separator: str) -> tuple[int, int]:
    """How well a separator explains the top of the file: the rows as wide as the header, then that width."""
    lines: list[_NumberedCells] = []
    with suppress(Refusal):
        lines.extend(islice(_filled_lines(text[: 2**20], separator, "", []), _SAMPLE_ROWS))
    if not lines:
        return 0, 0
    start = _header_position(lines)
    width = len(lines[start][1])
    return (sum(len(cells) == width for _, cells in lines[start:]), width) if width > 1 else (0, 0)


def _header_position(lines: list[_NumberedCells]) -> int:
    """The first line, unless a line of words comes after lines that are all far narrower than it."""
    usual_width = Counter(len(cells) for _, cells in lines[1:]).most_common(1)
    position, widest_above = 0, 0
    for index, (_, cells) in enumerate(lines):
        filled = [cell for cell in cells if cell]
        words = sum(cell[0].isalpha() for cell in filled)
        if (
            index
            and words > len(filled) / 2
            and len(filled) >= 2 * widest_above
            and len(cells) >= usual_width[0][0] > 1
        ):
            position = index
        widest_above = max(widest_above, 1 if filled[0].startswith("#") and len(filled[0]) > 1 else len(filled))
    return position


def _column_positions(name: str, header: _NumberedCells) -> dict[str, int]:
    number, cells = header
    positions: dict[str, int] = {}
    for index, key in enumerate(map(column_key, cells)):
        if key in positions:
            raise Refusal(
                f"{name}, row {number}: columns {positions[key] + 1} and {index + 1} are both named {quoted(key)}. "
                "Rename or remove one."
            )
        if key:
            positions[key] = index
    if not positions:
        raise Refusal(f"{name}, row {number}: expected column names, but found {quoted(' '.join(cells))}.")
    return positions


def _rows(
    name: str, header: list[str], positions: dict[str, int], lines: list[_NumberedCells], notes: list[str]
) -> list[Row]:
    width = max(index for index, cell in enumerate(header) if cell) + 1
    unnamed = set(range(width)) - set(positions.values())
    rows, short, repeats = [], [], []
    for number, cells in lines:
        if any(cells[width:]):
            extra = next(cell for cell in cells[width:] if cell)
            raise Refusal(
                f"{name}, row {number}: {quoted(extra)} lies beyond the header's {counted(width, 'column')}. "
                "Name its column, or put quotes around a value that holds the separator."
            )
        if len(cells) < width:
            short.append(str(number))
            cells.extend([""] * (width - len(cells)))
        if width > 1 and cells[:width] == header[:width]:
            repeats.append(str(number))
        else:
            rows.append(Row(number, {key: cells[index] for key, index in positions.items()}))
    if short:
        notes.append(f"{name}: cells missing from the end of row {listed(short, 'and')} were read as blank.")
    if repeats:
        notes.append(f"{name}: skipped the column names repeated in row {listed(repeats, 'and')}.")
    notes.extend(
        f"{name}: column {index + 1} has no name and was left out."
        for index in sorted(unnamed)
        if any(cells[index] for _, cells in lines)
    )
    return rows
