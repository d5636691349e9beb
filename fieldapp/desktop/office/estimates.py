"""Running the season's report or one estimator on the store, and looking at the result."""

import shlex
from pathlib import Path

from PySide6.QtWidgets import QFileDialog

from fieldapp.desktop.office.choices import renewed
from fieldapp.desktop.office.kept_runs import KeptRunsPage
from fieldapp.desktop.office.report_view import FILE_KINDS, Drawn, ReportView, drawn, drawn_run
from fieldapp.desktop.review.desk_page import DeskPage, side_by_side
from fieldapp.desktop.session import Session
from fieldapp.desktop.widgets.basics import Button, Caption
from fieldapp.desktop.widgets.flow import Row
from fieldapp.desktop.widgets.inputs import TextInput
from fieldapp.desktop.widgets.table import Table
from fieldapp.estimators import METHOD_NAMES
from forms.errors import Refusal
from forms.progress import Progress
from sync.files import write_export
from sync.store import Store

SEASON_REPORT = "season report"


class EstimatesPage(DeskPage):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.methods = Table("Methods")
        self.methods.fill(["What to run"], ((name, [name]) for name in (SEASON_REPORT, *METHOD_NAMES)))
        self.methods.choose(SEASON_REPORT)
        self.methods.opened.connect(self._run)
        self.methods.moved.connect(self._offer_settings)
        self.season = self.season_choice()
        self.settings = TextInput("Settings, such as: source=gillnet run=early", "line")
        self.settings.finished.connect(self._run)
        self.approved_button, self.server_button = Button("Approved days only"), Button("On the server")
        for button in (self.approved_button, self.server_button):
            button.setCheckable(True)
        # Only the central store has the office's loads.
        has_server = not session.store.is_central and bool(session.store.setting("url"))
        self.server_button.setChecked(has_server)
        self.run_button = Button("Run", self._run, "go")
        self.view = ReportView(
            self, "Choose a season and what to run. The season report has all that its data support."
        )
        self._choices = Row(self.season, self.approved_button, *[self.server_button] * has_server)
        self.lay_out(
            self._choices,
            Row(Caption(), self.settings, self.run_button),
            (side_by_side((self.methods, 1), (self.view, 4)), 1),
            self.job,
            Row(
                *self.view.save_buttons.values(), Button("Earlier runs", lambda: self.opens.emit(KeptRunsPage(session)))
            ),
        )
        self._offer_settings()

    def entered(self) -> None:
        self.season = renewed(self._choices, 0, self.season, self.season_choice(), lambda: None)

    def _offer_settings(self) -> None:
        self.settings.setEnabled(self.methods.current() != SEASON_REPORT)

    def _run(self) -> None:
        def report(store: Store, progress: Progress) -> Drawn:
            from fieldapp.analysis.reports.season import season_report

            return drawn(f"season-{year}", season_report(store, year, approved_only, progress))

        def estimate(store: Store, progress: Progress) -> Drawn:
            from fieldapp.analysis.asking import EstimateRequest, answer_estimate
            from fieldapp.analysis.settings import parse_overrides

            try:
                overrides = parse_overrides(shlex.split(settings))
            except ValueError:
                raise Refusal("The settings have a quotation mark with no partner.") from None
            request = EstimateRequest(method=method, year=year, settings=overrides, approved_only=approved_only)
            return drawn_run(answer_estimate(store, request, progress, on_server=on_server))

        method, year, settings = self.methods.current(), int(self.season.value()), self.settings.value()
        approved_only, on_server = self.approved_button.isChecked(), self.server_button.isChecked()
        self.view.display(None)
        if method in METHOD_NAMES:
            self.job.run(estimate, self.view.display)
        elif on_server:
            self._save_servers_report(year, approved_only)
        else:
            self.job.run(report, self.view.display)

    def _save_servers_report(self, year: int, approved_only: bool) -> None:
        def fetch(store: Store, progress: Progress) -> None:
            from fieldapp.analysis.asking import ReportRequest, answer_report

            is_workbook = file.lower().endswith(".xlsx")
            request = ReportRequest(year=year, approved_only=approved_only, format="xlsx" if is_workbook else "html")
            write_export(Path(file), answer_report(store, request, on_server=True))

        kinds = f"{FILE_KINDS['html']};;{FILE_KINDS['xlsx']}"
        if file := QFileDialog.getSaveFileName(self, "Save the server's report", f"season-{year}.html", kinds)[0]:
            self.job.run(fetch, lambda _: self.job.message.say(f"Wrote {file}.", "good"))
