"""A season as one zip file that can be understood without the app."""

import hashlib
import io
import zipfile
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from forms.dictionary import Entry, Meaning, code_meanings, column_entries
from forms.errors import Refusal
from forms.tables import write_csv
from forms.wording import counted
from sync.files import write_export
from sync.store.export_formats import with_positions_lined_up
from sync.store.exporting import export_columns, export_rows
from sync.store.store import Store

ARCHIVE_FORMAT = 1
_README = """\
fieldapp-archive {version}

Field records of the {year} season, {first} to {last}, written by fieldapp.

Each form's live records are in the CSV file of its name. Voided records and
the history of changes are not here: a backup of the store has those.

dictionary.csv  every column: its meaning, type, unit, limits and code list
codes.csv       what each code means
contents.csv    each form's number of records, and its file's SHA-256

The files are UTF-8. Dates are year-month-day and times are local ({zone}).
A blank is a missing value. Read text columns as text, or codes such as 06 and
ages such as 1.0 will lose their zeros. Text that starts with = + - or @ has an
apostrophe put before it, so that no spreadsheet runs it.
"""


def archive_season(store: Store, year: int, path: Path) -> list[str]:
    """Write the archive, whole or not at all, and return what to tell the user."""
    first, last = store.study.season.whole_year(year)
    packed = io.BytesIO()
    entries: list[Entry] = []
    contents: list[tuple[str, int, str]] = []
    notes = []
    with store.snapshot(), zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, form in store.forms.items():
            if rows := list(export_rows(store, name, year)):
                columns = export_columns(store, name)
                archive.writestr(f"{name}.csv", content := _csv(columns, with_positions_lined_up(columns, rows)))
                contents.append((f"{name}.csv", len(rows), hashlib.sha256(content).hexdigest()))
                entries += column_entries(form, columns, first)
            ((undated,),) = store.database.query(f'SELECT COUNT(*) FROM "{name}" WHERE date IS NULL')
            if undated:
                notes.append(f"Left out {counted(undated, f'{name} record')} with no date, and so no season.")
        if not contents:
            raise Refusal(f"The store has no records of the {year} season, so no archive was written.")
        archive.writestr("dictionary.csv", _csv(Entry._fields, entries))
        archive.writestr("codes.csv", _csv(Meaning._fields, code_meanings(store.study, entries, first)))
        archive.writestr("contents.csv", _csv(("file", "records", "sha256"), contents))
        readme = _README.format(version=ARCHIVE_FORMAT, year=year, first=first, last=last, zone=store.study.time_zone)
        archive.writestr("README.txt", readme)
    write_export(path, packed.getvalue())
    records = counted(sum(count for _, count, _ in contents), "record")
    return [f"Wrote {records} of {counted(len(contents), 'form')} to {path}.", *notes]


def _csv(columns: Sequence[str], rows: Iterable[Mapping[str, object] | Sequence[object]]) -> bytes:
    text = io.StringIO()
    write_csv(text, columns, rows)
    return text.getvalue().encode()
