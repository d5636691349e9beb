"""Read one sheet of an Excel workbook as the text that a clean CSV file would hold."""

import io
import re
import unicodedata
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass
from itertools import islice
from typing import Any

from openpyxl.cell.text import Text
from openpyxl.reader.excel import ExcelReader
from openpyxl.xml.constants import SHARED_STRINGS, SHEET_MAIN_NS
from openpyxl.xml.functions import iterparse

from forms.errors import Refusal
from forms.wording import listed, quoted
from forms.workbook_cells import LARGEST_UNPACKED_BYTES, MOST_CELLS, MOST_ROWS, cell_text

_BOOK = "xl/workbook.xml"
# Real sheets pack about 10 to 1, and 40 to 1 when they are mostly empty.
_GREATEST_PACKING = 200
_NEVER_CALCULATED = re.compile(rb'fullCalcOnLoad="(1|true)"')
_ESCAPE = re.compile(r"_x([0-9A-Fa-f]{4})_")


@dataclass(frozen=True)
class Sheet:
    """`lines` are the rows that hold something, by number, all of one width."""

    lines: list[tuple[int, list[str]]]
    notes: list[str]


class _Reader(ExcelReader):
    def read_strings(self) -> None:
        # openpyxl's own reading deletes every "x005F_", after which an escape and its literal spelling look alike.
        self.shared_strings = []
        package: Any = self.package
        if part := package.find(SHARED_STRINGS):
            with self.archive.open(part.PartName[1:]) as source:
                for _, node in iterparse(source):
                    if node.tag == f"{{{SHEET_MAIN_NS}}}si":
                        text: Any = Text.from_tree(node)
                        self.shared_strings.append(text.content)
                        node.clear()


def read_sheet(data: bytes, name: str, sheet: str | None = None) -> Sheet:
    """The named sheet, or else the first visible one that holds a table."""
    try:
        with warnings.catch_warnings():
            # They are about styles and extensions, which are not read.
            warnings.filterwarnings("ignore", module="openpyxl")
            return _read(data, name, sheet)
    except Refusal:
        raise
    except Exception:  # noqa: BLE001
        # Damage surfaces as almost any exception, from the zip, XML or workbook layer.
        raise Refusal(
            f"{name} is a damaged Excel workbook or zip archive. Open it in Excel and save it again."
        ) from None


def _read(data: bytes, name: str, wanted: str | None) -> Sheet:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        _check_package(archive, name, len(data))
        calculated = not _NEVER_CALCULATED.search(archive.read(_BOOK))
    with closing(_opened(data, results=False)) as book:
        sheets = [page for page in book.worksheets if page.sheet_state == "visible"]
        if wanted is not None:
            sheets = [page for page in book.worksheets if page.title.strip().casefold() == wanted.strip().casefold()]
            if not sheets:
                titles = listed((quoted(page.title) for page in book.worksheets), "and")
                raise Refusal(f"{name} has no sheet {quoted(wanted)}. It has {titles}.")
        filled = [page for page in sheets if any(_filled_rows(page, name))]
        if not filled:
            return Sheet([], [])
        page = next((page for page in filled if not _is_cover(page, name)), filled[0])
        others = [quoted(other.title) for other in filled if other is not page]
        lines, formulas, faults = _texts(page, name)
    if formulas:
        with closing(_opened(data, results=True)) as book:
            faults += _fill_in_results(book[page.title], name, lines, formulas, calculated)
    if faults:
        raise Refusal(
            f"{name}, sheet {quoted(page.title)}: {listed(faults, 'and')}. "
            "Open the workbook in Excel, correct or clear any errors, and save it."
        )
    notes = [f"{name}: read the sheet {quoted(page.title)}, and not {listed(others)}."] if others else []
    return Sheet(_squared(lines, name), notes)


def _check_package(archive: zipfile.ZipFile, name: str, size: int) -> None:
    if _BOOK not in archive.namelist():
        raise Refusal(f"{name} is a zip archive or a document, not an Excel workbook (.xlsx). Save it as xlsx or CSV.")
    # zipfile never gives more of a member than its declared size, so the declared sizes can be trusted.
    unpacked = sum(member.file_size for member in archive.infolist())
    if unpacked > min(LARGEST_UNPACKED_BYTES, max(_GREATEST_PACKING * size, 2**22)):
        raise Refusal(
            f"{name} would unpack to {unpacked / 2**20:,.0f} MB. The limit is {LARGEST_UNPACKED_BYTES // 2**20} MB, "
            f"or {_GREATEST_PACKING} times the file's size. Save the sheet as CSV."
        )


def _opened(data: bytes, *, results: bool) -> Any:
    reader = _Reader(io.BytesIO(data), read_only=True, data_only=results, keep_links=False)
    reader.read()
    return reader.wb


def _rows(page: Any, name: str) -> Iterator[tuple[int, Any]]:
    # Some programs declare too small a sheet, and openpyxl would stop there without a word.
    page.reset_dimensions()
    cells = 0
    for number, row in enumerate(page.iter_rows(), 1):
        cells += len(row)
        if number > MOST_ROWS or cells > MOST_CELLS:
            raise _too_large(name)
        yield number, row


def _filled_rows(page: Any, name: str) -> Iterator[tuple[int, Any]]:
    return ((number, row) for number, row in _rows(page, name) if any(cell.value is not None for cell in row))


def _is_cover(page: Any, name: str) -> bool:
    """A few lines of words, with nothing beside them."""
    rows = [[cell.value for cell in row if cell.value is not None] for _, row in islice(_filled_rows(page, name), 6)]
    return len(rows) < 6 and all(len(row) == 1 and isinstance(row[0], str) for row in rows)


def _texts(page: Any, name: str) -> tuple[dict[int, list[str]], dict[int, list[int]], list[str]]:
    """Each row's text, where its formulas are, and what cannot be read."""
    lines: dict[int, list[str]] = {}
    formulas: dict[int, list[int]] = {}
    faults: list[str] = []
    for number, row in _filled_rows(page, name):
        lines[number] = ["" if cell.data_type == "f" else _text(cell, faults) for cell in row]
        if places := [index for index, cell in enumerate(row) if cell.data_type == "f"]:
            formulas[number] = places
    return lines, formulas, faults


def _fill_in_results(
    page: Any, name: str, lines: dict[int, list[str]], formulas: dict[int, list[int]], calculated: bool
) -> list[str]:
    faults: list[str] = []
    for number, row in _rows(page, name):
        for index in formulas.get(number, ()):
            cell = row[index]
            # Programs that cannot calculate save either nothing or a zero, and ask Excel to do it on opening.
            if (cell.value is None and cell.data_type != "str") or (cell.value == 0 and not calculated):
                faults.append(f"cell {cell.coordinate} has a formula with no saved result")
            else:
                lines[number][index] = _text(cell, faults)
    return faults


def _text(cell: Any, faults: list[str]) -> str:
    if cell.value is None:
        return ""
    if cell.data_type == "e":
        faults.append(f"cell {cell.coordinate} shows the error {cell.value}")
    if not isinstance(cell.value, str):
        return cell_text(cell.value, cell.number_format or "")
    text = _ESCAPE.sub(lambda escape: chr(int(escape[1], 16)), cell.value)
    # Joins the halves of a character that was escaped as two.
    text = text.encode("utf-16", "surrogatepass").decode("utf-16")
    return unicodedata.normalize("NFC", text.replace("\ufeff", "").replace("\r\n", "\n").replace("\r", "\n")).strip()


def _squared(lines: dict[int, list[str]], name: str) -> list[tuple[int, list[str]]]:
    for cells in lines.values():
        while cells and not cells[-1]:
            cells.pop()
    width = max(map(len, lines.values()))
    if width * len(lines) > MOST_CELLS:
        raise _too_large(name)
    return [(number, cells + [""] * (width - len(cells))) for number, cells in lines.items() if cells]


def _too_large(name: str) -> Refusal:
    return Refusal(f"{name} has a sheet of more than {MOST_ROWS:,} rows or {MOST_CELLS:,} cells. Save it as CSV.")
