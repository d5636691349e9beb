"""Browsing, filtering and exporting any form."""

from itertools import islice
from pathlib import Path

from PySide6.QtWidgets import QFileDialog

from fieldapp.desktop.review.desk_page import DeskPage
from fieldapp.desktop.review.record import RecordPage
from fieldapp.desktop.review.record_table import fill_with_records
from fieldapp.desktop.session import Session
from fieldapp.desktop.widgets.basics import Button, Caption, Label
from fieldapp.desktop.widgets.flow import Row
from fieldapp.desktop.widgets.inputs import ChoiceInput, TextInput
from fieldapp.desktop.widgets.table import Table
from forms.lookup import Stored
from forms.tables import write_csv
from forms.wording import counted
from sync.files import exporting
from sync.review.browsing import matching
from sync.store import Store
from sync.store.exporting import export_columns, export_row
from sync.transport.outcome import Progress

MOST_SHOWN = 2000


class BrowsePage(DeskPage):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        forms = session.records.forms
        self.form = ChoiceInput("Form", {name: form.title for name, form in forms.items()}, keeps_value=True, most=20)
        self.form.set_value(max(forms, key=session.records.count))
        self.season = self.season_choice()
        self.filter = TextInput("Filter, such as: sex=F length_mm>900 crew=01 Riverbend", "line")
        self.table, self.count = Table("Records"), Label("", "quiet", wrap=False)
        self.open_button, self.export_button = Button("Open", self._open), Button("Export as CSV…", self._export)
        for choice in (self.form, self.season):
            choice.edited.connect(self.entered)
        self.filter.finished.connect(self.entered)
        self.table.opened.connect(self._open)
        self.table.moved.connect(lambda: self.open_button.setEnabled(self.table.current() is not None))
        self._shown_form = self.form.value()
        self.lay_out(
            Row(self.form),
            Row(Caption(), self.filter, Button("Find", self.entered), self.season),
            (self.table, 1),
            self.job,
            Row(self.open_button, self.export_button, self.count),
        )

    def entered(self) -> None:
        def find(store: Store, progress: Progress) -> tuple[list[Stored], int]:
            with store.snapshot():
                found = matching(store, asked[0], asked[1], asked[2], progress)
                first = list(islice(found, MOST_SHOWN))
                return first, len(first) + sum(1 for _ in found)

        def show(found: tuple[list[Stored], int]) -> None:
            records, total = found
            self._shown_form = asked[0]
            fill_with_records(self.table, self.session.records.forms[asked[0]], records)
            more = f". The first {MOST_SHOWN:,} are shown and sorted; an export has them all" * (total > MOST_SHOWN)
            self.count.setText(f"  {counted(total, 'record')}{more}.")

        asked: tuple[str, int, str] = self._asked()
        self.job.run(find, show)

    def _asked(self) -> tuple[str, int, str]:
        return self.form.value(), int(self.season.value()), self.filter.value()

    def _open(self) -> None:
        if id := self.table.current():
            self.opens.emit(RecordPage(self.session, self._shown_form, id))

    def _export(self) -> None:
        def export(store: Store, progress: Progress) -> None:
            with store.snapshot(), exporting(Path(file)) as stream:
                write_csv(stream, export_columns(store, asked[0]), map(export_row, matching(store, *asked, progress)))

        asked = self._asked()
        if file := QFileDialog.getSaveFileName(self, "Export", f"{asked[0]}-{asked[1]}.csv", "CSV files (*.csv)")[0]:
            self.job.run(export, lambda _: self.job.message.say(f"Wrote {file}.", "good"), writes=True)
