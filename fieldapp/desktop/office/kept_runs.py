"""The runs that a store keeps: look at one, repeat it, or compare two."""

from collections.abc import Callable
from typing import TYPE_CHECKING

from fieldapp.desktop.office.report_view import Drawn, ReportView, drawn, drawn_run
from fieldapp.desktop.review.desk_page import DeskPage, river_time, side_by_side
from fieldapp.desktop.session import Session
from fieldapp.desktop.widgets.basics import Button, Label
from fieldapp.desktop.widgets.flow import Row
from fieldapp.desktop.widgets.table import Table
from forms.progress import Progress
from sync.store import Store

if TYPE_CHECKING:
    from fieldapp.analysis.kept_runs import KeptRun


class KeptRunsPage(DeskPage):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._marked: str | None = None
        self.table, self.view = Table("Earlier runs"), ReportView(self, "Choose a run.")
        self.table.moved.connect(self._show_choice)
        self.repeat_button, self.compare_button = Button("Repeat it", self._repeat), Button("Compare…", self._compare)
        self.lay_out(
            Row(Button("◀ Back", self.closes.emit), Label(" Earlier runs", "title", wrap=False)),
            self.job,
            (side_by_side((self.table, 2), (self.view, 3)), 1),
            Row(self.repeat_button, self.compare_button, *self.view.save_buttons.values()),
        )

    def entered(self) -> None:
        def read(store: Store, progress: Progress) -> list["KeptRun"]:
            from fieldapp.analysis.kept_runs import kept_runs

            return kept_runs(store)

        def show(runs: list["KeptRun"]) -> None:
            study = self.session.study
            rows = (
                (r.id, (r.method, str(r.year), river_time(study, r.ran_at), r.ran_by, r.id)) for r in reversed(runs)
            )
            self.table.fill(("Method", "Year", "When", "Who", "Run"), rows)

        self._show_choice()
        self.job.run(read, show)

    def _show_choice(self) -> None:
        def kept(store: Store) -> Drawn:
            from fieldapp.analysis.kept_runs import kept_run

            return drawn_run(kept_run(store, id))

        def compared(store: Store) -> Drawn:
            from fieldapp.analysis.kept_runs import kept_run
            from fieldapp.analysis.reports.comparison import comparison

            return drawn("comparison", comparison(kept_run(store, marked or id), kept_run(store, id)))

        id, marked = self.table.current(), self._marked
        for button in (self.repeat_button, self.compare_button):
            button.setEnabled(id is not None)
        if id and marked and id != marked:
            self._marked = None
            self._display(compared)
        elif id and not marked:
            self._display(kept)

    def _compare(self) -> None:
        self._marked = self.table.current()
        self.job.message.say("Now choose the run to compare it with.")

    def _repeat(self) -> None:
        id = self.table.current()

        def again(store: Store, progress: Progress) -> Drawn:
            from fieldapp.analysis.kept_runs import kept_run, repeated

            return drawn_run(repeated(kept_run(store, id), progress))

        def show(shown: Drawn) -> None:
            self.view.display(shown)
            self.job.message.say(shown.report.sections[0].notes[0])

        self.job.run(again, show)

    def _display(self, make: Callable[[Store], Drawn]) -> None:
        self.view.display(None)
        self.job.run(lambda store, _: make(store), self.view.display)
