"""The prompts with which a reviewer corrects, comments on and voids records."""

from collections.abc import Mapping, Sequence

from PySide6.QtCore import Qt, Signal

from fieldapp.desktop.entry.sheet import make_input
from fieldapp.desktop.session import Session
from fieldapp.desktop.widgets.basics import Caption, boxed, column
from fieldapp.desktop.widgets.flow import Row
from fieldapp.desktop.widgets.inputs import ChoiceInput, Input, TextInput
from fieldapp.desktop.widgets.job import Job
from fieldapp.desktop.widgets.prompt import Prompt
from forms.errors import Refusal
from forms.fields import Field, as_text
from forms.lookup import Stored
from forms.summaries import shown, summary
from forms.wording import counted, listed
from sync.merge import Merged
from sync.review.corrections import correct_many, void_many
from sync.store import editing
from sync.store.records import date_of

_REASONS = ("Typing slip", "Checked on paper", "The crew told me")
_VOID_REASONS = ("Entered twice", "Entered by mistake")
_WHOLE_DAY = ("date", "crew", "location", "site", "section")


def _reason_input(usual: Sequence[str]) -> ChoiceInput:
    return ChoiceInput("Reason", {reason: reason for reason in usual}, required=True, other=True)


class CorrectionPrompt(Prompt):
    """One field, with its partners, of one record or of many."""

    corrected = Signal(str)
    """What was done, in words. It follows `closes`."""

    def __init__(self, session: Session, records: Sequence[Stored], field: str, seen: Mapping[str, Merged]) -> None:
        self._session, self._records, self._seen = session, records, seen
        forms = [session.records.forms[name] for name in dict.fromkeys(record.form for record in records)]
        self._date = date_of(records[0]["date"]) or session.today()
        self._form_of = {
            name: form for form in reversed(forms) for name in form.fields if len(forms) == 1 or name in _WHOLE_DAY
        }
        self._fields: dict[str, Field] = {name: form.fields[name] for name, form in self._form_of.items()}
        self.field = ChoiceInput(
            "Field", {name: spec.label for name, spec in self._fields.items()}, keeps_value=True, most=7
        )
        self.field.prefer(
            (field, *(forms[0].routine_fields(self._date) if len(forms) == 1 and len(records) == 1 else _WHOLE_DAY))
        )
        self.field.set_value(field if field in self._fields else "date")
        self.inputs: dict[str, Input] = {}
        self._place = column()
        self._row: Row | None = None
        self.reason = _reason_input(_REASONS)
        what = summary(forms[0], records[0])[0] if len(records) == 1 else counted(len(records), "record")
        super().__init__(
            f"Correct {what}",
            "The old value stays in the record's history.",
            [self.field, self.reason],
            "Correct",
            lambda: None,
        )
        self.body.insertWidget(3, boxed(self._place))
        self.job = Job(session)
        self.body.insertWidget(5, self.job)
        self.field.edited.connect(self.entered)

    def entered(self) -> None:
        if self._row:
            self._row.hide()
            self._row.deleteLater()
        form = self._form_of[self.field.value()]
        names = [name for name in form.fields if name in form.with_partners({self.field.value()})]
        self.inputs = {
            name: make_input(name, form.fields[name], form.study.on(self._date), self._date) for name in names
        }
        self._row = Row(Caption("New value"), *self.inputs.values())
        for name, widget in self.inputs.items():
            values = dict.fromkeys(
                record[name] for record in self._records if name in self._session.records.forms[record.form].fields
            )
            widget.set_value(as_text(next(iter(values))) if len(values) == 1 else "")
            widget.finished.connect(self.reason.setFocus)
            if name == self.field.value():
                now = listed((shown(form.fields[name], value, form.study) or "blank" for value in values), "and", 5)
                disputed = sum(not set(names).isdisjoint(self._seen[r.id].conflicts) for r in self._records)
                settles = f". This also settles a conflict in {counted(disputed, 'record')}." * bool(disputed)
                self.problem.say(f"Now: {now}{settles}", "warning" if disputed else "info")
        self._before = {name: widget.value() for name, widget in self.inputs.items()}
        self._place.addWidget(self._row)
        self._row.show()
        self.inputs[self.field.value()].setFocus(Qt.FocusReason.OtherFocusReason)

    def submit(self) -> None:
        """A partner that was left alone keeps each record's own value."""
        typed = {
            n: w.value() for n, w in self.inputs.items() if n == self.field.value() or w.value() != self._before[n]
        }
        if len(self._records) > 1 and not typed[self.field.value()].strip() and not self._before[self.field.value()]:
            self.problem.say("Give the new value.", "error")
            return

        def done(changed: int) -> None:
            if not changed:
                self.problem.say("That is the value already, so nothing was changed.", "error")
                return
            # Read back, since the study may supply what was left blank.
            holder = next(record for record in records if name in self._session.records.forms[record.form].fields)
            saved = self._session.records.get(holder.form, holder.id)
            now = shown(field, saved[name] if saved else None, self._session.study) or "blank"
            self.closes.emit()
            self.corrected.emit(f"Corrected {counted(changed, 'record')}: {field.label.lower()} is now {now}.")

        records, reason, seen, name = self._records, self.reason.value(), self._seen, self.field.value()
        field = self._fields[name]
        self.job.run(
            lambda store, progress: correct_many(store, records, typed, reason, progress, seen),
            done,
            writes=True,
        )

    def cancel(self) -> None:
        """A correction that is under way must not go on unseen."""
        if self.job.running:
            self.job.stop()
        else:
            super().cancel()


def void_prompt(session: Session, records: Sequence[Stored], seen: Mapping[str, Merged]) -> Prompt:
    def void() -> None:
        void_many(session.store, records, reason.value(), seen)
        session.changed()

    reason = _reason_input(_VOID_REASONS)
    what = (
        summary(session.records.forms[records[0].form], records[0])[0]
        if len(records) == 1
        else counted(len(records), "record")
    )
    return Prompt(
        f"Void {what}",
        "A voided record leaves the tables and the estimates. It is kept, and can be restored."
        + left_behind(session, records),
        [reason],
        "Void",
        void,
    )


def left_behind(session: Session, records: Sequence[Stored]) -> str:
    """A sentence about the fish of these drifts or interviews, which are not voided with them."""
    children = sum(
        len(session.records.find(name, **{form.parent.link: record.id}))
        for name, form in session.records.forms.items()
        for record in records
        if form.parent and form.parent.form == record.form
    )
    return f" Its catch, {counted(children, 'record')}, will be flagged until moved or voided too." * bool(children)


def comment_prompt(session: Session, record: Stored) -> Prompt:
    def comment() -> None:
        if not text.value().strip():
            raise Refusal("Type the comment first.")
        editing.add_note(session.store, record.form, record.id, text.value())
        session.changed()

    text = TextInput("Comment", "line", letters=True)
    what = summary(session.records.forms[record.form], record)[0]
    return Prompt(
        f"Comment on {what}", "The crew sees it under End day after the next sync.", [text], "Comment", comment
    )
