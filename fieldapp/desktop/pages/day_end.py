"""The end of a day: its totals, what still needs a look, every record, and Submit."""

import datetime as dt
from collections.abc import Callable

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QBoxLayout

from fieldapp.desktop.dates import long_date
from fieldapp.desktop.devices.sounds import Sound
from fieldapp.desktop.review.wording import clipped
from fieldapp.desktop.session import Session
from fieldapp.desktop.widgets.basics import Button, Label, Message, Tone, column
from fieldapp.desktop.widgets.flow import Row
from fieldapp.desktop.widgets.overlay import ask, tell
from fieldapp.desktop.widgets.page import MARGIN, Page
from fieldapp.desktop.widgets.record_list import Line, RecordList
from forms.errors import Refusal
from forms.lookup import Stored
from forms.summaries import day_totals, summary
from forms.wording import counted, listed
from sync.store import days, entering
from sync.store.flags import Flag, record_flags
from sync.store.records import voided
from sync.store.remarks import notes_of

_STATES: dict[days.State, tuple[str, Tone]] = {
    days.State.OPEN: ("Not submitted yet.", "info"),
    days.State.SUBMITTED: ("Submitted by {by}. It reaches the crew leader at the next sync.", "good"),
    days.State.RETURNED: ("Sent back by {by}: {comment}", "warning"),
    days.State.APPROVED: ("Approved by {by}. {comment}", "good"),
}


class DayEndPage(Page):
    open_record = Signal(str, str)
    submitted = Signal()
    finished = Signal()

    def __init__(self, session: Session) -> None:
        super().__init__()
        assert session.shift
        self._session, self._crew, self.date = session, session.shift.crew, session.today()
        self._today = self.date
        self._open_flags: list[Flag] = []
        self.heading = Label("", "title", wrap=False)
        self.totals, self.state, self.unsaved = Label(), Message(), Message()
        self.problems_heading, self.records_heading = Label("", "heading"), Label("", "heading")
        self.problems, self.records = RecordList("What needs a look", wrap=True), RecordList("The day's records")
        for records in (self.problems, self.records):
            records.chosen.connect(self._open)
        self.day_before = Button("◀", lambda: self._step(-1), name="The day before")
        self.day_after = Button("▶", lambda: self._step(1), name="The day after")
        self.submit_button = Button("  Submit the day  ", self._ask_to_submit, "go")
        self.sync_button = Button("Sync", lambda: self.go.emit("sync"))
        self.finish_button = Button("Finish\nshift", self.finished.emit)

        self._lists = QBoxLayout(QBoxLayout.Direction.LeftToRight)
        self._lists.setSpacing(16)
        for heading, records in ((self.problems_heading, self.problems), (self.records_heading, self.records)):
            half = column(heading, records)
            half.setStretch(1, 1)
            self._lists.addLayout(half, 1)
        actions = Row(self.submit_button, self.sync_button, self.finish_button, self.state)
        layout = column(
            Row(self.day_before, self.day_after, self.heading),
            self.totals,
            self.unsaved,
            self._lists,
            actions,
            gap=8,
            margin=MARGIN,
        )
        layout.setStretch(3, 1)
        self.setLayout(layout)

    def arrange(self, portrait: bool, scale: float) -> None:
        self._lists.setDirection(QBoxLayout.Direction.TopToBottom if portrait else QBoxLayout.Direction.LeftToRight)

    def entered(self) -> None:
        if self._today != self._session.today():
            self._today = self.date = self._session.today()
        session, date, crew = self._session, self.date, self._crew
        store, forms = session.store, session.records.forms
        live = [record for form in forms for record in session.records.day(form, date.isoformat(), crew).records]
        gone = [record for form in forms for record in voided(store, form, date.isoformat(), crew)]
        self.heading.setText(f" {long_date(date)}")
        self.totals.setText("\n".join(day_totals(forms, live)) or f"Crew {crew} has no records on this day.")

        by_id = {record.id: record for record in (*live, *gone)}
        flags = [flag for flag in record_flags(store, date, date, crew) if flag.record in by_id]
        self._open_flags = [flag for flag in flags if not flag.confirmed_by]
        # The date and the crew were confirmed once for the whole day.
        confirmed = [flag for flag in flags if flag.confirmed_by and flag.field not in ("date", "crew")]
        lines = [self._line(by_id[flag.record], "⚠ ", flag.message) for flag in self._open_flags]
        lines += [self._line(by_id[id], "✎ ", note) for id, note in notes_of(store, date, crew) if id in by_id]
        self.problems.show_lines(lines + [self._line(by_id[flag.record], "✓ ", flag.message) for flag in confirmed])
        self.problems_heading.setText(
            f"Open warnings: {len(self._open_flags) or 'none'}" + f", confirmed: {len(confirmed)}" * bool(confirmed)
        )
        newest_first = sorted(live, key=lambda record: record.entered_at, reverse=True)
        self.records.show_lines(
            [*map(self._line, newest_first), *(self._line(record, "✕ Voided: ") for record in gone)]
        )
        self.records_heading.setText(f"{counted(len(live), 'record')}. Tap one to correct it.")

        half_filled = [form.title.lower() for name, form in forms.items() if session.keeper.get(f"draft:{name}")]
        reminders = [f"Not saved yet: a half-filled {listed(half_filled, 'and')}."] * bool(half_filled)
        assert session.shift
        began = days.crew_day(store, session.shift.date, crew)
        if began.date < date and began.records and began.state is days.State.OPEN:
            reminders.append(f"This shift began on {began.date}, which is not submitted yet. Tap ◀.")
        self.unsaved.say(" ".join(reminders), "warning")

        day = days.crew_day(store, date, crew)
        words, tone = _STATES[day.state]
        self.state.say(words.format(by=day.by, comment=clipped(day.comment, 600)), tone)
        self.submit_button.setEnabled(bool(live) and day.state in (days.State.OPEN, days.State.RETURNED))

    def _line(self, record: Stored, sign: str = "", detail: str | None = None) -> Line:
        headline, own_detail = summary(self._session.records.forms[record.form], record)
        return Line(record.form, record.id, sign + headline, detail or own_detail)

    def _step(self, by: int) -> None:
        self.date += dt.timedelta(by)
        self.entered()

    def _open(self, form: str, id: str) -> None:
        def restore() -> None:
            entering.restore_with_parent(self._session.store, form, id, "Restored from the day's summary")

        if self._session.records.get(form, id):
            self.open_record.emit(form, id)
        else:
            ask(
                self,
                "Restore this record?",
                "It was voided, and would count again.",
                "Restore",
                lambda: self._write(restore),
            )

    def _ask_to_submit(self) -> None:
        def submit() -> None:
            if self._write(lambda: days.submit(self._session.store, self.date, self._crew)):
                self.submitted.emit()

        if self._open_flags or not self.unsaved.isHidden():
            still_open = f"{counted(len(self._open_flags), 'warning is', 'warnings are')} still open. " * bool(
                self._open_flags
            )
            ask(self, "Submit anyway?", still_open + self.unsaved.text(), "Submit", submit)
        else:
            submit()

    def _write(self, action: Callable[[], object]) -> bool:
        try:
            action()
        except Refusal as refusal:
            self._session.play(Sound.ERROR)
            tell(self, "Not saved", str(refusal))
            return False
        self._session.play(Sound.SAVED)
        self._session.changed()
        self.entered()
        return True
