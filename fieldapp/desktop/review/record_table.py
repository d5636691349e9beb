"""Records as the rows of a table."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace

from fieldapp.desktop.review.record import tone_of
from fieldapp.desktop.widgets.table import Cell, Table
from forms.form import Form
from forms.lookup import Stored
from forms.summaries import shown
from sync.store.flags import Flag


def fill_with_records(
    table: Table,
    form: Form,
    records: Sequence[Stored],
    *,
    leave_out: Sequence[str] = (),
    flags: Iterable[Flag] = (),
    changed: Mapping[str, set[str]] | None = None,
    voided: Collection[str] = (),
) -> list[str]:
    """Show the fields that hold anything, routine ones first, and return their names in order."""
    flags_on = defaultdict(list)
    for flag in flags:
        flags_on[flag.record, flag.field].append(flag)
    ids, changed = {record.id for record in records}, dict(changed or {})
    if form.parent:
        # A fish that was moved to another drift shows it in the drift's number.
        link, number = form.parent.link, form.parent.number
        changed = {id: names | {number} if link in names else names for id, names in changed.items()}
    marked = {field for id, field in flags_on if id in ids} | {field for id in ids for field in changed.get(id, ())}
    used = {name for record in records for name in record.values}.difference(leave_out) | marked
    numbers = (name for name, field in form.fields.items() if field.advance and not field.group)
    first = ("date", "crew", *numbers, *((form.parent.number,) if form.parent else ()), "time")
    names = [
        name
        for name in dict.fromkeys((*first, *form.routine_fields(), *form.fields))
        if name in used and name in form.fields
    ]

    def cell(record: Stored, name: str) -> Cell:
        value, field = record[name], form.fields[name]
        is_number = type(value) in (int, float) and not field.codes
        text = f"{value:.10g}" if is_number else shown(replace(field, unit=""), value, form.study)
        tone = tone_of(flags_on.get((record.id, name), [])) or ("info" if name in changed.get(record.id, ()) else None)
        if record.id in voided and name == names[0]:
            text, tone = f"Voided {text}", "error"
        return Cell(text, value if is_number else None, tone)

    headings = [
        form.fields[name].label + f" ({form.fields[name].unit})" * bool(form.fields[name].unit) for name in names
    ]
    table.fill([*headings, "Entered by"], ((r.id, [*(cell(r, name) for name in names), r.entered_by]) for r in records))
    return names
