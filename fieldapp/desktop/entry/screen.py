"""Entering and correcting one form's records. Each programme's screens add to this."""

import datetime as dt
import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import ClassVar

from PySide6.QtCore import QTimer

from fieldapp.desktop.devices.sounds import Sound
from fieldapp.desktop.entry.draft import Draft
from fieldapp.desktop.entry.frame import EntryFrame
from fieldapp.desktop.entry.scans import fields_for
from fieldapp.desktop.entry.sheet import Sheet, tone_of
from fieldapp.desktop.session import Session, Undo
from fieldapp.desktop.shift import Shift
from fieldapp.desktop.widgets.inputs import DOUBLE_TAP_SECONDS, ChoiceInput, TextInput
from fieldapp.desktop.widgets.overlay import ask, tell
from fieldapp.desktop.widgets.record_list import Line
from forms.errors import Refusal
from forms.fields import as_text
from forms.form import Checked
from forms.lookup import Stored
from forms.problems import Problem, Severity
from forms.suggestions import next_values
from forms.summaries import shown, summary
from sync.changes import CONFIRMED, new_record_id
from sync.merge import merge
from sync.store import editing, entering
from sync.store.records import current_values

TYPING_PAUSE_MS = 700
_RECENT = 30
CORRECTED, VOIDED, UNDONE = "Corrected on the entry screen", "Voided on the entry screen", "Undone on the entry screen"


class EntryScreen(EntryFrame):
    rows: ClassVar[Sequence[Sequence[str]]] = ()
    """How the routine fields are arranged. Without it, they follow the form's own order."""
    optional: ClassVar[Sequence[str]] = ()
    """Fields in view that Next passes over."""
    preset: ClassVar[Sequence[str]] = ()
    """Required fields that the screen fills in, and so keeps under More."""
    repeats: ClassVar[bool] = False
    """Whether the suggested values alone can be a true record."""

    def __init__(self, session: Session, form_name: str) -> None:
        assert session.shift
        self.session, self.shift = session, session.shift
        self.form = session.records.forms[form_name]
        super().__init__(self.make_sheet(session, session.shift))
        self.undos: list[Undo] = []
        self._key, self._saved_at = f"draft:{form_name}", 0.0
        self._insisting = False
        self._shown: set[tuple[str, str, str]] = set()
        self._pause = QTimer(self, singleShot=True, interval=TYPING_PAUSE_MS)
        self._pause.timeout.connect(self.check)
        self.sheet.optional = set(self.optional)
        self.add_parts()

        self.sheet.edited.connect(self._edited)
        self.sheet.ran_out.connect(self.ran_out)
        self.sheet.currentChanged.connect(lambda page: self.more_button.setChecked(page == 1))
        self.recent.chosen.connect(lambda _, id: self.correct(id))
        self.save_button.clicked.connect(lambda: self.save(confirmed=False))
        self.confirm_button.clicked.connect(lambda: self.save(confirmed=True))
        self.more_button.clicked.connect(self._turn_page)
        self.clear_button.clicked.connect(self._clear)
        self.undo_button.clicked.connect(self._ask_to_undo)
        self.cancel_button.clicked.connect(self._end_correction)
        self.void_button.clicked.connect(self._ask_to_void)

        kept = session.keeper.get(self._key, {})
        self._correction = Draft.from_kept(kept["correction"]) if kept.get("correction") else None
        self._new = Draft.from_kept(kept["new"]) if kept.get("new") else Draft("", {})
        if self._new.touched and self.is_saved(self._new):
            self._new = Draft("", {})

    # What a programme's screen may change.

    def make_sheet(self, session: Session, shift: Shift) -> Sheet:
        date = session.today()
        times = [name for name in ("time",) if shift.paper and name in self.form.shown_fields(date)]
        chosen = session.study.on(date).fields.get(self.form.name)
        rows = () if chosen and chosen.routine else self.rows
        routine = [name for name in self.form.routine_fields(date) if name not in self.preset]
        return Sheet(self.form, date, [[name for name in times if name not in routine], *rows], routine)

    def add_parts(self) -> None:
        """Add the screen's own widgets."""

    def fresh_values(self) -> dict[str, str]:
        return self.suggested(self.session.today().isoformat())

    def suggested(self, date: str) -> dict[str, str]:
        values = next_values(self.form, self.session.records, dt.date.fromisoformat(date), self.shift.crew)
        return {name: as_text(value) for name, value in values.items()}

    def fresh_draft(self) -> Draft:
        return Draft(new_record_id(self.session.today()), self.fresh_values())

    def record_values(self, id: str) -> dict[str, str]:
        values = current_values(self.session.store, self.form, self.session.store.merged(self.form.name, id))
        return {name: as_text(value) for name, value in values.items() if name in self.form.fields}

    def show_values(self) -> None:
        self.sheet.set_values(self.draft.values)

    def react(self, name: str) -> None:
        """Fill in what follows from a field that has just been edited."""

    def checked(self, result: Checked) -> None:
        """Show what follows from the values as they now stand."""

    def problems(self, result: Checked) -> list[Problem]:
        return result.problems

    def is_saved(self, draft: Draft) -> bool:
        return bool(self.session.store.merged(self.form.name, draft.record).applied)

    def store_new(self, draft: Draft) -> tuple[str, Callable[[], object]]:
        """Save inside the caller's transaction. Returns the id, and how to take the save back."""
        store = self.session.store
        id = editing.add(store, self.form.name, self.own_values(draft.values), confirmed=True, record_id=draft.record)
        return id, lambda: self.void_record(id, UNDONE)

    def store_correction(self, draft: Draft, reason: str = CORRECTED) -> Callable[[], object]:
        store, name, id = self.session.store, self.form.name, draft.record
        seen = merge(change for change in store.merged(name, id).applied if change.id in draft.seen)
        editing.edit(store, name, id, self.own_values(draft.differences()), reason, confirmed=True, seen=seen)
        entering.confirm(store, name, id)
        after = merge(c for c in store.merged(name, id).applied if c.id in draft.seen or c.device == store.device)
        return lambda: entering.revert(store, name, id, seen, after, UNDONE)

    def void_record(self, id: str, reason: str) -> Callable[[], object]:
        """A record's fish go with it. Returns how to bring them all back."""
        store, records = self.session.store, self.session.records
        gone = [(self.form.name, id)]
        for child in records.forms.children_of(self.form.name):
            gone += (
                [(child.name, fish.id) for fish in records.find(child.name, **{child.parent.link: id})]
                if child.parent
                else []
            )
        for form, record in gone:
            editing.void(store, form, record, reason)
        return lambda: [editing.restore(store, form, record, UNDONE) for form, record in gone]

    def line_for(self, record: Stored) -> Line:
        return Line(self.form.name, record.id, *summary(self.form, record))

    # The form's life.

    @property
    def draft(self) -> Draft:
        return self._correction or self._new

    @property
    def correcting(self) -> bool:
        return self._correction is not None

    def own_values(self, values: dict[str, str]) -> dict[str, str]:
        return {name: text for name, text in values.items() if name in self.form.fields}

    def entered(self) -> None:
        """Suggestions are worked out again until something is typed, since other screens use cards and vials too."""
        if not self._new.touched:
            self._new = self.fresh_draft()
        self._present()

    def refresh(self) -> None:
        """A form in use keeps its values, its page and its cursor."""
        if self.draft.touched or self.correcting or self.sheet.currentIndex():
            self.check()
        else:
            self.entered()

    def checkpoint(self) -> Callable[[], None]:
        draft, focused = replace(self.draft), self.window().focusWidget()

        def go_back() -> None:
            self.draft.values, self.draft.touched = draft.values, draft.touched
            self.show_values()
            self._keep()
            if focused:
                focused.setFocus()
            self.check()

        return go_back

    def take_scan(self, code: str) -> bool:
        if values := fields_for(code, self.form.shown_fields(self.session.today()), self.sheet.focused()):
            self.fill(values)
            if self.message.isHidden():
                self.message.say(
                    "Scanned "
                    + ", ".join(f"{self.form.fields[name].label.lower()} {text}" for name, text in values.items())
                )
        return bool(values)

    def first_box(self) -> TextInput | None:
        boxes = (widget for widget in self.sheet.blank_inputs() if isinstance(widget, TextInput))
        return next(boxes, None)

    def ran_out(self) -> None:
        self.check()
        self.save_button.setFocus()

    def touch(self, **values: str) -> None:
        """Note that a person has changed the form, by typing or through these values."""
        draft = self.draft
        if not draft.touched and not self.correcting and not self.shift.paper:
            values = self._stamps() | values
        draft.touched = True
        self.sheet.put(**values)
        draft.values = self.sheet.values()
        self._keep()

    def fill(self, values: dict[str, str]) -> None:
        """Take values from a scanner or a button, as if they were typed."""
        self.touch(**values)
        for name in values:
            self.react(name)
        self.touch()
        self.message.say("")
        self.check()

    def check(self, typing: str | None = None) -> list[Problem]:
        """Show the problems. A new one in the field being typed waits for a pause, since 8 is on its way to 850."""
        draft = self.draft
        typed = self.own_values(draft.values)
        if self.form.parent and draft.original and not draft.differences().keys() & set(self.form.parent.inherited):
            record = self.session.records.get(self.form.name, draft.record)
            typed[self.form.parent.link] = record[self.form.parent.link] if record else ""
        result = editing.preview(self.session.records, self.form.name, typed, draft.record if draft.original else None)
        problems = [problem for problem in self.problems(result) if not self._is_settled(problem)]

        visible = [p for p in problems if self._insisting or self.correcting or not self._only_unfinished(p)]
        if typing and any(p.field == typing for p in visible):
            visible = [p for p in visible if p.field != typing]
            self._pause.start()
        elif not typing:
            self._pause.stop()
        elsewhere = self.sheet.show_problems(visible if draft.touched or self.correcting or self._insisting else [])
        if elsewhere:
            self.message.say(" ".join(problem.message for problem in elsewhere), tone_of(elsewhere) or "info")
        self._sound_new(visible if draft.touched else [])
        self.confirm_button.setVisible(
            (draft.touched or self.correcting) and tone_of(problems) == tone_of(visible) == "warning"
        )
        self.checked(result)
        return problems

    def save(self, *, confirmed: bool = False) -> bool:
        draft = self.draft
        if not draft.touched and not self.correcting:
            if time.monotonic() - self._saved_at < DOUBLE_TAP_SECONDS:
                return False
            if not self.repeats:
                self.message.say("Nothing has been entered yet.")
                return False
            self.touch()
        seen = set(self._shown)
        self.session.look_again()
        self._insisting = True
        problems = self.check()
        errors = [problem for problem in problems if problem.severity is Severity.ERROR]
        # Only warnings that were on the screen at the tap count as confirmed.
        if errors or (problems and not (confirmed and self._shown <= seen)):
            self.sheet.focus((errors or problems)[0].field)
            self.message.say(
                "Not saved yet." if errors else "Not saved yet: correct it, or confirm.", tone_of(problems) or "info"
            )
            self.check()
            self.session.play(Sound.ERROR if errors else Sound.WARNING)
            return False
        return self.attempt(lambda: self._commit(draft))

    def attempt(self, write: Callable[[], object]) -> bool:
        """Run a write. If it fails, say so; the form keeps its values."""
        try:
            write()
        except Refusal as refusal:
            self.session.play(Sound.ERROR)
            self.message.say("Not saved.", "error")
            tell(self, "Not saved", f"{refusal}\n\nThe form still has your values.")
            self.session.write_failed.emit()
            return False
        return True

    def correct(self, id: str) -> None:
        """Open a saved record. A half-filled new one waits, and comes back afterwards."""
        if self._correction and self._correction.differences() and self._correction.record != id:
            self.message.say("Save or cancel this correction first.", "warning")
        elif not self._correction or self._correction.record != id:
            self._correction = self.opened(id)
            self.message.say("")
            self._present()

    def opened(self, id: str) -> Draft:
        values, record = self.record_values(id), self.session.store.merged(self.form.name, id)
        return Draft(id, values, original=dict(values), seen=[change.id for change in record.applied])

    def start_next(self, carried: dict[str, str] | None = None) -> None:
        self._new = self.fresh_draft()
        self._present()
        if carried:
            self.fill(carried)

    def _commit(self, draft: Draft) -> None:
        with self.session.store.transaction():
            id, take_back = (draft.record, self.store_correction(draft)) if self.correcting else self.store_new(draft)
        self.session.play(Sound.SAVED)
        self._saved_at = time.monotonic()
        self.session.changed()
        record = self.session.records.get(self.form.name, id)
        headline = self.line_for(record).headline if record else self.form.title
        if self.correcting:
            self.undos.append(Undo(f"the correction of {headline}", take_back))
            self._end_correction()
        else:
            self.undos.append(Undo(f"the saving of {headline}", lambda: self._unsave(take_back, draft)))
            self.start_next()
        self.message.say(f"Saved: {headline}", "good")

    def _unsave(self, take_back: Callable[[], object], draft: Draft) -> None:
        take_back()
        if not self._new.touched and not draft.original:
            self._new = Draft(new_record_id(self.session.today()), draft.values, touched=True)

    def _present(self) -> None:
        draft, records = self.draft, self.session.records
        self._insisting, self._shown = False, set()
        self.show_values()
        self.show_more(False)
        self.show_mode(correcting=self.correcting)
        self.undo_button.setEnabled(bool(self.undos))
        today = self.session.today().isoformat()
        earlier = records.day(self.form.name, today, self.shift.crew).records[::-1]
        self.recent.show_lines(map(self.line_for, earlier[:_RECENT]))
        self.nothing_yet.setVisible(not earlier)
        for name, widget in self.sheet.inputs.items():
            if isinstance(widget, ChoiceInput):
                widget.prefer(as_text(record[name]) for record in earlier)

        whose = f"{draft.values.get('date', '')}, crew {draft.values.get('crew', '')}"
        if self.correcting:
            record = records.get(self.form.name, draft.record)
            self.banner.say(
                f"Correcting {self.line_for(record).headline if record else 'a record'} ({whose})", "warning"
            )
        else:
            self.banner.say(
                "" if whose == f"{today}, crew {self.shift.crew}" else f"This record is for {whose}.", "warning"
            )
        self._keep()
        self.check()
        self._tell_where()
        self.sheet.move_on()

    def _edited(self, name: str) -> None:
        self.touch()
        self.react(name)
        self.touch()
        self.message.say("")
        self.check(typing=name if not isinstance(self.sheet.inputs[name], ChoiceInput) else None)
        self._tell_where()

    def _stamps(self) -> dict[str, str]:
        """When and where a record is begun is when and where the fish was."""
        stamps, now, fields = {}, self.session.now(), self.form.fields
        if "time" in fields:
            stamps["time"] = f"{now:%H:%M}"
        if "latitude" in fields and (position := self.session.position()):
            stamps |= {"latitude": f"{position[0]:.6f}", "longitude": f"{position[1]:.6f}"}
        # A form left open past midnight has yesterday's date, card and numbers.
        typed, before, today = self.sheet.values(), self.draft.values, self.session.today()
        if not self.form.parent and before.get("date") == (today - dt.timedelta(1)).isoformat():
            stamps |= {name: text for name, text in self.fresh_values().items() if typed.get(name) == before.get(name)}
        return {name: text for name, text in stamps.items() if typed.get(name) == before.get(name)}

    def _is_settled(self, problem: Problem) -> bool:
        """The date and the crew were confirmed once, at the start of the day; a correction keeps its confirmations."""
        if problem.severity is Severity.ERROR:
            return False
        agreed = {"date": self.session.today().isoformat(), "crew": self.shift.crew}
        if problem.field in agreed and self.draft.values.get(problem.field) == agreed[problem.field]:
            return True
        mark = editing.mark_name(CONFIRMED, problem)
        return self.correcting and self.session.store.merged(self.form.name, self.draft.record).says(
            mark, problem.value
        )

    def _only_unfinished(self, problem: Problem) -> bool:
        return problem.severity is Severity.ERROR and not self.draft.values.get(problem.field)

    def _sound_new(self, visible: list[Problem]) -> None:
        shown_now = {(problem.rule, problem.field, problem.value) for problem in visible}
        new = [problem for problem in visible if (problem.rule, problem.field, problem.value) not in self._shown]
        self._shown = shown_now
        if new and not self._insisting:
            self.session.play(Sound.ERROR if tone_of(new) == "error" else Sound.WARNING)

    def _tell_where(self) -> None:
        for name in ("location", "site", "section"):
            if name in self.form.fields and (place := self.draft.values.get(name)) and not self.correcting:
                self.session.set_where(shown(self.form.fields[name], place, self.form.study))
                return

    def _keep(self) -> None:
        drafts = {"new": self._new if self._new.touched else None, "correction": self._correction}
        self.session.keeper.put(self._key, {name: draft.kept() for name, draft in drafts.items() if draft} or None)

    def _turn_page(self, more: bool) -> None:
        self.show_more(more)
        self.message.say("")
        self.check()

    def _clear(self) -> None:
        if (cleared := self._new).touched:
            self.undos.append(Undo("the clearing of the form", lambda: self._bring_back(cleared)))
            self.start_next()
            self.message.say("Cleared. Undo brings it back.")

    def _bring_back(self, cleared: Draft) -> None:
        """Whatever was typed since changes places with it, and is one more Undo away."""
        if (since := self._new).touched:
            self.undos.append(Undo("that undo", lambda: self._bring_back(since)))
        self._new = cleared

    def _end_correction(self) -> None:
        self._correction = None
        self.message.say("")
        self.entered()

    def _ask_to_undo(self) -> None:
        def take_back() -> None:
            with self.session.store.transaction():
                last.action()

        def undo() -> None:
            if self.attempt(take_back):
                self.undos.remove(last)
                self.session.changed()
                self.entered()
                self.message.say(f"Undid {last.what}.", "good")

        last = self.undos[-1]
        ask(self, "Undo?", f"This takes back {last.what}.", "Undo", undo)

    def _ask_to_void(self) -> None:
        id = self.draft.record
        with_fish = ", with any fish on it" if self.session.records.forms.children_of(self.form.name) else ""

        def void() -> None:
            with self.session.store.transaction():
                bring_back = self.void_record(id, VOIDED)
            self.undos.append(Undo("the voiding of a record", bring_back))
            self.session.changed()
            self._end_correction()
            self.message.say("Voided. Undo brings it back.", "good")

        ask(
            self,
            "Void this record?",
            f"It leaves the day's data{with_fish}. It is kept, and can be restored.",
            "Void",
            lambda: self.attempt(void),
        )
