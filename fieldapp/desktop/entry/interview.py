"""An interview, with what the party caught on the same screen."""

from dataclasses import replace
from functools import partial

from fieldapp.desktop.entry import writing
from fieldapp.desktop.entry.draft import Draft
from fieldapp.desktop.entry.screen import EntryScreen
from fieldapp.desktop.entry.sheet import make_input
from fieldapp.desktop.entry.writing import CORRECTED, UNDONE, TakeBack
from fieldapp.desktop.widgets.basics import Button, Caption
from fieldapp.desktop.widgets.flow import Row
from fieldapp.desktop.widgets.inputs import Bounce
from fieldapp.desktop.widgets.record_list import Line
from forms.fields import as_text
from forms.form import Checked
from forms.lookup import Stored
from forms.problems import Problem
from sync.store import editing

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
        self._party_goes_on = ""
        """The draft whose party has another angler."""
        self._toggled = {code: Bounce() for code in self.species_buttons}

    def fresh_values(self) -> dict[str, str]:
        """Most trips are met at the ramp, so the last answer stands, in plain view, until it is changed."""
        values = super().fresh_values()
        earlier = self.session.records.day(self.form.name, values["date"], self.shift.crew).records
        date = self.session.today()
        if not earlier and (day := self.form.study.on(date).creel.schedule.get(date)) and day.locations:
            values["location"] = day.locations[0]
        return values | ({"completed_trip": "true"} if earlier and earlier[-1]["completed_trip"] else {})

    def record_values(self, id: str) -> dict[str, str]:
        values = super().record_values(id)
        for species, catch in self._saved_catches(id).items():
            values |= {f"{n}/{species}": as_text(catch[n]) for n in self._catch_fields if catch[n] is not None}
        return values

    def opened(self, id: str) -> Draft:
        draft, store = super().opened(id), self.session.store
        for catch in self._saved_catches(id).values():
            draft.seen += [change.id for change in store.merged(CATCH, catch.id).applied]
        return draft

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

    def store_new(self, draft: Draft) -> tuple[str, TakeBack]:
        id, take_back = super().store_new(draft)
        for species, typed in _catches(draft.values).items():
            self._add_catch(id, species, typed)
        return id, take_back

    def store_correction(self, draft: Draft, reason: str = CORRECTED) -> TakeBack:
        store, take_backs = self.session.store, [super().store_correction(draft, reason)]
        # A catch that arrived by sync since the interview was opened is left as it is.
        saved = {
            catch["species"]: catch.id
            for catch in self.session.records.find(CATCH, interview_id=draft.record)
            if store.merged(CATCH, catch.id).applied[0].id in draft.seen
        }
        now, changes = _catches(draft.values), _catches(draft.differences())
        for species in dict.fromkeys((*now, *changes)):
            if species in saved and species in now:
                typed = changes.get(species, {})
                take_backs.append(writing.correct(store, CATCH, saved[species], typed, draft.seen, reason))
            elif species in saved:
                take_backs.append(writing.void(store, CATCH, saved[species], reason))
            elif species in now and species in changes:
                id = self._add_catch(draft.record, species, now[species])
                take_backs.append(partial(editing.void, store, CATCH, id, UNDONE))
        return writing.together(store, *take_backs)

    def carried_from(self, saved: Draft) -> dict[str, str]:
        party = {name: text for name, text in saved.values.items() if name in _PARTY}
        return party if saved.record == self._party_goes_on else {}

    def line_for(self, record: Stored) -> Line:
        line, catches = super().line_for(record), self._saved_catches(record.id).values()
        kept, released = (sum(catch[name] or 0 for catch in catches) for name in ("kept", "released"))
        caught = f"kept {kept}, released {released}" if catches else "no catch"
        return line._replace(detail=" · ".join(filter(None, (record["time"], caught))))

    def _save_for_party(self) -> None:
        # If a warning stops the save, the party still goes on once it is confirmed.
        self._party_goes_on = self.draft.record
        if not self.save() and not self.confirm_button.isVisible():
            self._party_goes_on = ""

    def _is_on_shore(self) -> bool:
        tallies = [
            t for t in self._study.creel.tallies.values() if t.angler_type == self.sheet.values().get("angler_type", "")
        ]
        has_boats = any(tally.boats for tally in self._study.creel.tallies.values())
        return has_boats and bool(tallies) and not any(tally.boats for tally in tallies)

    def _toggle(self, species: str) -> None:
        """A line with any fish on it is never removed by one tap: its numbers must go to zero first."""
        typed = _catches(self.draft.values).get(species)
        self.message.say("")
        if not typed:
            self.touch(**{f"kept/{species}": "0", f"released/{species}": "0"})
            self._toggled[species].note()
        elif any(text != "0" for text in typed.values()):
            self.message.say(f"To remove {self._name_of(species)}, set its numbers to 0 first.")
        elif not self._toggled[species].is_recent:
            self.touch(**{f"{name}/{species}": "" for name in typed})
        self.show_values()
        if species in _catches(self.draft.values):
            self.sheet.focus(f"kept/{species}")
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
