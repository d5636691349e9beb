"""Loading the labs' results and other people's figures, and seeing what did not match."""

from pathlib import Path

from PySide6.QtWidgets import QFileDialog

from fieldapp.desktop.review.desk_page import DeskPage, river_time
from fieldapp.desktop.session import Session
from fieldapp.desktop.widgets.basics import Button, Label
from fieldapp.desktop.widgets.flow import Row
from fieldapp.desktop.widgets.inputs import ChoiceInput
from fieldapp.desktop.widgets.overlay import ask
from fieldapp.desktop.widgets.table import Table
from forms.progress import Progress
from sync.loads.kinds import LOADERS
from sync.loads.outcome import Files, Finding
from sync.store import Store, bulk


class LoadsPage(DeskPage):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        kinds = {kind: kind.replace("-", " ").capitalize() for kind in LOADERS}
        self.kind = ChoiceInput("Kind", kinds, keeps_value=True)
        self.kind.set_value(next(iter(LOADERS)))
        self.findings, self.loads = Table("What did not match"), Table("Loads")
        self.withdraw_button = Button("Withdraw…", self._ask_to_withdraw)
        self.loads.moved.connect(lambda: self.withdraw_button.setEnabled(self.loads.current() is not None))
        self.lay_out(
            Row(Button("◀ Back", self.closes.emit), self.kind, Button("Load files…", self._load, "go")),
            self.job,
            Label("What did not match", "heading"),
            (self.findings, 3),
            Label("Loads in use", "heading"),
            (self.loads, 2),
            Row(self.withdraw_button),
        )
        self._show_findings([])

    def entered(self) -> None:
        study = self.session.study
        self.loads.fill(
            ("When", "Who", "Kind", "Rows", "File"),
            (
                ((one.id, one.name), (river_time(study, one.loaded_at), one.loaded_by, one.kind, one.rows, one.name))
                for one in bulk.loads(self.session.store)
            ),
        )

    def _show_findings(self, findings: list[Finding]) -> None:
        self.findings.fill([name.replace("_", " ").capitalize() for name in Finding._fields], enumerate(findings))

    def _load(self) -> None:
        def load(store: Store, progress: Progress) -> tuple[list[Finding], list[str]]:
            outcome = loader(store, Files(files))
            return list(outcome.findings), list(outcome.summary())

        def loaded(result: tuple[list[Finding], list[str]]) -> None:
            self._show_findings(result[0])
            self.entered()
            self.job.message.say(" ".join(result[1]), "warning" if result[0] else "good")

        loader = LOADERS[self.kind.value()]
        if files := tuple(map(Path, QFileDialog.getOpenFileNames(self, f"Files of {self.kind.value()}")[0])):
            self._show_findings([])
            self.job.run(load, loaded, writes=True)

    def _ask_to_withdraw(self) -> None:
        def withdraw() -> None:
            self.act(lambda: bulk.withdraw(self.session.store, id), f"Withdrew {name}.")

        id, name = self.loads.current()
        ask(
            self,
            f"Withdraw {name}?",
            "It is kept, but no longer used. Loading it again brings it back.",
            "Withdraw",
            withdraw,
        )
