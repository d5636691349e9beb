"""The board: crews by date."""

import datetime as dt
from functools import partial

from PySide6.QtWidgets import QGridLayout, QSizePolicy, QWidget

from fieldapp.desktop.dates import short_date
from fieldapp.desktop.review.day import DayPage
from fieldapp.desktop.review.desk_page import DeskPage, river_time
from fieldapp.desktop.session import Session
from fieldapp.desktop.widgets.basics import Button, Label, OneLine, Scroll, boxed, column, restyle
from fieldapp.desktop.widgets.flow import Row
from fieldapp.desktop.widgets.inputs import TextInput
from forms.values import parse_date
from forms.wording import counted
from sync.review.board import Board, Cell, board, latest_date, nearest_date
from sync.store.days import State

DAYS, CREWS = 7, 7
_WORDS = {
    State.OPEN: "○ Open",
    State.SUBMITTED: "Submitted",
    State.RETURNED: "↩ Sent back",
    State.APPROVED: "✓ Approved",
}


class BoardPage(DeskPage):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        today = session.now().date()
        latest = latest_date(session.store, today) or nearest_date(session.store, today, 1) or today
        # In season the board ends today, so that a crew that has gone quiet shows.
        self.last = today if dt.timedelta(0) <= today - latest < dt.timedelta(DAYS) else latest
        self._first_crew = 0
        self.cells: dict[tuple[str, dt.date], Button] = {}
        self.earlier, self.later = (
            Button("◀ Earlier", partial(self._turn, -1)),
            Button("Later ▶", partial(self._turn, 1)),
        )
        self.go_to = TextInput("Week ending", "medium")
        self.go_to.finished.connect(self._jump)
        self.crews_before, self.crews_after = (
            Button("▲ Crews", partial(self._page, -1)),
            Button("▼ Crews", partial(self._page, 1)),
        )
        self.heading = Label("", "heading", wrap=False)
        self._grid = QWidget()
        self._holder = column(self._grid, None)
        self.lay_out(
            Row(self.earlier, self.later, self.go_to, self.crews_before, self.crews_after, self.heading),
            (Scroll(self._holder), 1),
            self.job,
        )
        for button in (self.crews_before, self.crews_after):
            button.hide()

    def entered(self) -> None:
        dates = [self.last - dt.timedelta(back) for back in reversed(range(DAYS))]
        today, crews = self.session.now().date(), slice(self._first_crew, self._first_crew + CREWS)
        self.go_to.set_value(self.last.isoformat())
        self.job.run(lambda store, _: board(store, dates, today, crews), self._show)

    def refresh(self) -> None:
        if not self.go_to.hasFocus():
            self.entered()

    def _turn(self, direction: int) -> None:
        """Weeks with nothing in them are passed over."""
        edge = self.last if direction > 0 else self.last - dt.timedelta(DAYS - 1)
        nearest, step = nearest_date(self.session.store, edge, direction), self.last + dt.timedelta(DAYS * direction)
        if nearest and abs((nearest - edge).days) > 2 * DAYS:
            step = nearest + dt.timedelta(DAYS - 1) if direction > 0 else nearest
        self.last, self._first_crew = step, 0
        self.entered()

    def _jump(self) -> None:
        try:
            self.last, self._first_crew = parse_date(self.go_to.value().strip()), 0
        except ValueError as reason:
            self.job.message.say(f"That {reason}.", "error")
        else:
            self.entered()

    def _page(self, direction: int) -> None:
        self._first_crew = max(self._first_crew + direction * CREWS, 0)
        self.entered()

    def _show(self, shown: Board) -> None:
        self.board = shown
        self._grid.hide()
        self._grid.deleteLater()
        waiting = sum(cell.day.state is State.SUBMITTED for row in shown.rows for cell in row.cells)
        self.heading.setText(
            f"  {counted(waiting, 'submitted day')} to review this week"
            if shown.rows
            else "  No records of this week have arrived"
        )
        for button, is_enabled in (
            (self.crews_before, self._first_crew > 0),
            (self.crews_after, self._first_crew + CREWS < shown.crews),
        ):
            button.setVisible(shown.crews > CREWS or self._first_crew > 0)
            button.setEnabled(is_enabled)

        grid, self.cells = QGridLayout(), {}
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setSpacing(4)
        grid.setColumnStretch(0, 5)
        for place, date in enumerate(shown.dates, 1):
            grid.setColumnStretch(place, 4)
            grid.addWidget(OneLine(short_date(date), "strong"), 0, place)
            if date in shown.schedule:
                made, due = shown.schedule[date]
                sign = "⚠ " if made < due and date < self.session.now().date() else ""
                grid.addWidget(OneLine(f"{sign}{made} of {due} counts", "quiet"), 1, place)
        if shown.schedule:
            grid.addWidget(OneLine("Creel schedule", "quiet"), 1, 0)
        for line, row in enumerate(shown.rows, 2):
            heard = self._heard(row.last_sync)
            grid.addLayout(column(None, OneLine(row.crew, "strong"), OneLine(heard, "quiet"), None, gap=0), line, 0)
            for place, cell in enumerate(row.cells, 1):
                self.cells[row.crew, cell.day.date] = button = self._cell(cell)
                grid.addWidget(button, line, place)
        self._grid = boxed(grid)
        self._grid.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Fixed)
        self._holder.insertWidget(0, self._grid)

    def _heard(self, last_sync: str | None) -> str:
        if not last_sync:
            return "" if last_sync is None else "On this device"
        return f"Synced {river_time(self.session.study, last_sync, '{0.day} {0:%b %H:%M}')}"

    def _cell(self, cell: Cell) -> Button:
        day = cell.day
        state = "✎ Reopened" if day.state is State.OPEN and day.approved_changes else _WORDS[day.state]
        lines = [state, counted(day.records, "record")] if day.records else []
        lines += [f"⚠ {counted(cell.flags, 'flag')}"] * bool(lines and cell.flags)
        if not day.records and (cell.voided or day.approved_changes):
            lines = [f"✕ {cell.voided} voided" if cell.voided else "✎ Moved away"]
        text = "\n".join([*lines, *[f"? {cell.missing}"] * bool(cell.missing)])
        button = Button(
            text,
            lambda: self.opens.emit(DayPage(self.session, day.date, day.crew)),
            "cell",
            f"Crew {day.crew}, {day.date}: {text or 'nothing'}",
        )
        button.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        button.setEnabled(bool(lines))
        needs_a_look = cell.missing or (cell.flags and day.state is not State.APPROVED)
        restyle(button, "state", "doubtful" if needs_a_look else day.state.value if day.records else "")
        return button
