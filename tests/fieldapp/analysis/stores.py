"""Putting records into real stores."""

from pathlib import Path

from forms.study import read_study_text
from forms.tables import read_table, write_csv
from sync.changes import new_change
from sync.store import log
from sync.store.importing import import_table


def load(store, form, rows):
    """Import rows as a user would, from a CSV file, and return the new ids."""
    rows = [{"crew": "AB"} | row for row in rows]
    path = Path(store.database.location).with_name(f"{form}.csv")
    with path.open("w", encoding="utf-8", newline="") as file:
        write_csv(file, list(dict.fromkeys(column for row in rows for column in row)), rows)
    return import_table(store, form, read_table(path), allow_clashes=True).added


def corrupt(store, form, id, **fields):
    """Set values that no form would accept, as a merge from another version of the app can."""
    with store.transaction():
        change = new_change(store.device, form, id, fields, "someone", store.merged(form, id).head_ids(fields))
        log.write(store, "2024", [change])


def study_with(folder, text):
    """The built-in study with more tables."""
    path = folder / "study.toml"
    path.write_text(f"{read_study_text('kenai-chinook')}\n{text}", encoding="utf-8")
    return path


def noted(run, *words):
    return any(all(word in note for word in words) for note in run.result.notes)
