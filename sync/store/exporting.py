"""A form's live records as a plain table."""

import json
from collections.abc import Iterator
from typing import Any

from forms.lookup import Stored
from sync.store.records import Records
from sync.store.store import Store


def export_columns(store: Store, form_name: str) -> list[str]:
    """The id, the form's fields, and any fields carried from another version of the study or the app."""
    form = store.forms.named(form_name)
    columns = ["id", *form.fields, *([form.parent.link] if form.parent else ())]
    carried = store.database.query(f'SELECT DISTINCT other_fields FROM "{form.name}" WHERE other_fields IS NOT NULL')
    return columns + sorted({name for (text,) in carried for name in json.loads(text)} - set(columns))


def export_rows(store: Store, form_name: str, year: int | None = None) -> Iterator[dict[str, Any]]:
    """Live records by date, crew and order of entry. Read them inside `store.snapshot()` to see one moment."""
    form = store.forms.named(form_name)
    dates = store.study.season.whole_year(year) if year else (None, None)
    return map(export_row, Records(store).between(form.name, *dates))


def export_row(record: Stored) -> dict[str, Any]:
    others = (record.other_fields or {}).items()
    carried = {name: json.dumps(value) if isinstance(value, list | dict) else value for name, value in others}
    return {**carried, **record.values, "id": record.id}
