"""Changing the study: load an edited file or draw a creel schedule, see what would change, and publish."""

import random
from collections.abc import Callable
from pathlib import Path

from PySide6.QtWidgets import QFileDialog

from fieldapp.desktop.review.desk_page import DeskPage
from fieldapp.desktop.review.problems import fill_with_flags
from fieldapp.desktop.session import Session
from fieldapp.desktop.widgets.basics import Button, Label, Message
from fieldapp.desktop.widgets.flow import Row
from fieldapp.desktop.widgets.inputs import TextInput
from fieldapp.desktop.widgets.prompt import Prompt
from fieldapp.desktop.widgets.table import Table
from forms.errors import Refusal
from forms.study import read_study_text
from forms.study.schedule import scheduled_text
from forms.values import parse_whole
from forms.wording import counted, quoted
from sync.files import write_export
from sync.review.study_change import StudyChange, study_change
from sync.store import governing


class StudyPage(DeskPage):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.change: StudyChange | None = None
        self.heading, self.flags_heading = Label("", "heading"), Label("", "heading")
        self.differences, self.flags = Table("What would change"), Table("Records that would be flagged")
        self.save_button, self.load_button = (
            Button("Save a copy to edit…", self._save),
            Button("Load an edited file…", self._load),
        )
        self.warnings = Message()
        self.schedule_button = Button("Draw a creel schedule…", self._draw)
        self.publish_button = Button("Publish to the tablets", self._publish, "go")
        self.lay_out(
            Row(self.save_button, self.load_button, self.schedule_button),
            self.heading,
            self.warnings,
            (self.differences, 3),
            self.flags_heading,
            (self.flags, 2),
            self.job,
            Row(self.publish_button),
        )
        self._show(None)

    def _show(self, change: StudyChange | None) -> None:
        self.change, study = change, self.session.study
        self.differences.fill(("Key", "Now", "Would be"), ((d.key, d) for d in (change.differences if change else ())))
        fill_with_flags(self.flags, self.session, change.newly_flagged if change else [])
        self.publish_button.setEnabled(bool(change and change.is_needed))
        self.warnings.say("\n⚠ ".join(change.warnings) if change else "", "warning")
        if change is None:
            self.heading.setText(f"In force: {study.name}, {study.river}. Nothing changes until you publish.")
            self.flags_heading.setText("Newly flagged records")
        else:
            self.heading.setText(f"{counted(len(change.differences), 'key')} would change")
            self.flags_heading.setText(
                f"{counted(len(change.newly_flagged), 'new flag')} in the open seasons; {change.cleared:,} would go"
            )

    def _save(self) -> None:
        if file := QFileDialog.getSaveFileName(self, "Save the study", "study.toml", "Study files (*.toml)")[0]:
            self.act(
                lambda: write_export(Path(file), self.session.store.office.study_text.encode()),
                f"Saved {file}. Edit it in any text editor.",
            )

    def _load(self) -> None:
        kinds = "Study files (*.toml);;All files (*)"
        if file := QFileDialog.getOpenFileName(self, "The edited study", filter=kinds)[0]:
            self._compare(lambda: read_study_text(Path(file)), Path(file).name)

    def _compare(self, text: Callable[[], str], source: str) -> None:
        if self.job.run(lambda store, progress: study_change(store, text(), source, progress), self._show):
            self._show(None)

    def entered(self) -> None:
        """A sync may have brought another study."""
        if self.change is None:
            self._show(None)

    def _draw(self) -> None:
        def number(box: TextInput) -> int:
            try:
                return parse_whole(box.value().strip())
            except ValueError as reason:
                raise Refusal(f"{box.accessibleName()}: {quoted(box.value())} {reason}.") from None

        def draw() -> None:
            year, percent, counts, sites, seed = map(number, boxes)
            # A file that is loaded and not yet published is the study that the schedule is drawn for.
            text = self.change.text if self.change else self.session.store.office.study_text
            text = scheduled_text(text, year, share=percent / 100, counts=counts, sites=sites, seed=seed)
            self._compare(lambda: text, "The study")

        study, today = self.session.study, self.session.today()
        year = study.season.year_of(today)
        starting = {
            "Season": year + (today > study.season.date_in(year, study.season.end)),
            "Days to sample (%)": 50,
            "Counts a day": 4,
            "Access sites a day": min(1, len(study.code_list("location"))),
            "Random seed": random.SystemRandom().randrange(1, 100_000),
        }
        boxes = [TextInput(caption, "long") for caption in starting]
        for box, value in zip(boxes, starting.values(), strict=True):
            box.set_value(str(value))
        about = (
            "Days are drawn within each stratum, at least two in each. Counts are evenly spaced from a random start."
        )
        self.opens.emit(Prompt("Draw a creel schedule", about, boxes, "Draw", draw))

    def _publish(self) -> None:
        def published(_: object) -> None:
            self._show(None)
            self.job.message.say("Published. Each tablet takes it up at its next sync.", "good")

        if change := self.change:
            self.job.run(
                lambda store, _: governing.publish_text(store, change.text, replaces=change.replaces),
                published,
                writes=True,
            )
