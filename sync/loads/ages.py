"""Scale ages, which become ordinary corrections of the fish that they were read from."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from forms.errors import Refusal
from forms.labs.cells import place_of, refuse, typed_rows, unused_columns
from forms.lookup import Stored
from forms.programmes.samples import FISH_FORMS
from sync.loads.outcome import Files, Finding, Outcome, key_text
from sync.roles import Role
from sync.store import Store, editing
from sync.store.records import Records

_KEY = ("date", "crew", "scale_card", "fish_number")
_RESULTS = ("age", "age_error")
_Key = tuple[str, ...]


def load_ages(store: Store, files: Files) -> Outcome:
    outcome = Outcome("ages")
    with store.transaction():
        store.require(Role.OFFICE, "load scale ages")
        rows = _rows(store, files, outcome.notes)
        outcome.read = len(rows)
        fish: dict[_Key, list[Stored]] = defaultdict(list)
        for record in _carded_fish(store, {store.study.season.year_of(values["date"]) for _, values in rows.values()}):
            fish[_key(record.values)].append(record)

        for key, (place, values) in rows.items():
            found, text = fish.get(key, []), key_text(*map(values.get, _KEY))
            if not found:
                outcome.findings.append(Finding("no_field_record", text, place, message="No fish has this position."))
            elif len(found) > 1:
                message = "More than one fish has this position, so none was aged."
                outcome.findings += [
                    Finding("several_field_records", text, place, r.form, r.id, message) for r in found
                ]
            elif objection := _objection(store, found[0], values):
                outcome.findings.append(Finding(objection[0], text, place, found[0].form, found[0].id, objection[1]))
            elif new := {name: values[name] for name in _RESULTS if values[name] and not found[0][name]}:
                try:
                    editing.edit(store, found[0].form, found[0].id, new, f"Scale ages: {place}")
                except Refusal as refusal:
                    raise Refusal(f"No ages were loaded, because of {place}. {refusal}") from None
                outcome.added += 1
        outcome.findings += [
            Finding("no_result", key_text(*map(r.values.get, _KEY)), "", r.form, r.id, "Its scales have no reading.")
            for key, found in fish.items()
            for r in found
            if not any(r[name] or (key in rows and rows[key][1][name]) for name in _RESULTS)
        ]
    return outcome


def _rows(store: Store, files: Files, notes: list[str]) -> dict[_Key, tuple[str, dict[str, Any]]]:
    own = store.forms["harvest_sample"].fields
    fields = {name: replace(own[name], required=name in _KEY) for name in (*_KEY, *_RESULTS)}
    rows: dict[_Key, tuple[str, dict[str, Any]]] = {}
    faults = []
    for table, reading in files.tables(store.study):
        if not set(_RESULTS) & set(table.columns):
            raise Refusal(f"{table.name} has no column age or age_error.")
        notes += table.notes + unused_columns(table, fields)
        for row, values in typed_rows(table, fields, reading):
            place, first = rows.setdefault(_key(values), (place_of(table, row), values))
            if any(first[name] != values[name] for name in _RESULTS):
                faults.append(f"{place_of(table, row)} gives the fish of {place} another reading.")
    refuse(faults)
    return rows


def _key(values: dict[str, Any]) -> _Key:
    return tuple(str(values.get(name)).casefold() for name in _KEY)


def _carded_fish(store: Store, years: set[int]) -> Iterator[Stored]:
    records = Records(store)
    for year in sorted(years):
        for form in FISH_FORMS:
            yield from (r for r in records.in_season(form, year) if r["scale_card"] and r["fish_number"])


def _objection(store: Store, fish: Stored, lab: dict[str, Any]) -> tuple[str, str] | None:
    """Why this reading must be left to a person, if it must."""
    record = store.merged(fish.form, fish.id)
    for name in _RESULTS:
        if name in record.conflicts:
            return "differs", f"The {name} of this fish is in conflict. Settle that first."
        if lab[name] and lab[name] != fish[name]:
            both = f"The file's {name} is {lab[name]}, and the fish keeps {fish[name] or 'a blank'}."
            if any(change.fields.get(name) == lab[name] for change in record.applied):
                return "corrected_since", both
            if fish[name]:
                return "differs", both
    if fish["age"] and not lab["age"] and lab["age_error"] and not fish["age_error"]:
        return "differs", f"The file has the error {lab['age_error']} and no age, and the fish keeps {fish['age']}."
    return None
