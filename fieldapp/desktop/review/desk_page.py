"""What the leader's and the office's pages share."""

import datetime as dt
from collections.abc import Callable
from zoneinfo import ZoneInfo

from PySide6.QtGui import QMouseEvent
from PySide6.QtWidgets import QBoxLayout, QLayout, QWidget

from fieldapp.desktop.session import Session
from fieldapp.desktop.widgets.basics import Button, column
from fieldapp.desktop.widgets.inputs import ChoiceInput
from fieldapp.desktop.widgets.job import Job
from fieldapp.desktop.widgets.page import MARGIN, Page
from forms.errors import Refusal
from forms.study import Study


def river_time(study: Study, utc: str | None, pattern: str = "{:%Y-%m-%d %H:%M}") -> str:
    """A device's time as the river's wall clock."""
    try:
        return pattern.format(dt.datetime.fromisoformat(utc or "").astimezone(ZoneInfo(study.time_zone)))
    except (ValueError, OverflowError):
        return utc or ""


def side_by_side(*parts: tuple[QWidget | QLayout, int]) -> QBoxLayout:
    layout = QBoxLayout(QBoxLayout.Direction.LeftToRight)
    layout.setSpacing(14)
    for part, share in parts:
        layout.addLayout(part, share) if isinstance(part, QLayout) else layout.addWidget(part, share)
    return layout


class DecisionButton(Button):
    """The second half of a double tap would decide on something that has only just appeared, so it does nothing."""

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        event.accept()


class DeskPage(Page):
    """Denser than an entry screen, since it is used with dry hands."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session, self.job = session, Job(session)

    def lay_out(self, *parts: QWidget | QLayout | tuple[QWidget | QLayout, int]) -> None:
        """From top to bottom. A part with a number takes that share of the spare height."""
        layout = column(*(part[0] if isinstance(part, tuple) else part for part in parts), margin=MARGIN)
        for place, part in enumerate(parts):
            layout.setStretch(place, part[1] if isinstance(part, tuple) else 0)
        self.setLayout(layout)

    def refresh(self) -> None:
        """What a person is reading does not change under them. It is read again when they act or come back."""

    def act(self, write: Callable[[], object], done: str = "") -> bool:
        """Make a quick change, show the page again, and say how it went."""
        try:
            write()
        except Refusal as refusal:
            self.entered()
            self.job.message.say(str(refusal), "error")
            return False
        self.session.changed()
        self.entered()
        self.job.message.say(done, "good")
        return True

    def season_choice(self) -> ChoiceInput:
        years = self.session.records.seasons() or [self.session.study.season.year_of(self.session.today())]
        choice = ChoiceInput("Season", {str(year): str(year) for year in reversed(years)}, keeps_value=True)
        this_year = self.session.study.season.year_of(self.session.today())
        choice.set_value(str(max((year for year in years if year <= this_year), default=years[0])))
        return choice
