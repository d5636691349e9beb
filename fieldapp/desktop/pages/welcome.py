"""The first run: join a project, start one, or look at the demonstration."""

from collections.abc import Callable
from functools import partial
from itertools import count
from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtGui import QCloseEvent, QShowEvent
from PySide6.QtWidgets import QFileDialog

from fieldapp.desktop.devices.scanner import ScanCatcher
from fieldapp.desktop.shell import Shell
from fieldapp.desktop.tasks import Tasks
from fieldapp.desktop.widgets.basics import Button, Card, Label, Message, Scroll, column
from fieldapp.desktop.widgets.flow import Row
from fieldapp.desktop.widgets.page import Page
from fieldapp.support_log import data_folder
from forms.study import built_in_studies
from sync import enrolment


class WelcomeWindow(Shell):
    chosen = Signal(str)
    """The store to open."""

    def __init__(self, trouble: str = "") -> None:
        super().__init__()
        self.tasks, self.message = Tasks(self), Message()
        self._scanner = ScanCatcher(self)
        self.join_button = Button("Use a set-up file…", self._join)
        self.study_buttons = {name: Button(f"Start {name}", partial(self._start, name)) for name in built_in_studies()}
        self.study_file_button = Button("Use a study file…", self._start_from_file)
        self.demo_button = Button("Open the demonstration", partial(self._demonstrate, office=False))
        self.office_demo_button = Button("Open it as the office", partial(self._demonstrate, office=True))
        self.open_button = Button("Open a store or backup…", self._open)
        self._cards = [
            _card(
                "Join a project",
                "For a crew's tablet. The office gives you its set-up file; no network is needed.",
                self.join_button,
            ),
            _card(
                "Start a project",
                "This computer becomes the central store. It takes entries too.",
                *self.study_buttons.values(),
                self.study_file_button,
            ),
            _card(
                "Look around",
                "The demonstration has a published tagging study and a simulated season.",
                self.demo_button,
                self.office_demo_button,
            ),
            _card("Carry on", "Open a store that you already have, or go back to a backup.", self.open_button),
        ]
        page = Page()
        page.setLayout(
            column(
                Scroll(column(Label("Welcome to fieldapp", "title"), self.message, *self._cards, None, gap=12)),
                margin=24,
            )
        )
        self.setCentralWidget(page)
        self.message.say(trouble, "error")

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        # A scanner's Enter would press the first button.
        self.windowHandle().installEventFilter(self._scanner)

    def closeEvent(self, event: QCloseEvent) -> None:
        self.tasks.close()
        super().closeEvent(event)

    def _join(self) -> None:
        def make() -> Path:
            with enrolment.create_device(path := _new_store_path("device"), enrolment.Setup.read(Path(file))):
                return path

        if file := QFileDialog.getOpenFileName(self, "The set-up file from the office")[0]:
            self._make("Setting up this device…", make)

    def _start(self, study: str) -> None:
        def make() -> Path:
            with enrolment.create_central(path := _new_store_path("central"), study):
                return path

        self._make("Making the central store…", make)

    def _demonstrate(self, *, office: bool) -> None:
        def make() -> Path:
            from fieldapp.demo import latest_demonstration, run_demonstration

            run = latest_demonstration() or run_demonstration()
            return run.central if office else run.tablets[0]

        self._make("Making the demonstration…", make)

    def _start_from_file(self) -> None:
        if file := QFileDialog.getOpenFileName(self, "The study file", filter="Study files (*.toml)")[0]:
            self._start(file)

    def _open(self) -> None:
        if file := QFileDialog.getOpenFileName(self, "A store or a backup", str(data_folder()))[0]:
            self.chosen.emit(file)

    def _make(self, doing: str, make: Callable[[], Path]) -> None:
        def ended(trouble: str = "") -> None:
            self.message.say(trouble, "error")
            for card in self._cards:
                card.setEnabled(True)

        def made(path: Path) -> None:
            ended()
            self.chosen.emit(str(path))

        self.message.say(doing)
        for card in self._cards:
            card.setEnabled(False)
        self.tasks.start(lambda _: make(), made, ended)


def _card(heading: str, text: str, *buttons: Button) -> Card:
    return Card(Label(heading, "heading"), Label(text), Row(*buttons))


def _new_store_path(stem: str) -> Path:
    paths = (data_folder() / f"{stem}{f'-{number}' if number > 1 else ''}.sqlite" for number in count(1))
    return next(path for path in paths if not path.exists())
