"""A data map's lines as tables. A row's number is its line in the file."""

import datetime as dt
import re
from collections.abc import Iterator
from pathlib import Path

from forms.data_maps.layouts import MAPS, DataMap, Derived, Stored
from forms.errors import Refusal
from forms.spellings import plainly
from forms.study import Study
from forms.tables import Row, Table
from forms.text_files import read_text
from forms.wording import counted, listed, quoted

MOST_PROBLEMS = 200


def read_data_map(path: Path, data_map: DataMap, study: Study, *, encoding: str | None = None) -> dict[str, Table]:
    """A table for each form that the file holds, parents first, or a refusal that lists what cannot be read."""
    text, notes = read_text(path, encoding=encoding)
    return parse_data_map(text, path.name, data_map, study, notes)


def parse_data_map(text: str, name: str, data_map: DataMap, study: Study, notes: list[str]) -> dict[str, Table]:
    rows = list(data_map_rows(text, name, data_map, study, notes))
    if not data_map.parent:
        return {data_map.form: Table(name, data_map.fields, rows, notes)}
    problems: list[str] = []
    parents, children = _split(data_map, rows, problems)
    if problems:
        raise refusal(name, problems, "nothing was imported")
    return {
        data_map.parent: Table(name, data_map.parent_key + data_map.parent_fields, parents, notes),
        data_map.form: Table(name, data_map.own_fields, children, []),
    }


def data_map_rows(text: str, name: str, data_map: DataMap, study: Study, notes: list[str]) -> Iterator[Row]:
    """Each line in turn. Any refusal comes at the end, and so do additions to `notes`."""
    _check_kind(name, data_map, text)
    reader = _Reader(data_map, study, text)
    for number, line in _lines(text):
        if (row := reader.row(number, line)) and not reader.problems:
            yield row
        if len(reader.problems) >= MOST_PROBLEMS:
            break
    if reader.problems:
        raise refusal(name, reader.problems, "nothing was imported")
    notes += [
        f"{name}: {cell} is not stored, and on {counted(len(numbers), 'line')} it differs from what the record and "
        f"the study give, which an export will write. Line {numbers[0]} {example}."
        for cell, (example, numbers) in reader.unexpected.items()
    ]


def _lines(text: str) -> Iterator[tuple[int, str]]:
    """The lines that are not blank, without a second copy of a file of millions."""
    for number, found in enumerate(re.finditer("(?m)^.*$", text), 1):
        if found[0].strip():
            yield number, found[0]


def refusal(subject: str, problems: list[str], outcome: str) -> Refusal:
    count = f"{'at least ' if len(problems) >= MOST_PROBLEMS else ''}{counted(len(problems), 'problem')}"
    return Refusal("\n  ".join([f"{subject} has {count}, so {outcome}:", *problems[:MOST_PROBLEMS]]))


def _cell_count(data_map: DataMap) -> int:
    return sum(len(entry.spans) for entry in data_map.entries)


def _has_shape(data_map: DataMap, line: str) -> bool:
    cells, count = line.split(","), _cell_count(data_map)
    return len(cells) >= count - data_map.optional_cells and not "".join(cells[count:]).strip()


def _has_commas_of(data_map: DataMap, line: str) -> bool:
    due = [last for entry in data_map.entries for _, last in entry.spans]
    return [column for column, letter in enumerate(line) if letter == ","] in (due, due[:-1])


def _check_kind(name: str, data_map: DataMap, text: str) -> None:
    """One message serves better than one a line when the whole file is something else."""
    number, first = next(_lines(text), (0, ""))
    if not number:
        raise Refusal(f"{name} is empty.")
    start = f"{name} is not laid out as the {data_map.title}: line {number}"
    if "," in first and not any(letter.isdigit() for letter in first):
        raise Refusal(f"{start} holds column names. Import it as CSV.")
    for other in MAPS:
        if other is not data_map and _has_commas_of(other, first):
            raise Refusal(f"{start} looks like the {other.title}, for {other.form}.")
    if not any(_has_shape(data_map, line) for _, line in _lines(text)):
        found = counted(first.rstrip().removesuffix(",").count(",") + 1, "cell")
        raise Refusal(f"{start} ends at column {len(first)} with {found}, and the map has {_cell_count(data_map)}.")


class _Reader:
    def __init__(self, data_map: DataMap, study: Study, text: str) -> None:
        self.study = study
        self.problems: list[str] = []
        self.unexpected: dict[str, tuple[str, list[int]]] = {}
        self._names = [entry.name for entry in data_map.entries for _ in entry.spans]
        # Where other lines go on, one that stops early may have been cut inside its last value.
        most = len(self._names) + data_map.final_comma
        is_full = any(line.count(",") + 1 >= most for _, line in _lines(text))
        self._fewest = most if is_full else len(self._names) - data_map.optional_cells
        self._stored: list[tuple[Stored, slice]] = []
        self._derived: list[tuple[Derived, int]] = []
        position = 0
        for entry in data_map.entries:
            if isinstance(entry, Stored):
                self._stored.append((entry, slice(position, position + len(entry.spans))))
            else:
                self._derived.append((entry, position))
            position += len(entry.spans)

    def row(self, number: int, line: str) -> Row | None:
        cells, count = line.split(","), len(self._names)
        if len(cells) < self._fewest:
            missing = self._names[len(cells)] if len(cells) < count else "the final comma"
            self.problems.append(f"line {number}, column {len(line) + 1}: the line ends before {missing}.")
            return None
        if extra := [index for index in range(count, len(cells)) if cells[index].strip()]:
            text = quoted(cells[extra[0]].strip())
            self.problems.append(f"{_place(number, cells, extra[0])}: {text} lies beyond the map's {count} cells.")
            return None
        cells += [""] * (count - len(cells))
        values: dict[str, str] = {}
        study, before = self.study, len(self.problems)
        for entry, place in self._stored:
            own = cells[place]
            try:
                if "".join(own).strip():
                    values.update(zip(entry.fields, entry.spelling.read(own, study), strict=True))
                else:
                    values.update(dict.fromkeys(entry.fields, entry.spelling.blank()))
            except ValueError as reason:
                text = quoted(",".join(cell.strip() for cell in own))
                self.problems.append(f"{_place(number, cells, place.start)} ({entry.name}): {text} {reason}.")
            if entry.fields == ("date",) and values.get("date"):
                study = study.on(dt.date.fromisoformat(values["date"]))
        if len(self.problems) > before:
            return None
        if values["date"]:
            self._compare_derived(number, cells, values, study)
        return Row(number, values)

    def _compare_derived(self, number: int, cells: list[str], values: dict[str, str], study: Study) -> None:
        for entry, position in self._derived:
            found, due = cells[position].strip(), entry.text(values, study)
            if found and plainly(found) != plainly(due):
                example = f"has {quoted(found)}, not {quoted(due) if due else 'a blank'}"
                cell = f"column {entry.spans[0][0]} ({entry.name})"
                self.unexpected.setdefault(cell, (example, []))[1].append(number)


def _place(number: int, cells: list[str], position: int) -> str:
    return f"line {number}, column {sum(len(cell) + 1 for cell in cells[:position]) + 1}"


def _split(data_map: DataMap, rows: list[Row], problems: list[str]) -> tuple[list[Row], list[Row]]:
    """Each parent once, from its first line, and a child for every line that says more than its parent."""
    parents: dict[tuple[object, ...], Row] = {}
    children, own_fields = [], data_map.own_fields
    for row in rows:
        parent = Row(row.number, {name: row.cells[name] for name in data_map.parent_key + data_map.parent_fields})
        first = parents.setdefault(tuple(plainly(row.cells[name]) for name in data_map.parent_key), parent)
        if differing := list(_differences(first, parent)):
            problems.append(
                f"line {row.number}: it repeats the {data_map.parent} of line {first.number}, "
                f"but with {listed(differing, 'and')}."
            )
        if any(row.cells[name] for name in own_fields if name not in data_map.parent_key):
            children.append(Row(row.number, {name: row.cells[name] for name in own_fields}))
    return list(parents.values()), children


def _differences(first: Row, again: Row) -> Iterator[str]:
    for name, text in again.cells.items():
        if plainly(text) != plainly(first.cells[name]):
            yield f"{name} {quoted(text)} for {quoted(first.cells[name])}"
