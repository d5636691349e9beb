"""The inbox: see what a stick or some files would do, and then merge them."""

from functools import partial
from pathlib import Path

from PySide6.QtGui import QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QFileDialog

from fieldapp.desktop.devices import sticks
from fieldapp.desktop.office.batches import fill_with_batches
from fieldapp.desktop.review.desk_page import DeskPage, side_by_side
from fieldapp.desktop.review.problems import fill_with_flags
from fieldapp.desktop.session import Session
from fieldapp.desktop.tasks import while_open
from fieldapp.desktop.widgets.basics import Button, Label, Message
from fieldapp.desktop.widgets.flow import Row
from fieldapp.desktop.widgets.table import Table
from forms.wording import counted, listed
from sync.review import inbox
from sync.transport.outcome import Outcome

_EFFECTS = ("added", "changed", "voided")
_PROBLEMS_SHOWN = 4


class InboxPage(DeskPage):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.setAcceptDrops(True)
        self.sources: list[Path] = []
        self.stick_buttons: list[Button] = []
        self._choices = Row(
            Button("Look for sticks", self.entered),
            Button("Choose a folder…", self._choose_folder),
            Button("Choose files…", self._choose_files),
        )
        self.heading, self.problems = Label("", "heading"), Message()
        self.effects, self.batches, self.flags = Table("Records"), Table("New batches"), Table("New flags")
        self.flags_heading = Label("", "heading")
        self.merge_button = Button("Merge", self._merge, "go")
        self.lay_out(
            self._choices,
            self.heading,
            self.problems,
            (side_by_side((self.effects, 2), (self.batches, 3)), 1),
            self.flags_heading,
            (self.flags, 1),
            self.job,
            Row(self.merge_button),
        )
        self._show(None)

    def entered(self) -> None:
        self.session.tasks.start(lambda _: sticks.find_sticks(), while_open(self, self._found), lambda _: None)

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if any(url.isLocalFile() for url in event.mimeData().urls()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        self.look_at([Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()])

    def look_at(self, sources: list[Path]) -> None:
        if sources:
            self._show(None)
            self.job.run(
                lambda store, progress: inbox.preview(store, sources, progress), partial(self._show, sources=sources)
            )

    def _found(self, found: list[sticks.Stick]) -> None:
        for button in self.stick_buttons:
            button.hide()
            button.deleteLater()
        project = self.session.store.project
        self.stick_buttons = [
            Button(f"Stick {s.name[:24]}", partial(self.look_at, [s.folder_for(project)]), "confirm") for s in found
        ]
        for button in reversed(self.stick_buttons):
            self._choices.flow.insert(0, button)

    def _choose_folder(self) -> None:
        if folder := QFileDialog.getExistingDirectory(self, "A stick, or a folder that crews sync with"):
            self.look_at([Path(folder)])

    def _choose_files(self) -> None:
        kinds = "Batches and bundles (*.batch *.bundle);;All files (*)"
        self.look_at(list(map(Path, QFileDialog.getOpenFileNames(self, "Batches or bundles", filter=kinds)[0])))

    def _show(self, preview: inbox.Preview | None, sources: list[Path] | None = None) -> None:
        self.sources, shown, forms = sources or [], preview or inbox.Preview(), self.session.records.forms
        self.effects.fill(
            ("Form", "Added", "Changed", "Voided"),
            ((n, (forms[n].title, *(c[e] for e in _EFFECTS))) for n, c in shown.effects.items()),
        )
        fill_with_batches(self.batches, self.session, shown.batches, brief=True)
        fill_with_flags(self.flags, self.session, shown.flags)
        self._show_problems(shown.problems)
        self.flags_heading.setText(
            f"It would raise {counted(len(shown.flags), 'new flag')}" if preview else "New flags"
        )
        self.merge_button.setEnabled(preview is not None)
        self.merge_button.relabel("Merge" if shown.batches or not preview else "Write receipts")
        if preview is None:
            self.heading.setText("Pick a stick, or drop files here. Nothing changes until you merge.")
            return
        totals = [
            f"{verb} {sum(c[e] for c in shown.effects.values()):,}"
            for verb, e in zip(("add", "change", "void"), _EFFECTS, strict=True)
        ]
        names = listed((path.name or str(path) for path in self.sources), "and", 3)
        self.heading.setText(
            f"{names}: merging would {listed(totals, 'and')} records." if shown.batches else f"{names}: nothing new."
        )

    def _show_problems(self, problems: list[str]) -> None:
        more = [f"And {len(problems) - _PROBLEMS_SHOWN} more."] * (len(problems) > _PROBLEMS_SHOWN)
        self.problems.say("\n".join([*problems[:_PROBLEMS_SHOWN], *more]), "error")

    def _merge(self) -> None:
        def merged(outcome: Outcome) -> None:
            self._show(None)
            self._show_problems(outcome.problems)
            carry_back = " The folder has the receipts: take it back to the crews." * any(map(Path.is_dir, sources))
            self.job.message.say(
                " ".join(outcome.summary()) + carry_back, "warning" if outcome.problems or outcome.held else "good"
            )

        sources = self.sources
        self.job.run(lambda store, progress: inbox.merge_all(store, sources, progress), merged, writes=True)
