"""Everything in a season that needs a person."""

from fieldapp.desktop.review.day import DayPage
from fieldapp.desktop.review.desk_page import DeskPage
from fieldapp.desktop.review.record import RecordPage, tone_of
from fieldapp.desktop.review.settling import StudyConflictPage, settling_page
from fieldapp.desktop.session import Session
from fieldapp.desktop.widgets.basics import Button, Message
from fieldapp.desktop.widgets.flow import Row
from fieldapp.desktop.widgets.table import Cell, Table
from forms.progress import Progress
from forms.wording import counted
from sync.review.season import season_flags, undated_flags
from sync.roles import Role
from sync.store import Store
from sync.store.flags import Flag, Kind, store_flags
from sync.store.records import date_of


def fill_with_flags(table: Table, session: Session, flags: list[Flag]) -> None:
    """Each row's key is its place in `flags`."""
    forms = session.records.forms
    table.fill(
        ("Kind", "Date", "Crew", "Form", "What"),
        (
            (
                place,
                (
                    Cell(f.kind.capitalize(), tone=tone_of([f])),
                    f.date,
                    f.crew,
                    forms[f.form].title if f.form in forms else f.form,
                    f.message,
                ),
            )
            for place, f in enumerate(flags)
        ),
    )


class ProblemsPage(DeskPage):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.flags: list[Flag] = []
        self._read_at: object = None
        self.season, self.table, self.detail = self.season_choice(), Table("Problems"), Message()
        self.open_button, self.day_button = Button("Open", self._open, "go"), Button("Open its day", self._open_day)
        self.season.edited.connect(self.entered)
        self.table.opened.connect(self._open)
        self.table.moved.connect(self._show_detail)
        self.lay_out(Row(self.season), (self.table, 1), self.detail, self.job, Row(self.open_button, self.day_button))
        self._show_detail()

    def entered(self) -> None:
        def read(store: Store, progress: Progress) -> list[Flag]:
            flags = [*store_flags(store), *undated_flags(store), *season_flags(store, year, progress)]
            return sorted(flags, key=lambda flag: list(Kind).index(flag.kind))

        def show(flags: list[Flag]) -> None:
            self.flags, self._read_at = flags, state
            fill_with_flags(self.table, self.session, flags)
            self.job.message.say(
                f"{counted(len(flags), 'flag')}." if flags else "Nothing needs a person.", "info" if flags else "good"
            )

        year = int(self.season.value())
        latest = (self.session.store.database.value(f"SELECT max(number) FROM {t}") for t in ("_changes", "_batches"))
        if (state := (year, *latest)) != self._read_at:
            self._read_at = None
            self.job.run(read, show)

    def _flag(self) -> Flag | None:
        return None if (place := self.table.current()) is None or place >= len(self.flags) else self.flags[place]

    def _show_detail(self) -> None:
        flag, is_office = self._flag(), self.session.store.role is Role.OFFICE
        self.detail.say(flag.message if flag else "")
        of_the_office = flag and is_office and (flag.kind is Kind.HELD or flag.form == "study")
        self.open_button.setEnabled(bool(flag and (flag.form in self.session.records.forms or of_the_office)))
        self.day_button.setEnabled(bool(flag and date_of(flag.date) and flag.crew))

    def _open(self) -> None:
        flag, session = self._flag(), self.session
        if not flag or not self.open_button.isEnabled():
            return
        if flag.kind is Kind.HELD:
            self.go.emit("batches")
        elif flag.form == "study":
            self.opens.emit(StudyConflictPage(session))
        else:
            self.opens.emit(settling_page(session, flag) or RecordPage(session, flag.form, flag.record, flag.field))

    def _open_day(self) -> None:
        if (flag := self._flag()) and (date := date_of(flag.date)) and flag.crew:
            self.opens.emit(DayPage(self.session, date, flag.crew))
