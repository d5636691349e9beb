"""Guessing which of a file's columns belong to which of a form's fields."""

from difflib import SequenceMatcher

from forms.form import Form
from forms.tables import Table, column_key

_LEAST_LIKENESS = 0.8
_OTHER_NAMES = {
    "date": ("sample_date", "count_date", "date_start", "survey_date"),
    "crew": ("sampler", "samplers", "team", "observer"),
    "site": ("location", "station"),
    "species": ("spp", "sp", "species_code"),
    "sex": ("gender",),
    "length_mm": ("len", "mef", "metf"),
    "count": ("fish_count", "total", "passage"),
    "comment": ("notes", "note", "remarks"),
    "latitude": ("lat",),
    "longitude": ("lon", "long", "lng"),
}


def suggest(form: Form, table: Table) -> dict[str, str]:
    """A likely column for each field that has one. No column is offered twice."""
    scored = []
    for name, field in form.fields.items():
        names = {name, column_key(field.label), column_key(f"{field.label} {field.unit}"), *_OTHER_NAMES.get(name, ())}
        for column in table.columns:
            # `length_cm` is much like `length_mm`, and would load every fish at a tenth of its size.
            if field.unit and column not in names:
                continue
            likeness = max(SequenceMatcher(None, column, known).ratio() for known in names) + (column == name)
            if likeness >= _LEAST_LIKENESS:
                scored.append((-likeness, name, column))
    chosen: dict[str, str] = {}
    for _, name, column in sorted(scored):
        if name not in chosen and column not in chosen.values():
            chosen[name] = column
    return chosen
