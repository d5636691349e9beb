"""The start of a day: who, which crew, which programme, and what date."""

import datetime as dt

from PySide6.QtCore import Qt, Signal

from fieldapp.desktop.dates import long_date, short_date
from fieldapp.desktop.devices.sounds import Sound
from fieldapp.desktop.entry.programmes import programmes
from fieldapp.desktop.session import Session
from fieldapp.desktop.shift import Shift, clock_doubt
from fieldapp.desktop.widgets.basics import Button, Caption, Label, Message, Scroll, column
from fieldapp.desktop.widgets.flow import Row
from fieldapp.desktop.widgets.inputs import ChoiceInput, TextInput
from fieldapp.desktop.widgets.page import KeypadPage
from forms.study.schedule import described_day
from forms.values import parse_date
from forms.wording import listed
from sync.store.remarks import commented_dates, returned_days

_REMEMBERED = 5
_DAYS_LOOKED_BACK = 30
_DAYS_COMMENTS_SHOW = 4


class StartPage(KeypadPage):
    started = Signal(object)

    def __init__(self, session: Session, user: str | None = None) -> None:
        super().__init__()
        self._session = session
        study, known = session.study.on(session.now().date()), session.keeper.get("known", {})
        people = dict.fromkeys((*known.get("people", ()), *study.people))
        crews = dict.fromkeys((*study.crews, *known.get("crews", ())))
        self.person = ChoiceInput("Name", {name: name for name in people}, required=True, other=True)
        self.crew = ChoiceInput("Crew", {crew: crew for crew in crews}, required=True, other=True)
        self.programme = ChoiceInput("Work", programmes(session.records.forms), required=True, most=8)
        self.source = ChoiceInput("From", {"live": "The field, now", "paper": "A paper sheet"}, required=True)
        self.date = TextInput("Year-month-day", "long")
        self.date.setAccessibleName("Date")
        self.date_in_words = Label("", "heading", wrap=False)
        self.day_before = Button("◀", lambda: self._step(-1), name="The day before")
        self.day_after = Button("▶", lambda: self._step(1), name="The day after")
        self.doubts, self.returned, self.problem, self.schedule = Message(), Message(), Message(), Message()
        self.start_button = Button("Start", self._start, "go")

        last = session.shift or session.last_shift()
        self.person.set_value(user or (last.user if last else ""))
        self.crew.set_value(last.crew if last else "")
        choices = list(self.programme.buttons)
        self.programme.set_value(
            last.programme if last and last.programme in choices else choices[0] * (len(choices) == 1)
        )
        self.source.set_value("paper" if session.shift and session.shift.paper else "live")
        self._offered = session.today()
        self.date.set_value(self._offered.isoformat())

        self._inputs = (self.person, self.crew, self.programme, self.source, self.date)
        for widget in self._inputs:
            widget.edited.connect(self._check)
            widget.finished.connect(self._move_on)
        dates = Row(Caption("Date", required=True), self.day_before, self.date, self.day_after, self.date_in_words)
        rows = (Row(widget) for widget in self._inputs[:4])
        body = column(Label("Start the day", "title"), *rows, dates, self.returned, self.schedule, None)
        self.places = column(None)
        # What Start would confirm stays in view, even while the letter keys cover the date.
        main = column(Scroll(body), self.problem, self.doubts)
        main.setStretch(0, 1)
        self.lay_out(main, self.places, column(self.start_button))

    def add_place(self, label: str, page: str) -> None:
        self.places.insertWidget(self.places.count() - 1, Button(label, lambda: self.go.emit(page)))

    def entered(self) -> None:
        self._check()
        if self.window().focusWidget() in (self, None):
            self._move_on()

    def first_box(self) -> TextInput | None:
        return next((choice.other for choice in (self.person, self.crew) if not choice.value()), None)

    def _chosen_date(self) -> dt.date | None:
        try:
            return parse_date(self.date.value().strip())
        except ValueError:
            return None

    def _follow_the_clock(self) -> bool:
        """A page left open overnight offers the new day. Returns whether the date changed."""
        offered, self._offered = self._offered, self._session.today()
        if stale := self._chosen_date() == offered != self._offered and self.source.value() != "paper":
            self.date.set_value(self._offered.isoformat())
        return stale

    def _step(self, by: int) -> None:
        self.date.set_value(((self._chosen_date() or self._session.now().date()) + dt.timedelta(by)).isoformat())
        self._check()

    def _move_on(self) -> None:
        blank = next((widget for widget in self._inputs if not widget.value().strip()), self.start_button)
        target = blank.other if isinstance(blank, ChoiceInput) and blank.other and not blank.buttons else blank
        target.setFocus(Qt.FocusReason.OtherFocusReason)

    def _check(self) -> None:
        self._follow_the_clock()
        session, date, crew = self._session, self._chosen_date(), self.crew.value().strip()
        now, paper = session.now(), self.source.value() == "paper"
        self.problem.say("")
        self.date_in_words.setText(f" {short_date(date)} {date.year}" if date else "")
        doubts = []
        if not paper and (doubt := clock_doubt(session.store, now)):
            doubts.append(f"{doubt} Set the clock if you can, and check the date here.")
        elif not paper and date and date != now.date():
            doubts.append(
                f"The clock says that today is {long_date(now.date())}. For an earlier day, choose a paper sheet."
            )
        if date:
            checked = session.records.forms["creel_count"].check({"date": date.isoformat(), "crew": crew})
            doubts += [problem.message for problem in checked.doubts if problem.field in ("date", "crew")]
        self.doubts.say("\n⚠ ".join(doubts), "warning")
        is_creel = date and self.programme.value() == "creel"
        self.schedule.say(described_day(session.study, date) if date and is_creel else "")
        self.start_button.relabel("Confirm and start" if doubts else "Start")

        self.returned.say("\n⚠ ".join(self._word_from_the_leader(crew, date) if date and crew else ()), "warning")

    def _word_from_the_leader(self, crew: str, date: dt.date) -> list[str]:
        store = self._session.store
        returned = returned_days(store, crew, date - dt.timedelta(_DAYS_LOOKED_BACK), date)
        lines = [f"{day.by} sent back {day.date}: {day.comment or 'no comment'}" for day in returned]
        if dates := commented_dates(store, crew, date - dt.timedelta(_DAYS_COMMENTS_SHOW), date):
            lines.append(f"There are comments on your records of {listed(map(str, dates), 'and')}. End day shows them.")
        return lines

    def _start(self) -> None:
        if self._follow_the_clock():
            self._check()
            self.problem.say("The date has moved on. Check it, and start again.", "warning")
            return
        session, date = self._session, self._chosen_date()
        user, crew = self.person.value().strip(), self.crew.value().strip()
        read = session.records.forms["day_note"].read({"date": self.date.value(), "crew": crew})
        lacking = [
            *(["Choose or type your name."] if not user else ()),
            *(["Choose or type your crew."] if not crew else ()),
            *(
                f"{problem.field.capitalize()}: {problem.message}"
                for problem in read.problems
                if problem.field == "date" or (crew and problem.field == "crew")
            ),
            *(["Choose the work."] if not self.programme.value() else ()),
        ]
        if date and str(year := session.study.season.year_of(date)) in session.store.office.closed_seasons:
            lacking.append(f"The {year} season is closed. The office can reopen it.")
        if lacking or date is None:
            self.problem.say(" ".join(lacking), "error")
            session.play(Sound.ERROR)
            self._move_on()
            return
        crew, known = str(read.values["crew"]), session.keeper.get("known", {})
        session.keeper.put(
            "known",
            {
                key: list(dict.fromkeys((latest, *known.get(key, ()))))[:_REMEMBERED]
                for key, latest in (("people", user), ("crews", crew))
            },
        )
        self.started.emit(
            Shift(user, crew, self.programme.value(), date, session.now(), self.source.value() == "paper")
        )
