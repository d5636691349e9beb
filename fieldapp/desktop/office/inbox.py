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
from forms.progress import Progress
from forms.wording import counted, listed
from sync.review import inbox
from sync.store import Store

_EFFECTS = ("added", "changed", "voided")
_PROBLEMS_SHOWN = 4


class InboxPage(DeskPage):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.setAcceptDrops(True)
        self.sources: list[Path] = []
        self._previewed: list[str] = []
        self._new_folder: Path | None = None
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
        if sources and self.job.run(
            lambda store, progress: inbox.preview(store, sources, progress), partial(self._show, sources=sources)
        ):
            self._show(None)

    def _look_at_stick(self, stick: sticks.Stick) -> None:
        def look(store: Store, progress: Progress) -> tuple[inbox.Preview, list[Path], Path | None]:
            # A bundle is usually copied to the top of a stick, beside the project's folder.
            folder = stick.folder_for(store.project)
            loose = sorted(path for path in stick.root.iterdir() if path.suffix.lower() in (".batch", ".bundle"))
            sources = [folder] * folder.is_dir() + loose
            return inbox.preview(store, sources, progress), sources, None if folder.is_dir() else folder

        if self.job.run(look, lambda found: self._show(*found)):
            self._show(None)

    def _found(self, found: list[sticks.Stick]) -> None:
        for button in self.stick_buttons:
            button.hide()
            button.deleteLater()
        self.stick_buttons = [Button(f"Stick {s.name[:24]}", partial(self._look_at_stick, s), "confirm") for s in found]
        for button in reversed(self.stick_buttons):
            self._choices.flow.insert(0, button)

    def _choose_folder(self) -> None:
        if folder := QFileDialog.getExistingDirectory(self, "A stick, or a folder that crews sync with"):
            self.look_at([Path(folder)])

    def _choose_files(self) -> None:
        kinds = "Batches and bundles (*.batch *.bundle);;All files (*)"
        self.look_at(list(map(Path, QFileDialog.getOpenFileNames(self, "Batches or bundles", filter=kinds)[0])))

    def _show(
        self, preview: inbox.Preview | None, sources: list[Path] | None = None, new_folder: Path | None = None
    ) -> None:
        self.sources, shown, forms = sources or [], preview or inbox.Preview(), self.session.records.forms
        self._previewed, self._new_folder = [entry.batch for entry in shown.batches], new_folder
        self.effects.fill(
            ("Form", "Added", "Changed", "Voided"),
            (
                (name, (forms[name].title if name in forms else name, *(counts[effect] for effect in _EFFECTS)))
                for name, counts in shown.effects.items()
            ),
        )
        fill_with_batches(self.batches, self.session, shown.batches, brief=True)
        fill_with_flags(self.flags, self.session, shown.flags)
        self._show_problems(shown.problems)
        self.flags_heading.setText(
            f"It would raise {counted(len(shown.flags), 'new flag')}" if preview else "New flags"
        )
        can_answer = bool(new_folder) or any(map(Path.is_dir, self.sources))
        self.merge_button.setEnabled(bool(shown.batches) or can_answer)
        self.merge_button.relabel("Write receipts" if can_answer and not shown.batches else "Merge")
        if preview is None:
            self.heading.setText("Pick a stick, or drop files here. Nothing changes until you merge.")
            return
        totals = [
            f"{verb} {sum(c[e] for c in shown.effects.values()):,}"
            for verb, e in zip(("add", "change", "void"), _EFFECTS, strict=True)
        ]
        names = listed((path.name or str(path) for path in self.sources), "and", 3) or "The stick"
        held = [f"{counted(shown.held, 'batch', 'batches')} would be held, and not applied."] * bool(shown.held)
        self.job.message.say(" ".join(held + shown.notes), "warning")
        self.heading.setText(
            f"{names}: merging would {listed(totals, 'and')} records." if shown.batches else f"{names}: nothing new."
        )

    def _show_problems(self, problems: list[str]) -> None:
        more = [f"And {len(problems) - _PROBLEMS_SHOWN} more."] * (len(problems) > _PROBLEMS_SHOWN)
        self.problems.say("\n".join([*problems[:_PROBLEMS_SHOWN], *more]), "error")

    def _merge(self) -> None:
        def merge(store: Store, progress: Progress) -> inbox.Merge:
            return inbox.merge_all(store, sources, progress, previewed=previewed, new_folder=new_folder)

        def merged(outcome: inbox.Merge) -> None:
            self._show(None)
            self._show_problems(outcome.problems)
            lines = [*outcome.summary(), *outcome.notes[:_PROBLEMS_SHOWN]]
            if outcome.answered:
                lines.append("The folder has the receipts: take it back to the crews.")
            elif outcome.received:
                lines.append("No receipts were written. The crews get theirs at their next sync.")
            self.job.message.say(" ".join(lines), "warning" if outcome.problems or outcome.held else "good")

        sources, previewed, new_folder = self.sources, self._previewed, self._new_folder
        self.job.run(merge, merged, writes=True)
