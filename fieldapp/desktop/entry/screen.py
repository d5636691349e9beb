"""Saving, correcting, voiding and undoing one form's records. Each programme's screens add to this."""

from collections.abc import Callable
from typing import ClassVar

from fieldapp.desktop.devices.sounds import Sound
from fieldapp.desktop.entry import writing
from fieldapp.desktop.entry.draft import Draft
from fieldapp.desktop.entry.live_form import LiveForm
from fieldapp.desktop.entry.sheet import tone_of
from fieldapp.desktop.entry.writing import CORRECTED, UNDONE, VOIDED, TakeBack
from fieldapp.desktop.session import Session, Undo
from fieldapp.desktop.widgets.inputs import ChoiceInput
from fieldapp.desktop.widgets.overlay import ask, tell
from fieldapp.desktop.widgets.record_list import Line
from forms.errors import Refusal
from forms.fields import as_text
from forms.lookup import Stored
from forms.problems import Severity
from forms.summaries import summary
from forms.wording import listed
from sync.changes import new_record_id
from sync.store import editing
from sync.store.records import current_values

_RECENT = 30


class EntryScreen(LiveForm):
    repeats: ClassVar[bool] = False
    """Whether the suggested values alone can be a true record."""

    def __init__(self, session: Session, form_name: str) -> None:
        super().__init__(session, form_name)
        self.undos: list[Undo] = []
        self.add_parts()
        self.recent.chosen.connect(lambda _, id: self.correct(id))
        self.save_button.clicked.connect(lambda: self.save(confirmed=False))
        self.confirm_button.clicked.connect(lambda: self.save(confirmed=True))
        self.clear_button.clicked.connect(self._clear)
        self.undo_button.clicked.connect(self._ask_to_undo)
        self.cancel_button.clicked.connect(self._cancel_correction)
        self.void_button.clicked.connect(self._ask_to_void)
        if self._new.touched and self.is_saved(self._new):
            self._new = Draft("", {})

    # What a programme's screen may change.

    def add_parts(self) -> None:
        """Add the screen's own widgets."""

    def fresh_draft(self) -> Draft:
        return Draft(new_record_id(self.session.today()), self.fresh_values())

    def record_values(self, id: str) -> dict[str, str]:
        values = current_values(self.session.store, self.form, self.session.store.merged(self.form.name, id))
        return {name: as_text(value) for name, value in values.items() if name in self.form.fields}

    def opened(self, id: str) -> Draft:
        values, record = self.record_values(id), self.session.store.merged(self.form.name, id)
        return Draft(id, values, original=dict(values), seen=[change.id for change in record.applied])

    def is_saved(self, draft: Draft) -> bool:
        return bool(self.session.store.merged(self.form.name, draft.record).applied)

    def store_new(self, draft: Draft) -> tuple[str, TakeBack]:
        """Save inside the caller's transaction. Returns the id, and how to take the save back."""
        store = self.session.store
        id = editing.add(store, self.form.name, self.own_values(draft.values), confirmed=True, record_id=draft.record)
        return id, lambda: self.void_record(id, UNDONE)

    def store_correction(self, draft: Draft, reason: str = CORRECTED) -> TakeBack:
        typed = self.own_values(draft.differences())
        return writing.correct(self.session.store, self.form.name, draft.record, typed, draft.seen, reason)

    def void_record(self, id: str, reason: str) -> TakeBack:
        return writing.void(self.session.store, self.form.name, id, reason)

    def carried_from(self, saved: Draft) -> dict[str, str]:
        """Answers of the record just saved that begin the next."""
        return {}

    def line_for(self, record: Stored) -> Line:
        return Line(self.form.name, record.id, *summary(self.form, record))

    # Showing a record.

    def entered(self) -> None:
        """Suggestions are worked out again until something is typed, since other screens use cards and vials too."""
        if not self._new.touched:
            self._new = self.fresh_draft()
        self._present()

    def refresh(self) -> None:
        """A form in use keeps its values, its page and its cursor."""
        if self.draft.touched or self.correcting or self.sheet.currentIndex():
            self._list_recent()
            self.check()
        else:
            focused = self.window().focusWidget()
            self.entered()
            if focused and focused.isVisible():
                focused.setFocus()

    def correct(self, id: str) -> None:
        """Open a saved record. A half-filled new one waits, and comes back afterwards."""
        if self._correction and self._correction.differences() and self._correction.record != id:
            self.message.say("Save or cancel this correction first.", "warning")
        elif not self._correction or self._correction.record != id:
            self._correction = self.opened(id)
            self._bounce.forget()
            self.message.say("")
            self._present()

    def start_next(self, carried: dict[str, str] | None = None) -> None:
        self._new = self.fresh_draft()
        self._present()
        if carried:
            self.fill(carried)

    def _present(self) -> None:
        draft, records = self.draft, self.session.records
        self._insisting, self._shown = False, set()
        self.sheet.forget_taps()
        self.show_values()
        self.show_more(False)
        self.show_mode(correcting=self.correcting)
        self.undo_button.setEnabled(bool(self.undos))
        today = self.session.today().isoformat()
        self._list_recent()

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

    def _list_recent(self) -> None:
        """A shift that runs past midnight still sees what it entered before."""
        today, crew = self.session.today(), self.shift.crew
        days = dict.fromkeys((self.shift.date, today) if self.shift.lasts_until(self.session.now()) else (today,))
        earlier = [one for day in days for one in self.session.records.day(self.form.name, str(day), crew).records][
            ::-1
        ]
        self.recent.show_lines(map(self.line_for, earlier[:_RECENT]))
        self.nothing_yet.setVisible(not earlier)
        for name, widget in self.sheet.inputs.items():
            if isinstance(widget, ChoiceInput):
                widget.prefer(as_text(record[name]) for record in earlier)

    # Saving.

    def save(self, *, confirmed: bool = False) -> bool:
        draft = self.draft
        if self._bounce.is_recent:
            return False
        if not draft.touched and not self.correcting:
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

    def attempt(self, write: Callable[[], object], failure: str = "Not saved") -> bool:
        """Run a write. If it fails, say so; the form keeps its values."""
        try:
            write()
        except Refusal as refusal:
            self.session.play(Sound.ERROR)
            self.message.say(f"{failure}.", "error")
            tell(self, failure, f"{refusal}\n\nThe form still has your values.")
            self.session.write_failed.emit()
            return False
        return True

    def _commit(self, draft: Draft) -> None:
        with self.session.store.transaction():
            id, take_back = (draft.record, self.store_correction(draft)) if self.correcting else self.store_new(draft)
        self.session.play(Sound.SAVED)
        self.session.changed()
        record = self.session.records.get(self.form.name, id)
        headline = self.line_for(record).headline if record else self.form.title
        if self.correcting:
            self.undos.append(Undo(f"the correction of {headline}", take_back))
            self._end_correction()
        else:
            self.undos.append(Undo(f"the saving of {headline}", lambda: self._unsave(take_back, draft)))
            self.start_next(self.carried_from(draft))
        self._bounce.note()
        conflicts = self.session.store.merged(self.form.name, id).conflicts if draft.original else ()
        if disputed := [field.label.lower() for name, field in self.form.fields.items() if name in conflicts]:
            self.message.say(f"Saved. Another {listed(disputed, 'and')} arrived by sync; both are kept.", "warning")
        else:
            self.message.say(f"Saved: {headline}", "good")

    # Taking things back.

    def _unsave(self, take_back: TakeBack, draft: Draft) -> None:
        take_back()
        if not self._new.touched and not draft.original:
            self._new = Draft(new_record_id(self.session.today()), draft.values, touched=True)

    def _clear(self) -> None:
        if (cleared := self._new).touched and not self._bounce.is_recent:
            self.undos.append(Undo("the clearing of the form", lambda: self._bring_back(cleared)))
            self.start_next()
            self.message.say("Cleared. Undo brings it back.")

    def _bring_back(self, cleared: Draft) -> None:
        """Whatever was typed since changes places with it, and is one more Undo away."""
        if (since := self._new).touched:
            self.undos.append(Undo("that undo", lambda: self._bring_back(since)))
        self._new = cleared

    def _cancel_correction(self) -> None:
        def reopen() -> None:
            self._correction = dropped

        if changed := (dropped := self.draft).differences():
            self.undos.append(Undo("the cancelling of a correction", reopen))
        self._end_correction()
        self._bounce.note()
        self.message.say("Not corrected. Undo brings your changes back." if changed else "")

    def _end_correction(self) -> None:
        self._correction = None
        self.message.say("")
        self.entered()

    def _ask_to_undo(self) -> None:
        def undo() -> None:
            if self.attempt(last.action, "Not undone"):
                self._bounce.forget()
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
            lambda: self.attempt(void, "Not voided"),
        )
