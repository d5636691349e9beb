"""Turning a file's rows into rows of a form's own fields, remembering where each value came from."""

from collections import Counter
from dataclasses import dataclass

from forms.catalogue import Catalogue
from forms.fields import Number
from forms.form import Form
from forms.mappings.checking import forms_of
from forms.mappings.model import Mapping, Source, Wide
from forms.mappings.units import converted
from forms.tables import Row, Table, column_key
from forms.values import parse_date, parse_whole
from forms.wording import counted, listed, quoted


@dataclass(frozen=True, slots=True)
class MappedRow(Row):
    origins: dict[str, tuple[str, str]]
    """For each field, the file's column and what it held."""
    unread: dict[str, str]
    """Why a field's value could not be made."""


def apply_mapping(mapping: Mapping, forms: Catalogue, table: Table) -> list[tuple[Form, Table]]:
    """A table for each form, parents first. The file must have no `column_problems`."""
    form, wide_form = forms_of(mapping, forms)
    notes = list(table.notes)
    kept = _filtered(mapping, table, notes)
    rows = [_extended(MappedRow(row.number, {}, {}, {}), form, mapping.fields, table, row) for row in kept]
    own = Table(table.name, tuple(mapping.fields), list(rows), notes)
    if not (wide := mapping.wide):
        return [(form, own)]

    inherited = wide_form.parent.inherited if wide_form.parent and wide_form is not form else mapping.fields
    shared = [name for name in inherited if name in mapping.fields]
    spread: list[Row] = []
    for row, made in zip(kept, rows, strict=True):
        base = MappedRow(
            row.number,
            {name: made.cells[name] for name in shared},
            {name: made.origins[name] for name in shared},
            {name: made.unread[name] for name in shared if name in made.unread},
        )
        spread += [_extended(base, wide_form, sources, table, row) for sources in _wide_sources(wide, row)]
    if passed := len(kept) * len(wide.columns) - len(spread):
        which = listed(["blank", *map(quoted, wide.skip)])
        notes.append(f"{table.name}: no {wide_form.name} was made for {counted(passed, 'wide cell')} ({which}).")
    columns = (*shared, *wide.fields, wide.heading_to, wide.cell_to)
    if wide_form is not form:
        return [(form, own), (wide_form, Table(table.name, columns, spread, []))]
    used = {row.number for row in spread}
    if empty := [str(row.number) for row in kept if row.number not in used]:
        notes.append(f"{table.name}: row {listed(empty, 'and')} made no record at all.")
    return [(form, Table(table.name, columns, spread, notes))]


def _wide_sources(wide: Wide, row: Row) -> list[dict[str, Source]]:
    return [
        {**wide.fields, wide.heading_to: Source(constant=meaning), wide.cell_to: Source(column=column)}
        for column, meaning in wide.columns.items()
        if not _is_among(row.cells[column_key(column)], ["", *wide.skip])
    ]


def _is_among(text: str, listed_values: list[str]) -> bool:
    return _folded(text) in map(_folded, listed_values)


def _folded(text: str) -> str:
    """Spreadsheets change case, spacing and leading zeros, so none of those tells two values apart."""
    text = " ".join(text.casefold().split())
    return text.lstrip("0") or "0" if text.isdigit() else text


def _filtered(mapping: Mapping, table: Table, notes: list[str]) -> list[Row]:
    tests = [(column_key(column), values, True) for column, values in mapping.only.items()]
    tests += [(column_key(column), values, False) for column, values in mapping.skip.items()]
    kept, reasons = [], Counter[str]()
    for row in table.rows:
        failed = [column for column, values, wanted in tests if _is_among(row.cells[column], values) != wanted]
        if failed:
            reasons[f"{failed[0]} {quoted(row.cells[failed[0]])}"] += 1
        else:
            kept.append(row)
    if reasons:
        why = listed((f"{number:,} with {reason}" for reason, number in reasons.items()), "and")
        notes.append(f"{table.name}: the mapping left out {counted(reasons.total(), 'row')}: {why}.")
    return kept


def _extended(base: MappedRow, form: Form, sources: dict[str, Source], table: Table, row: Row) -> MappedRow:
    made = MappedRow(row.number, dict(base.cells), dict(base.origins), dict(base.unread))
    for name, source in sources.items():
        columns = {part: column_key(column) for part, column in source.parts.items()}
        parts = {part: row.cells[column] for part, column in columns.items()}
        held = " ".join(parts.values()).strip()
        made.origins[name] = (" + ".join(columns.values()) or f"{name} (set by the mapping)", source.constant or held)
        try:
            if source.column is not None:
                made.cells[name] = _from_column(form, name, source, table, held)
            elif parts:
                made.cells[name] = _joined(parts) if held else ""
            else:
                made.cells[name] = str(row.number) if source.row_number else (source.constant or "").strip()
        except ValueError as reason:
            made.cells[name], made.unread[name] = "", f"{quoted(held)} {reason}."
    return made


def _from_column(form: Form, name: str, source: Source, table: Table, text: str) -> str:
    if text in source.values:
        return source.values[text]
    meanings = {meaning for value, meaning in source.values.items() if _folded(value) == _folded(text)}
    if len(meanings) > 1:
        raise ValueError("matches more than one of the mapping's values")
    if meanings:
        return meanings.pop()
    field, converts = form.fields.get(name), source.unit or source.decimals is not None
    if converts or isinstance(field, Number):
        table.check_decimal_mark(text)
    return converted(text, source.unit, field.unit, source.decimals) if text and field and converts else text


def _joined(parts: dict[str, str]) -> str:
    if "freshwater" in parts:
        years = (parts["freshwater"], parts["saltwater"])
        age = ".".join("x" if _is_among(part, ["", "x", "NA"]) else str(parse_whole(part)) for part in years)
        return "" if age == "x.x" else age
    if blank := [part for part, text in parts.items() if not text]:
        raise ValueError(f"lacks its {listed(blank, 'and')}")
    if "hour" in parts:
        return f"{parse_whole(parts['hour'])}:{parse_whole(parts['minute']):02}"
    if "month" in parts:
        return parse_date(f"{parts['month']}/{parts['day']}/{parts['year']}", "mdy").isoformat()
    return f"{parts['day']}/{parts['year']}"
