"""One record: its values, its flags, and everything that has happened to it."""

from fieldapp.desktop.review.correcting import CorrectionPrompt, comment_prompt, void_prompt
from fieldapp.desktop.review.desk_page import DecisionButton, DeskPage, river_time, side_by_side
from fieldapp.desktop.session import Session
from fieldapp.desktop.widgets.basics import Button, Label, Message, Tone, column
from fieldapp.desktop.widgets.flow import Row
from fieldapp.desktop.widgets.table import Cell, Table
from forms.lookup import Stored
from forms.summaries import shown, summary
from sync.store import editing
from sync.store.flags import Flag, Kind, record_flags
from sync.store.history import Step, history_of
from sync.store.records import Records, current_values, date_of


def tone_of(flags: list[Flag]) -> Tone | None:
    kinds = {flag.kind for flag in flags}
    return (
        None if not kinds else "warning" if kinds <= {Kind.WARNING, Kind.DUPLICATE, Kind.GAP, Kind.CLOCK} else "error"
    )


class RecordPage(DeskPage):
    def __init__(self, session: Session, form: str, id: str, field: str = "") -> None:
        super().__init__(session)
        self._form, self._id, self._field = session.records.forms[form], id, field
        self.heading, self.flag_text = Label("", "title", wrap=False), Message()
        self.values, self.history = Table("The record's values"), Table("The record's history")
        self.correct_button = Button("Correct…", self._correct)
        self.accept_button = DecisionButton("Accept its flags", self._accept)
        self.comment_button = Button("Comment…", lambda: self.opens.emit(comment_prompt(session, self._shown())))
        self.void_button = Button(
            "Void…", lambda: self.opens.emit(void_prompt(session, [self._shown()], {id: self._seen}))
        )
        self.restore_button = DecisionButton("Restore", self._restore)
        self.values.opened.connect(self._correct)
        halves = [
            column(Label(title, "heading"), table) for title, table in (("Now", self.values), ("History", self.history))
        ]
        for half in halves:
            half.setStretch(1, 1)
        self.lay_out(
            Row(Button("◀ Back", self.closes.emit), self.heading),
            self.flag_text,
            (side_by_side((halves[0], 2), (halves[1], 5)), 1),
            self.job,
            Row(self.correct_button, self.accept_button, self.comment_button, self.void_button, self.restore_button),
        )

    def entered(self) -> None:
        store, form = self.session.store, self._form
        self._seen = store.merged(form.name, self._id)
        self._record = record = Stored(form.name, self._id, current_values(store, form, self._seen))
        self._live = live = Records(store).get(form.name, self._id)
        date, crew = date_of(record["date"]), live["crew"] if live else None
        self._flags = [flag for flag in record_flags(store, date, date, crew, [form.name]) if flag.record == self._id]
        headline = (
            summary(form, live)[0] if live else f"{'Voided' if self._seen.void else 'Incomplete'} {form.title.lower()}"
        )
        self.heading.setText(f" {headline}")
        self.flag_text.say("\n".join(flag.message for flag in self._flags), tone_of(self._flags) or "info")

        def value(name: str) -> Cell:
            return Cell(
                shown(form.fields[name], record[name], form.study),
                tone=tone_of([f for f in self._flags if f.field == name]),
            )

        flagged = [flag.field for flag in self._flags]
        names = [name for name in form.fields if record[name] is not None or name in flagged]
        self.values.fill(("Field", "Value"), ((name, (form.fields[name].label, value(name))) for name in names))
        if self.values.current() is None:
            self.values.choose(self._field or next(iter(flagged), ""))
        steps = (
            step
            for step in reversed(history_of(store, form.name, self._id))
            if not (form.parent and step.field == form.parent.link and step.action == "entered")
        )
        self.history.fill(
            ("When", "Who", "Device", "Did", "Field", "Old", "New", "Why"), enumerate(map(self._history_row, steps))
        )
        for button in (self.correct_button, self.comment_button, self.void_button):
            button.setEnabled(live is not None)
        self.accept_button.setEnabled(any(flag.problem for flag in self._flags))
        self.restore_button.setVisible(self._seen.void)

    def _history_row(self, step: Step) -> tuple[str, ...]:
        study, field = self._form.study, self._form.fields.get(step.field)
        words = study.code_list(field.codes or "") if field else {}
        old, new = (words.get(value, value) for value in (step.old, step.new))
        label = field.label if field else step.field
        return river_time(study, step.time), step.author, step.device, step.action, label, old, new, step.reason

    def _shown(self) -> Stored:
        return self._live or self._record

    def _correct(self) -> None:
        if self._live:
            prompt = CorrectionPrompt(self.session, [self._live], self.values.current() or "", {self._id: self._seen})
            prompt.corrected.connect(lambda news: self.job.message.say(news, "good"))
            self.opens.emit(prompt)

    def _accept(self) -> None:
        problems = [flag.problem for flag in self._flags if flag.problem]
        self.act(lambda: editing.accept(self.session.store, self._form.name, self._id, problems), "Accepted.")

    def _restore(self) -> None:
        self.act(
            lambda: editing.restore(self.session.store, self._form.name, self._id, "Restored in review"), "Restored."
        )
