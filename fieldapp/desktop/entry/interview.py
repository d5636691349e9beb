"""An interview, with what the party caught on the same screen."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from PySide6.QtCore import Qt

from fieldapp.desktop.entry.draft import Draft
from fieldapp.desktop.entry.screen import CORRECTED, UNDONE, EntryScreen
from fieldapp.desktop.entry.sheet import make_input
from fieldapp.desktop.widgets.basics import Button, Caption
from fieldapp.desktop.widgets.flow import Row
from fieldapp.desktop.widgets.record_list import Line
from forms.fields import as_text
from forms.form import Checked
from forms.lookup import Stored
from forms.problems import Problem
from sync.store import editing, entering

CATCH = "creel_catch"
_PARTY = ("location", "section", "angler_type", "boat_type", "completed_trip", "hours_fished")
_GIVEN = ("date", "crew", "interview_number", "species", "comment")
_SHORT_CAPTIONS = {"adipose_clipped": "Clipped"}


def _catches(values: dict[str, str]) -> dict[str, dict[str, str]]:
    """A catch's boxes are named `FIELD/SPECIES`."""
    catches: dict[str, dict[str, str]] = {}
    for name, text in values.items():
        field, _, species = name.partition("/")
        if species:
            catches.setdefault(species, {})[field] = text
    return catches


class InterviewScreen(EntryScreen):
    rows = (("location",), ("angler_type", "boat_type"), ("completed_trip", "hours_fished", "anglers"))

    def add_parts(self) -> None:
        self._study = self.form.study.on(self.session.today())
        self._catch_form = self.session.records.forms[CATCH]
        self._catch_fields = {
            n: f for n, f in self._catch_form.shown_fields(self.session.today()).items() if n not in _GIVEN
        }
        self._lines: dict[str, Row] = {}
        self.species_buttons = {
            code: Button(species.name, partial(self._toggle, code), "choice", f"Caught {species.name}")
            for code, species in self._study.species.items()
        }
        for button in self.species_buttons.values():
            button.setCheckable(True)
        self.sheet.add_widget(Row(Caption("Caught"), *self.species_buttons.values()))
        self.party_button = Button(
            "Save, same\nparty", self._save_for_party, name="Save, then the same party's next angler"
        )
        self.actions_row.insertWidget(0, self.party_button)
        self.bind(self.party_button, "F6")
        self._party_goes_on = False

    def fresh_values(self) -> dict[str, str]:
        """Most trips are met at the ramp, so the last answer stands, in plain view, until it is changed."""
        values = super().fresh_values()
        earlier = self.session.records.day(self.form.name, values["date"], self.shift.crew).records
        return values | ({"completed_trip": "true"} if earlier and earlier[-1]["completed_trip"] else {})

    def record_values(self, id: str) -> dict[str, str]:
        values = super().record_values(id)
        for species, catch in self._saved_catches(id).items():
            values |= {f"{n}/{species}": as_text(catch[n]) for n in self._catch_fields if catch[n] is not None}
        return values

    def react(self, name: str) -> None:
        if name == "angler_type" and self._is_on_shore():
            self.sheet.put(boat_type="")

    def problems(self, result: Checked) -> list[Problem]:
        found = list(result.problems)
        interview = Stored(self.form.name, self.draft.record, {**result.values})
        for species, typed in _catches(self.draft.values).items():
            given = {name: result.values.get(name) for name in _GIVEN[:3]} | {"species": species}
            for problem in self._catch_form.check({**typed, **given}, parent=interview).problems:
                if problem.field in self._catch_fields:
                    found.append(replace(problem, field=f"{problem.field}/{species}"))
                elif problem.field == "interview_number" and not any(p.field == problem.field for p in found):
                    found.append(problem)
        return found

    def show_values(self) -> None:
        caught = _catches(self.draft.values)
        for species in caught.keys() - self._lines.keys():
            self._add_line(species)
        for species, line in self._lines.items():
            line.setVisible(species in caught)
        super().show_values()

    def checked(self, result: Checked) -> None:
        for species, button in self.species_buttons.items():
            button.setChecked(species in self._lines and not self._lines[species].isHidden())
        if boat := self.sheet.inputs.get("boat_type"):
            boat.setEnabled(not self._is_on_shore() or bool(boat.value()))
        self.party_button.setVisible(not self.correcting)

    def store_new(self, draft: Draft) -> tuple[str, Callable[[], object]]:
        id, take_back = super().store_new(draft)
        for species, typed in _catches(draft.values).items():
            self._add_catch(id, species, typed)
        return id, take_back

    def store_correction(self, draft: Draft, reason: str = CORRECTED) -> Callable[[], object]:
        store, saved = self.session.store, self._saved_catches(draft.record)
        take_backs = [super().store_correction(draft, reason)]
        now = _catches(draft.values)
        for species, changes in _catches(draft.differences()).items():
            if species not in saved:
                if species in now:
                    id = self._add_catch(draft.record, species, now[species])
                    take_backs.append(partial(editing.void, store, CATCH, id, UNDONE))
            elif species not in now:
                editing.void(store, CATCH, id := saved[species].id, reason)
                take_backs.append(partial(editing.restore, store, CATCH, id, UNDONE))
            else:
                before = store.merged(CATCH, id := saved[species].id)
                editing.edit(store, CATCH, id, changes, reason, confirmed=True)
                take_backs.append(partial(entering.revert, store, CATCH, id, before, store.merged(CATCH, id), UNDONE))
        return lambda: [take_back() for take_back in take_backs]

    def start_next(self, carried: dict[str, str] | None = None) -> None:
        party = {name: text for name, text in self.draft.values.items() if name in _PARTY}
        goes_on, self._party_goes_on = self._party_goes_on, False
        super().start_next(party if goes_on else carried)

    def line_for(self, record: Stored) -> Line:
        line, catches = super().line_for(record), self._saved_catches(record.id).values()
        kept, released = (sum(catch[name] or 0 for catch in catches) for name in ("kept", "released"))
        caught = f"kept {kept}, released {released}" if catches else "no catch"
        return line._replace(detail=" · ".join(filter(None, (record["time"], caught))))

    def _save_for_party(self) -> None:
        # If a warning stops the save, the party still goes on once it is confirmed.
        self._party_goes_on = True
        if not self.save() and not self.confirm_button.isVisible():
            self._party_goes_on = False

    def _is_on_shore(self) -> bool:
        tallies = [
            t for t in self._study.creel.tallies.values() if t.angler_type == self.sheet.values().get("angler_type", "")
        ]
        has_boats = any(tally.boats for tally in self._study.creel.tallies.values())
        return has_boats and bool(tallies) and not any(tally.boats for tally in tallies)

    def _toggle(self, species: str) -> None:
        """A line with any fish on it is never removed by one tap: its numbers must go to zero first."""
        typed = _catches(self.draft.values).get(species)
        if typed and all(text == "0" for text in typed.values()):
            self.touch(**{f"{name}/{species}": "" for name in typed})
        elif not typed:
            self.touch(**{f"kept/{species}": "0", f"released/{species}": "0"})
        self.show_values()
        if species in _catches(self.draft.values):
            self.sheet.inputs[f"kept/{species}"].setFocus(Qt.FocusReason.OtherFocusReason)
        self.check()

    def _add_line(self, species: str) -> None:
        inputs = {}
        for name, field in self._catch_fields.items():
            short = replace(field, label=_SHORT_CAPTIONS.get(name, field.label), required=False)
            inputs[f"{name}/{species}"] = widget = make_input(name, short, self._study, self.session.today())
            widget.setAccessibleName(f"{self._name_of(species)}: {field.label}")
        self._lines[species] = self.sheet.add_row(inputs, Caption(self._name_of(species)))
        self.sheet.optional |= inputs.keys()

    def _name_of(self, species: str) -> str:
        return self._study.code_list("species").get(species, species)

    def _saved_catches(self, interview: str) -> dict[str, Stored]:
        return {catch["species"]: catch for catch in self.session.records.find(CATCH, interview_id=interview)}

    def _add_catch(self, interview: str, species: str, typed: dict[str, str]) -> str:
        return editing.add(
            self.session.store, CATCH, {**typed, "species": species, "interview_id": interview}, confirmed=True
        )
