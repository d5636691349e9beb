"""Read a CSV file that is too large to hold, a piece at a time, to the same result as `read_table`."""

import csv
import io
import re
import tempfile
import unicodedata
from collections.abc import Generator, Iterator, Sequence
from contextlib import closing
from dataclasses import replace
from itertools import chain, islice
from pathlib import Path

from forms.errors import Refusal
from forms.receivers.sources import PIECE_ROWS, Piece, Source, source_of
from forms.tables import Table, cell_value, column_key, read_table, without_quote_padding
from forms.text_files import encoding_of
from forms.wording import counted, listed, quoted

_BLOCK_CHARACTERS = 2**18
_LONGEST_LINE = 2**20
_HEAD_LINES = 500
_SEPARATOR_LINE = re.compile(r'"?sep=', re.IGNORECASE)


def stream_table(path: Path, encoding: str | None = None) -> Source:
    """The top of the file goes through `read_table`, which finds its separator and its row of column names."""
    encoding, notes = encoding_of(path, encoding)
    with closing(_Text(path, encoding).blocks()) as blocks:
        lines = next(blocks, "").split("\n")
    head = lines[:_HEAD_LINES]
    while len(head) < len(lines) and "".join(head).count('"') % 2 and len(head) < 2 * _HEAD_LINES:
        head.append(lines[len(head)])
    with tempfile.TemporaryDirectory() as folder:
        (sample := Path(folder, path.name)).write_text("\n".join(head), encoding="utf-8")
        top = read_table(sample)
    stream = _Stream(path, encoding, replace(top, notes=[]), [*notes, *(n for n in top.notes if "title row" in n)])
    if not stream.finds_header():
        return source_of(read_table(path, encoding=encoding))
    return Source(stream.table, stream.pieces, path.stat().st_size, _cleaned)


def _cleaned(cell: str) -> str:
    return cell_value(unicodedata.normalize("NFC", cell))


class _Text:
    """One pass over a file's text, in blocks of whole lines. `done` is in bytes."""

    def __init__(self, path: Path, encoding: str) -> None:
        self._path, self._encoding = path, encoding
        self.done = 0

    def blocks(self) -> Generator[str, None, None]:
        name = self._path.name
        try:
            with self._path.open("rb") as raw, io.TextIOWrapper(raw, self._encoding) as file:
                while block := file.read(_BLOCK_CHARACTERS):
                    if len(rest := file.readline(_LONGEST_LINE)) == _LONGEST_LINE:
                        raise Refusal(f"{name} is not a table: it has a line of over a million characters.")
                    self.done = raw.tell()
                    yield (block + rest).rstrip("\x1a").replace("\ufeff", "")
        except UnicodeError:
            raise Refusal(f"{name}: the text after byte {self.done:,} is not valid {self._encoding}.") from None
        except OSError as error:
            raise Refusal(f"Cannot read {self._path}: {error.strerror}.") from None


class _Stream:
    def __init__(self, path: Path, encoding: str, table: Table, notes: list[str]) -> None:
        self._path, self._encoding, self.table, self._first_notes = path, encoding, table, notes
        self._header: list[str] = []
        self._header_number = 0

    def finds_header(self) -> bool:
        with closing(self._rows(_Text(self._path, self._encoding), 0)) as pieces:
            _, rows = next(pieces, (0, []))
        for number, cells in enumerate(rows[:_HEAD_LINES], 1):
            if tuple(filter(None, map(column_key, map(_cleaned, cells)))) == self.table.columns:
                self._header, self._header_number = list(map(_cleaned, cells)), number
                while not self._header[-1]:
                    self._header.pop()
                return True
        return False

    def pieces(self) -> Iterator[Piece]:
        name, text = self.table.name, _Text(self._path, self._encoding)
        positions = {key: index for index, key in enumerate(map(column_key, self._header)) if key}
        short: list[int] = []
        repeats: list[int] = []
        unnamed: set[int] = set()
        for first, rows in self._rows(text, self._header_number):
            numbers: Sequence[int] = range(first, first + len(rows))
            if not (columns := self._if_regular(rows, positions.get("date", 0))):
                mended = list(self._mended(first, rows, short, repeats))
                numbers = [number for number, _ in mended]
                columns = list(zip(*(cells for _, cells in mended), strict=True))
            if numbers:
                spare = set(range(len(self._header))) - set(positions.values())
                unnamed.update(index for index in spare if "".join(columns[index]).strip())
                yield Piece(numbers, {key: columns[index] for key, index in positions.items()}, text.done)
        notes = list(self._first_notes)
        if short:
            notes.append(f"{name}: cells missing from the end of row {_listed(short)} were read as blank.")
        if repeats:
            notes.append(f"{name}: skipped the column names repeated in row {_listed(repeats)}.")
        notes += (f"{name}: column {index + 1} has no name and was left out." for index in sorted(unnamed))
        self.table.notes[:] = notes

    def _rows(self, text: _Text, skip: int) -> Generator[tuple[int, list[list[str]]], None, None]:
        """Lists of rows, each with the number of its first."""
        separator, number = self.table.separator, skip + 1
        with closing(text.blocks()) as blocks:
            lines = chain.from_iterable(io.StringIO(without_quote_padding(block, separator)) for block in blocks)
            top = [line for line in islice(lines, 1) if not _SEPARATOR_LINE.match(line)]
            reader = csv.reader(chain(top, lines), delimiter=separator, skipinitialspace=True, strict=True)
            remaining = islice(reader, skip, None)
            while True:
                rows: list[list[str]] = []
                try:
                    rows.extend(islice(remaining, PIECE_ROWS))
                except csv.Error:
                    raise Refusal(
                        f"{self.table.name}, row {number + len(rows)}: "
                        'a cell opens a quote (") that is not closed at the end of the cell.'
                    ) from None
                if not rows:
                    return
                yield number, rows
                number += len(rows)

    def _if_regular(self, rows: list[list[str]], probe: int) -> list[tuple[str, ...]]:
        """The columns, unless some row is blank, ragged or the header again."""
        if set(map(len, rows)) != {len(self._header)}:
            return []
        columns = list(zip(*rows, strict=True))
        return columns if {"", self._header[probe]}.isdisjoint(map(_cleaned, set(columns[probe]))) else []

    def _mended(
        self, first: int, rows: list[list[str]], short: list[int], repeats: list[int]
    ) -> Iterator[tuple[int, list[str]]]:
        width = len(self._header)
        for number, raw in enumerate(rows, first):
            if not any(cells := list(map(str.strip, raw))):
                continue
            if extra := next(filter(None, cells[width:]), ""):
                raise Refusal(
                    f"{self.table.name}, row {number}: {quoted(extra)} lies beyond the header's "
                    f"{counted(width, 'column')}. Name its column, or put quotes around a value that holds the "
                    "separator."
                )
            if len(cells) < width:
                short.append(number)
            cells = cells[:width] + [""] * (width - len(cells))
            if cells == self._header:
                repeats.append(number)
            else:
                yield number, cells


def _listed(numbers: list[int]) -> str:
    return listed(map(str, numbers), "and")
