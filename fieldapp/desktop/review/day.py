"""One crew day, for the leader to look over, correct, and approve or send back."""

import datetime as dt
from functools import partial

from PySide6.QtGui import QKeySequence, QShortcut

from fieldapp.desktop.dates import short_date
from fieldapp.desktop.pages.papers import Printer
from fieldapp.desktop.printing.day_summary import write_day_summary
from fieldapp.desktop.review.correcting import CorrectionPrompt, comment_prompt, void_prompt
from fieldapp.desktop.review.desk_page import DecisionButton, DeskPage, side_by_side
from fieldapp.desktop.review.pictures import pictures_of
from fieldapp.desktop.review.record import RecordPage, tone_of
from fieldapp.desktop.review.record_table import fill_with_records
from fieldapp.desktop.review.settling import has_two_sides, settling_page
from fieldapp.desktop.review.wording import change_since, clipped, state_of
from fieldapp.desktop.session import Session
from fieldapp.desktop.widgets.basics import Button, Label, Message, boxed
from fieldapp.desktop.widgets.flow import Row
from fieldapp.desktop.widgets.inputs import TextInput
from fieldapp.desktop.widgets.lanes import Plot
from fieldapp.desktop.widgets.overlay import ask
from fieldapp.desktop.widgets.prompt import Prompt
from fieldapp.desktop.widgets.table import Table
from forms.errors import Refusal
from forms.lookup import Stored
from forms.wording import counted
from sync.review.day import DayReview, arrivals, review_day
from sync.store import days, editing
from sync.store.flags import Flag


def _joined(one: dict[str, set[str]], other: dict[str, set[str]]) -> dict[str, set[str]]:
    return {id: one.get(id, set()) | other.get(id, set()) for id in {**one, **other}}


class DayPage(DeskPage):
    def __init__(self, session: Session, date: dt.date, crew: str) -> None:
        super().__init__(session)
        self._date, self._crew, self._form, self._names = date, crew, "", list[str]()
        self.review: DayReview
        self._opened = False
        self._arrived: dict[str, set[str]] = {}
        """The fields of each record that others have set since the page was opened."""
        self._problem: tuple[str, str, str] | None = None
        self.state, self.detail, self.printer = Message(), Message(), Printer(session)
        self.printer.open_button.relabel("Open to print")
        self.form_buttons = {name: Button("", partial(self._show_form, name)) for name in session.records.forms}
        self.voided_button, self.changed_button = (
            Button("", self._show_table),
            Button("Only what changed", self._show_table),
        )
        for button in (*self.form_buttons.values(), self.voided_button, self.changed_button):
            button.setCheckable(True)
        self.next_button = Button("Next problem ▶", self._next_problem, "confirm")
        QShortcut(QKeySequence("F3"), self).activated.connect(self.next_button.click)
        self.table = Table("The day's records", several=True)
        self.table.moved.connect(self._show_detail)
        self.table.opened.connect(lambda id: self._open(self._form, id))
        self.plots = [Plot() for _ in range(3)]
        for plot in self.plots:
            plot.tapped.connect(self._open)
        self._plot_row = boxed(side_by_side(*((plot, 1) for plot in self.plots)))

        self.on_rows = {
            "Correct…": Button("Correct…", lambda: self._correct(self._chosen())),
            "Accept": DecisionButton("Accept", self._accept, name="Accept the flags of the chosen rows"),
            "Comment…": Button("Comment…", lambda: self.opens.emit(comment_prompt(session, self._chosen()[0]))),
            "Void…": Button("Void…", lambda: self.opens.emit(void_prompt(session, self._chosen(), self.review.merged))),
            "History": Button("History", lambda: self._open(self._form, self.table.current())),
        }
        self.compare_button = Button("Compare…", self._compare)
        self.whole_day_button = Button(
            "Whole day…", lambda: self._correct(self.review.records, "date"), name="Correct the whole day"
        )
        self.return_button, self.approve_button = (
            Button("Send back…", self._send_back),
            DecisionButton("Approve", self._ask_to_approve, "go"),
        )
        others = (Button("Select all", self.table.selectAll), self.whole_day_button, Button("PDF", self._print))
        self.lay_out(
            Row(
                Button("◀ Back", self.closes.emit),
                Label(f" Crew {crew}, {short_date(date)} {date.year} ", "heading", wrap=False),
                self.state,
            ),
            Row(
                *self.form_buttons.values(),
                self.voided_button,
                self.changed_button,
                self.next_button,
                self.compare_button,
            ),
            (self.table, 5),
            self.detail,
            (self._plot_row, 3),
            self.job,
            self.printer,
            Row(*self.on_rows.values(), *others, self.return_button, self.approve_button),
        )

    def entered(self) -> None:
        review = review_day(self.session.store, self._date, self._crew)
        news = arrivals(self.session.store, self.review, review) if self._opened else {}
        self.review, self._arrived = review, _joined(self._arrived, news)
        self._changed = _joined(review.since_approval, self._arrived)
        words, tone = state_of(review)
        self.state.say(f"{words} {self._arrival_words()}".strip(), "warning" if self._arrived else tone)
        self.job.message.say("")
        self.changed_button.setVisible(bool(self._changed))
        if news or not self._opened or not self._changed:
            self.changed_button.setChecked(bool(self._changed))
        self.voided_button.setVisible(bool(review.voided))
        self.voided_button.setChecked(bool(review.voided) and (self.voided_button.isChecked() or not review.records))
        self.voided_button.relabel(f"Show {len(review.voided)} voided")
        self.next_button.setVisible(bool(review.flags))
        self.approve_button.setEnabled(bool(review.records) and review.day.state is not days.State.APPROVED)
        for button in (self.return_button, self.whole_day_button):
            button.setEnabled(bool(review.records))
        pictures = pictures_of(review)
        self._plot_row.setVisible(bool(pictures))
        for place, plot in enumerate(self.plots):
            plot.setVisible(place < len(pictures))
        for plot, picture in zip(self.plots, pictures, strict=False):
            plot.show_picture(picture)
        self._show_table()
        if not self._opened and review.flags and not review.since_approval:
            self._next_problem()
        self._opened = True

    def _arrival_words(self) -> str:
        arrived = counted(len(self._arrived), "record")
        return f"{arrived} arrived or changed while this day was open, marked ✎." * bool(self._arrived)

    def _shown(self) -> list[Stored]:
        review = self.review
        if self.changed_button.isChecked():
            return [record for record in (*review.records, *review.voided) if record.id in self._changed]
        return review.voided if self.voided_button.isChecked() else review.records

    def _show_form(self, name: str) -> None:
        self._form = name
        self._show_table()

    def _show_table(self) -> None:
        review, shown = self.review, self._shown()
        forms = [name for name in self.form_buttons if any(record.form == name for record in shown)]
        self._form = self._form if self._form in forms else next(iter(forms), next(iter(self.form_buttons)))
        for name, button in self.form_buttons.items():
            flags = sum(flag.form == name for flag in review.flags)
            button.relabel(
                f"{review.forms[name].title} {sum(r.form == name for r in shown)}" + f"  ⚠{flags}" * bool(flags)
            )
            button.setVisible(name in forms)
            button.setChecked(name == self._form)
        own = [record for record in shown if record.form == self._form]
        self._names = fill_with_records(
            self.table,
            review.forms[self._form],
            own,
            leave_out=("date", "crew"),
            flags=review.flags,
            changed=self._changed,
            voided={record.id for record in review.voided},
        )
        if self.changed_button.isChecked() and own and self.table.current() is None:
            self.table.choose(own[0].id)
        self._show_detail()

    def _chosen(self) -> list[Stored]:
        ids = set(self.table.selected())
        return [record for record in self.review.records if record.id in ids]

    def _flags_chosen(self) -> list[Flag]:
        ids = set(self.table.selected())
        return [flag for flag in self.review.flags if flag.record in ids]

    def _show_detail(self) -> None:
        id, chosen, flags = self.table.current(), self._chosen(), self._flags_chosen()
        lines = [flag.message for flag in flags if flag.record == id]
        lines += ["This record is voided."] * any(record.id == id for record in self.review.voided)
        lines += [clipped(note) for record, note in self.review.notes if record == id]
        lines += [change_since(self.review, self._form, id)] if id in self.review.since_approval else []
        if len(chosen) > 1:
            lines = [f"{len(chosen)} records chosen, with {counted(len(flags), 'flag')}."]
        self.compare_button.setVisible(len(chosen) == 1 and any(map(has_two_sides, flags)))
        self.detail.say(
            clipped(" · ".join(lines), 600) or "Tap a row or a point. Tap a heading to sort.", tone_of(flags) or "info"
        )
        enabled = (chosen, any(flag.problem for flag in flags), len(chosen) == 1, chosen, id)
        for button, is_enabled in zip(self.on_rows.values(), enabled, strict=True):
            button.setEnabled(bool(is_enabled))

    def _field(self) -> str:
        column = self.table.currentIndex().column()
        return self._names[column] if 0 <= column < len(self._names) else ""

    def _next_problem(self) -> None:
        places = list(dict.fromkeys((flag.form, flag.record, flag.field) for flag in self.review.flags))
        here = [
            n for n, (_, id, field) in enumerate(places) if id == self.table.current() and field in ("", self._field())
        ]
        # A flag need not have a cell of its own, and must not be a dead end.
        last, listed = self._problem, self.table.keys()
        if last and last in places and (last[1] == self.table.current() or last[1] not in listed):
            here = [places.index(last)]
        if places:
            form, id, field = self._problem = places[(here[-1] + 1) % len(places) if here else 0]
            self.changed_button.setChecked(False)
            self.voided_button.setChecked(False)
            self._show_form(form)
            self.table.choose(id, self._names.index(field) if field in self._names else 0)

    def _open(self, form: str, id: str) -> None:
        field = self._field() if id == self.table.current() else ""
        self._show_form(form)
        self.table.choose(id)
        self.opens.emit(RecordPage(self.session, form, id, field))

    def _correct(self, records: list[Stored], field: str = "") -> None:
        prompt = CorrectionPrompt(self.session, records, field or self._field(), self.review.merged)
        prompt.corrected.connect(lambda news: self.job.message.say(news, "good"))
        self.opens.emit(prompt)

    def _compare(self) -> None:
        flags = sorted(filter(has_two_sides, self._flags_chosen()), key=lambda flag: flag.field != self._field())
        self.opens.emit(settling_page(self.session, flags[0]))

    def _accept(self) -> None:
        def accept() -> None:
            with self.session.store.transaction():
                for flag in flags:
                    editing.accept(self.session.store, flag.form, flag.record, [flag.problem] if flag.problem else [])

        flags = [flag for flag in self._flags_chosen() if flag.problem]
        if self.act(accept, f"Accepted {counted(len(flags), 'flag')}.") and not self.changed_button.isChecked():
            self._next_problem()

    def _ask_to_approve(self) -> None:
        def approve() -> None:
            if self.act(lambda: days.approve(self.session.store, self._date, self._crew, seen=self.review.changes)):
                self.closes.emit()

        flags = len(self.review.flags)
        still_open = f"{counted(flags, 'flag is', 'flags are')} still open, and will stay so." * bool(flags)
        if doubts := f"{self._arrival_words()} {still_open}".strip():
            ask(self, "Approve anyway?", doubts, "Approve", approve)
        else:
            approve()

    def _send_back(self) -> None:
        def send_back() -> None:
            if not (comment.value().strip() or self.review.notes):
                raise Refusal("Say what the crew should do, or comment on a record first.")
            days.send_back(self.session.store, self._date, self._crew, comment.value())
            self.session.changed()

        comment = TextInput("What should the crew do?", "line", letters=True)
        self.opens.emit(
            Prompt("Send the day back", "The crew sees this after the next sync.", [comment], "Send back", send_back)
        )

    def _print(self) -> None:
        review = self.review
        self.printer.make(f"day-{self._date}-{self._crew}", lambda store, path, _: write_day_summary(review, path))
