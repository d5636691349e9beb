"""Browsing, filtering and exporting any form."""

from collections.abc import Iterator
from itertools import islice
from pathlib import Path

from PySide6.QtWidgets import QFileDialog

from fieldapp.desktop.office.choices import renewed
from fieldapp.desktop.review.desk_page import DeskPage
from fieldapp.desktop.review.record import RecordPage
from fieldapp.desktop.review.record_table import fill_with_records
from fieldapp.desktop.session import Session
from fieldapp.desktop.widgets.basics import Button, Caption, Label
from fieldapp.desktop.widgets.flow import Row
from fieldapp.desktop.widgets.inputs import ChoiceInput, TextInput
from fieldapp.desktop.widgets.table import Table
from forms.lookup import Stored
from forms.progress import Progress
from forms.wording import counted
from sync.files import exporting
from sync.review.browsing import matching
from sync.store import Store
from sync.store.export_formats import FORMAT_OF_SUFFIX, WRITERS, Extract
from sync.store.exporting import export_columns, export_row

MOST_SHOWN = 2000
_ALL = "all"
_FILE_TYPES = {"CSV files (*.csv)": ".csv", "Excel workbooks (*.xlsx)": ".xlsx", "GeoJSON maps (*.geojson)": ".geojson"}


class BrowsePage(DeskPage):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.form, self.season = self._form_choice(), self._season_choice()
        self.filter = TextInput("Filter, such as: sex=F length_mm>900 crew=01 Riverbend", "line")
        self.table, self.count = Table("Records"), Label("", "quiet", wrap=False)
        self.open_button, self.export_button = Button("Open", self._open), Button("Export…", self._export)
        for choice in (self.form, self.season):
            choice.edited.connect(self._find)
        self.filter.finished.connect(self._find)
        self.table.opened.connect(self._open)
        self.table.moved.connect(lambda: self.open_button.setEnabled(self.table.current() is not None))
        self._shown = self._asked()
        self._rows = Row(self.form), Row(Caption(), self.filter, Button("Find", self._find), self.season)
        self.lay_out(
            *self._rows,
            (self.table, 1),
            self.job,
            Row(self.open_button, self.export_button, self.count),
        )

    def entered(self) -> None:
        self.form = renewed(self._rows[0], 0, self.form, self._form_choice(), self._find)
        self.season = renewed(self._rows[1], 3, self.season, self._season_choice(), self._find)
        self._find()

    def _find(self) -> None:
        def find(store: Store, progress: Progress) -> tuple[list[Stored], int]:
            with store.snapshot():
                found = matching(store, asked[0], asked[1], asked[2], progress)
                first = list(islice(found, MOST_SHOWN))
                return first, len(first) + sum(1 for _ in found)

        def show(found: tuple[list[Stored], int]) -> None:
            records, total = found
            fill_with_records(self.table, self.session.records.forms[asked[0]], records)
            more = f". The first {MOST_SHOWN:,} are shown and sorted; an export has them all" * (total > MOST_SHOWN)
            self.count.setText(f"  {counted(total, 'record')}{more}.")

        asked: tuple[str, int | None, str] = self._asked()
        # If the search is refused or stopped, the answer to an earlier one must not pass for its own.
        if self.job.run(find, show) and asked != self._shown:
            self._shown = asked
            self.table.fill(self.table.columns, ())
            self.count.setText("")

    def _form_choice(self) -> ChoiceInput:
        records = self.session.records
        titles = {name: form.title for name, form in records.forms.items()}
        choice = ChoiceInput("Form", titles, keeps_value=True, most=len(titles))
        choice.set_value(max(titles, key=records.count))
        return choice

    def _season_choice(self) -> ChoiceInput:
        """Only `All` finds a record that has no date."""
        usual = self.season_choice()
        usual.deleteLater()
        seasons = {**{year: year for year in usual.buttons}, _ALL: "All"}
        choice = ChoiceInput("Season", seasons, keeps_value=True, most=len(seasons))
        choice.set_value(usual.value())
        return choice

    def _asked(self) -> tuple[str, int | None, str]:
        season = self.season.value()
        return self.form.value(), None if season == _ALL else int(season), self.filter.value()

    def _open(self) -> None:
        if id := self.table.current():
            self.opens.emit(RecordPage(self.session, self._shown[0], id))

    def _export(self) -> None:
        def export(store: Store, progress: Progress) -> tuple[int, list[str]]:
            written = 0

            def rows() -> Iterator[Stored]:
                nonlocal written
                for record in matching(store, asked[0], asked[1], asked[2], progress):
                    written += 1
                    yield record

            with store.snapshot(), exporting(Path(file)) as stream:
                form = store.forms[asked[0]]
                extract = Extract(form.name, export_columns(store, form.name), map(export_row, rows()), form.fields)
                notes = WRITERS[FORMAT_OF_SUFFIX.get(suffix, "csv")](stream.buffer, extract)
            return written, notes

        def exported(result: tuple[int, list[str]]) -> None:
            written, notes = result
            which = f" that match {asked[2].strip()}" * bool(asked[2].strip())
            self.job.message.say(" ".join([f"Wrote {counted(written, 'record')}{which} to {file}.", *notes]), "good")

        asked = self._asked()
        name = f"{asked[0]}-{asked[1] or _ALL}.csv"
        file, file_type = QFileDialog.getSaveFileName(self, "Export", name, ";;".join(_FILE_TYPES))
        if file:
            suffix = Path(file).suffix.lower() or _FILE_TYPES.get(file_type, "")
            self.job.run(export, exported, writes=True)
