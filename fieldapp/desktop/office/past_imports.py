"""The imports that a store has had, each of which can be undone as a whole."""

from fieldapp.desktop.review.desk_page import DeskPage, river_time
from fieldapp.desktop.session import Session
from fieldapp.desktop.widgets.basics import Button, Label
from fieldapp.desktop.widgets.flow import Row
from fieldapp.desktop.widgets.overlay import ask
from fieldapp.desktop.widgets.table import Table
from forms.progress import Progress
from forms.wording import counted
from sync.store import Store
from sync.store.past_imports import PastImport, past_imports, undo_import


class PastImportsPage(DeskPage):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._imports: dict[str, PastImport] = {}
        self.table, self.undo_button = Table("Past imports"), Button("Undo this import…", self._ask_to_undo)
        self.table.moved.connect(self._show_choice)
        heading = Row(Button("◀ Back", self.closes.emit), Label(" Past imports", "title", wrap=False))
        self.lay_out(heading, (self.table, 1), self.job, Row(self.undo_button))

    def entered(self) -> None:
        self._show([])
        self.job.run(lambda store, _: past_imports(store), self._show)

    def _show(self, imports: list[PastImport]) -> None:
        def row(past: PastImport) -> tuple[object, ...]:
            when = river_time(self.session.study, past.when)
            return when, past.by, past.name, past.form, past.records, "Undone" if past.undone else ""

        self._imports = {past.id: past for past in imports}
        self.table.fill(("When", "Who", "File", "Form", "Records", "State"), ((past.id, row(past)) for past in imports))

    def _show_choice(self) -> None:
        past = self._imports.get(self.table.current() or "")
        self.undo_button.setEnabled(bool(past and not past.undone))

    def _ask_to_undo(self) -> None:
        def undo(store: Store, progress: Progress) -> tuple[int, list[PastImport]]:
            return undo_import(store, past.id, "Undone on the import screen"), past_imports(store)

        def undone(result: tuple[int, list[PastImport]]) -> None:
            self._show(result[1])
            self.job.message.say(
                f"Voided {counted(result[0], 'record')}. Importing the file again brings them back.", "good"
            )

        past = self._imports[self.table.current()]
        text = f"Its {counted(past.records, 'record')} will be voided, even any corrected since. They are kept."
        ask(self, f"Undo the import of {past.name}?", text, "Undo", lambda: self.job.run(undo, undone, writes=True))
