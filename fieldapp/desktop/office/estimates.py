"""Running an estimator on the store, and looking at the result."""

import shlex
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QFileDialog

from fieldapp.desktop.office.choices import renewed
from fieldapp.desktop.office.estimate_plot import picture_of
from fieldapp.desktop.review.desk_page import DeskPage, side_by_side
from fieldapp.desktop.session import Session
from fieldapp.desktop.widgets.basics import Button, Caption, Label, Scroll, column
from fieldapp.desktop.widgets.flow import Row
from fieldapp.desktop.widgets.inputs import ChoiceInput, TextInput
from fieldapp.desktop.widgets.lanes import Picture, Plot
from fieldapp.desktop.widgets.table import Cell, Table
from fieldapp.estimators import METHOD_NAMES
from forms.errors import Refusal
from sync.files import write_export
from sync.store import Store
from sync.transport.outcome import Progress

if TYPE_CHECKING:
    from fieldapp.analysis.runs import Run

_KINDS = {"html": "Web pages (*.html)", "csv": "CSV files (*.csv)"}


class EstimatesPage(DeskPage):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.run: Run | None = None
        self.method = ChoiceInput(
            "Method", {name: name.replace("-", " ").capitalize() for name in METHOD_NAMES}, keeps_value=True
        )
        self.method.set_value("creel")
        self.season = self.season_choice()
        self.settings = TextInput("Settings, such as: source=gillnet pooling=pool", "line")
        self.approved_button, self.run_button = Button("Approved days only"), Button("Run", self._run, "go")
        self.approved_button.setCheckable(True)
        self.settings.finished.connect(self._run)
        self.heading, self.notes = Label("Choose a method and a season.", "heading"), Label("", "small")
        self.table, self.plot = Table("Estimates"), Plot()
        self.table.widest_column = 255
        self.save_buttons = [
            Button("Save the report…", lambda: self._save("html")),
            Button("Save as CSV…", lambda: self._save("csv")),
        ]
        beside = column(
            self.plot, Label("What was used, and what was left out", "strong"), Scroll(column(self.notes, None))
        )
        beside.setStretch(0, 1)
        beside.setStretch(2, 1)
        self._choices = Row(self.method, self.season)
        self.lay_out(
            self._choices,
            Row(Caption(), self.settings, self.approved_button, self.run_button),
            self.job,
            self.heading,
            (side_by_side((self.table, 2), (beside, 1)), 1),
            Row(*self.save_buttons),
        )
        self._show(None)

    def entered(self) -> None:
        self.season = renewed(self._choices, 1, self.season, self.season_choice(), lambda: None)

    def _run(self) -> None:
        def estimate(store: Store, progress: Progress) -> "Run":
            from fieldapp.analysis.runs import estimate_from_store
            from fieldapp.analysis.settings import parse_overrides

            try:
                overrides = parse_overrides(shlex.split(settings))
            except ValueError:
                raise Refusal("The settings have a quotation mark with no partner.") from None
            return estimate_from_store(store, method, year=year, overrides=overrides, approved_only=approved_only)

        method, year, settings = self.method.value(), int(self.season.value()), self.settings.value()
        approved_only = self.approved_button.isChecked()
        self._show(None)
        self.job.run(estimate, self._show)

    def _show(self, run: "Run | None") -> None:
        self.run = run
        for button in self.save_buttons:
            button.setEnabled(run is not None)
        self.plot.show_picture(picture_of(run.result) if run else Picture("", ()))
        self.notes.setText("\n".join(f"• {note}" for note in run.result.notes) if run else "")
        self.heading.setText(
            f"{run.method.name.replace('-', ' ').capitalize()}: {run.subject}"
            if run
            else "Choose a method and a season, and run it."
        )
        rows: list[list[str]] = []
        if run:
            from fieldapp.analysis.output import rounded_rows

            rows = rounded_rows(run.result)
        self.table.fill(
            ("Quantity", "Group", "Estimate", "SE", "95% from", "to"),
            (
                (place, [*row[:2], *(Cell(text, float(text.replace(",", "") or 0)) for text in row[2:])])
                for place, row in enumerate(rows)
            ),
        )

    def _save(self, kind: str) -> None:
        from fieldapp.analysis.output import as_csv
        from fieldapp.analysis.report import Section, html_report

        run = self.run
        if run and (
            file := QFileDialog.getSaveFileName(self, "Save", f"{run.method.name}-{run.year}.{kind}", _KINDS[kind])[0]
        ):
            text = (
                as_csv(run.result)
                if kind == "csv"
                else html_report(run.subject, [Section(self.heading.text().partition(":")[0], run)])
            )
            self.act(lambda: write_export(Path(file), text), f"Wrote {file}.")
