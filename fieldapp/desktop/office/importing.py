"""Importing a file: match its columns to a form, see the records or the problems, and load all of it or none."""

from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtWidgets import QFileDialog

from fieldapp.desktop.office.loads import LoadsPage
from fieldapp.desktop.office.matching import Matching, constant_prompt, match_prompt
from fieldapp.desktop.office.past_imports import PastImportsPage
from fieldapp.desktop.review.desk_page import DeskPage, side_by_side
from fieldapp.desktop.review.record_table import fill_with_records
from fieldapp.desktop.session import Session
from fieldapp.desktop.widgets.basics import Button, Label, column
from fieldapp.desktop.widgets.flow import Row
from fieldapp.desktop.widgets.inputs import ChoiceInput
from fieldapp.desktop.widgets.table import Table
from forms.errors import Refusal
from forms.lookup import Stored
from forms.mappings import Mapping, read_mapping
from forms.progress import Progress
from forms.tables import Table as FileTable
from forms.tables import read_table
from forms.wording import counted
from sync.files import write_export
from sync.review.rehearsal import rehearsal
from sync.store import Store
from sync.store.import_files import import_file
from sync.store.importing import Imported, ImportRefused, RowProblem
from sync.store.records import Records

_PREVIEWED = 200
_DATE_ORDERS = {"told": "As the file shows", "mdy": "Month first", "dmy": "Day first"}


@dataclass
class _Trial:
    imported: Imported | None = None
    records: list[Stored] = field(default_factory=list)
    problems: list[RowProblem] = field(default_factory=list)


class ImportPage(DeskPage):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.path: Path | None = None
        self.matching: Matching | None = None
        self._table: FileTable | None = None
        self._saved: Mapping | None = None
        titles = {form.name: form.title for form in session.records.forms.in_use()}
        self.form = ChoiceInput("Form", titles, keeps_value=True, most=9)
        self.form.set_value("harvest_sample" if "harvest_sample" in titles else next(iter(titles)))
        self.form.edited.connect(self._match_afresh)
        self.dates = ChoiceInput("Dates", _DATE_ORDERS, keeps_value=True)
        self.dates.set_value("told")
        self.dates.edited.connect(self._try)
        self.clashes_button = Button("Load and flag clashes", self._try)
        self.clashes_button.setCheckable(True)

        self.columns, self.result = Table("The file's columns"), Table("The records, or the problems")
        self.columns.widest_column = 190
        self.columns.opened.connect(self._change_match)
        self.columns_heading, self.result_heading = Label("", "heading"), Label("", "heading")
        self.match_buttons = [
            Button("Change match…", self._change_match),
            Button("Add a constant…", self._add_constant),
            Button("Save mapping…", self._save_mapping),
        ]
        self.import_button = Button("Import", self._import, "go")
        halves = column(self.columns_heading, self.columns), column(self.result_heading, self.result)
        for half in halves:
            half.setStretch(1, 1)
        self.lay_out(
            Row(
                Button("Choose a file…", self._choose_file),
                Button("Use a saved mapping…", self._choose_mapping),
                Button("Past imports…", lambda: self.opens.emit(PastImportsPage(session))),
                Button("Lab results…", lambda: self.opens.emit(LoadsPage(session))),
                self.dates,
            ),
            Row(self.form),
            (side_by_side((halves[0], 2), (halves[1], 3)), 1),
            self.job,
            Row(*self.match_buttons, self.clashes_button, self.import_button),
        )

    def entered(self) -> None:
        self._try()

    def _choose_file(self) -> None:
        def read(store: Store, progress: Progress) -> FileTable | None:
            # A data map has no headings to match.
            return None if path.suffix.lower() == ".dta" else read_table(path)

        def was_read(table: FileTable | None) -> None:
            self.path, self._table = path, table
            self._match_afresh()

        kinds = "Tables and data maps (*.csv *.txt *.tsv *.xlsx *.dta);;All files (*)"
        if file := QFileDialog.getOpenFileName(self, "The file to import", filter=kinds)[0]:
            path = Path(file)
            self._forget_file()
            self.job.run(read, was_read)

    def _choose_mapping(self) -> None:
        if file := QFileDialog.getOpenFileName(self, "A saved mapping", filter="Mappings (*.toml)")[0]:
            try:
                self._saved = read_mapping(Path(file))
                self.form.set_value(self.session.records.forms.named(self._saved.form).name)
            except Refusal as refusal:
                self._saved = None
                self.job.message.say(str(refusal), "error")
            else:
                self._match_afresh()

    def _forget_file(self) -> None:
        self.path = self._table = self.matching = None
        self._try()

    def _match_afresh(self) -> None:
        if self._saved and self._saved.form != self.form.value():
            self._saved = None
        form = self.session.records.forms[self.form.value()]
        self.matching = Matching(form, self._table) if self._table and not self._saved else None
        self._try()

    def _asked(self) -> tuple[str, Path, dict[str, Any]] | None:
        options = {
            "mapping": self._saved or (self.matching.mapping() if self.matching else None),
            "allow_clashes": self.clashes_button.isChecked(),
            "date_order": None if self.dates.value() == "told" else self.dates.value(),
        }
        return (self.form.value(), self.path, options) if self.path else None

    def _try(self) -> None:
        """The preview is the import itself, taken back, so it cannot differ from the real one."""

        def attempt(form: str, path: Path, options: dict[str, Any], store: Store, progress: Progress) -> _Trial:
            trial = _Trial()
            try:
                with rehearsal(store):
                    trial.imported = import_file(store, form, path, progress=progress, **options)
                    found = map(partial(Records(store).get, form), trial.imported.added[: _PREVIEWED * 2])
                    trial.records = list(filter(None, found))[:_PREVIEWED]
            except ImportRefused as refused:
                trial.problems = refused.problems
            return trial

        self.columns.fill(("Column", "Goes to", "First values"), self.matching.rows() if self.matching else ())
        by_mapping = "Read by the saved mapping" if self._saved else ""
        self.columns_heading.setText(by_mapping or (self.path.name if self.path else "Choose a file"))
        for button in self.match_buttons:
            button.setEnabled(self.matching is not None)
        self._show(_Trial())
        try:
            asked = self._asked()
        except Refusal as refusal:
            self.job.message.say(str(refusal), "error")
            return
        if asked:
            self.job.run(partial(attempt, *asked), self._show)

    def _show(self, trial: _Trial) -> None:
        self.import_button.setEnabled(bool(trial.imported and trial.imported.added))
        if trial.imported:
            self.result_heading.setText(f"It would add {_account(trial.imported)}")
            fill_with_records(self.result, self.session.records.forms[self.form.value()], trial.records)
            self.job.message.say(" ".join(trial.imported.notes[:4]))
            return
        problems = f"{counted(len(trial.problems), 'problem')}: nothing can be imported until they are mended"
        self.result_heading.setText(problems if trial.problems else "Nothing is stored until you import")
        rows = ((place, (p.row or None, p.column, p.value, self._advice(p))) for place, p in enumerate(trial.problems))
        self.result.fill(("Row", "Column", "Value", "Problem"), rows)
        self.result.resizeColumnToContents(3)

    def _advice(self, problem: RowProblem) -> str:
        """The importer names the command's options, for which this page has buttons."""
        if not problem.row and self.matching and self.matching.is_undecided(problem.column):
            return "Undecided. Choose it on the left, and tap Change match."
        return problem.message.replace("use --date-order", "tap Month first or Day first")

    def _change_match(self) -> None:
        if self.matching and (key := self.columns.current()):
            kind, name = key
            prompt = match_prompt if kind == "column" else constant_prompt
            self.opens.emit(prompt(self.matching, name))
        else:
            self.job.message.say("Choose a column first.")

    def _add_constant(self) -> None:
        if self.matching:
            self.opens.emit(constant_prompt(self.matching))

    def _save_mapping(self) -> None:
        matching = self.matching
        if matching and (file := QFileDialog.getSaveFileName(self, "Save the mapping", "mapping.toml")[0]):
            try:
                write_export(Path(file), matching.full_mapping().text().encode())
            except Refusal as refusal:
                self.job.message.say(str(refusal), "error")
            else:
                self.job.message.say(f"Saved {file}. Units and joined columns can be added in a text editor.", "good")

    def _import(self) -> None:
        def imported(result: Imported) -> None:
            self._forget_file()
            self.job.message.say(f"Imported {_account(result)}. Past imports can undo it.", "good")

        if asked := self._asked():
            form, path, options = asked
            self.job.run(
                lambda store, tell: import_file(store, form, path, progress=tell, **options), imported, writes=True
            )


def _account(result: Imported) -> str:
    flagged = f", {result.flagged:,} of them flagged" * bool(result.flagged)
    return (
        counted(len(result.added), "record") + flagged + f"; {result.skipped:,} already stored" * bool(result.skipped)
    )
