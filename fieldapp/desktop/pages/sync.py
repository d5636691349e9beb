"""The Sync screen: what is waiting, the ways to send it, and what happened."""

import re
from functools import partial
from pathlib import Path

from PySide6.QtCore import QStandardPaths, QTimer
from PySide6.QtWidgets import QFileDialog, QProgressBar

from fieldapp.desktop.devices import sticks
from fieldapp.desktop.session import Session
from fieldapp.desktop.syncer import Syncer
from fieldapp.desktop.tasks import while_open
from fieldapp.desktop.widgets.basics import Button, Card, Label, Message, Scroll, column
from fieldapp.desktop.widgets.flow import Row
from fieldapp.desktop.widgets.inputs import TextInput
from fieldapp.desktop.widgets.page import KeypadPage
from forms.wording import counted

_BUNDLES = "Bundles (*.bundle);;All files (*)"


class SyncPage(KeypadPage):
    def __init__(self, session: Session, syncer: Syncer) -> None:
        super().__init__()
        self._session, self._syncer = session, syncer
        self._sticks: list[sticks.Stick] = []
        self._looking = False
        self.waiting, self.news = Label("", "title"), Message()
        self.progress = QProgressBar()
        self.progress.setAccessibleName("Progress of the sync")
        self.stop_button = Button("Stop", syncer.cancel)

        self.address = TextInput("Server address", "line", letters=True)
        self.address.set_value(session.store.setting("url", ""))
        self.server_button = Button("Sync with\nthe server", self._sync_server)
        self.address.finished.connect(self.server_button.click)
        server = Card(Label("Network", "heading"), Row(self.server_button, self.address))
        if session.store.is_central:
            server.hide()

        self.no_stick = Label("No stick is plugged in. ", "quiet", wrap=False)
        self.stick_buttons: list[Button] = []
        self.folder_button = Button("Choose a\nfolder…", self._choose_folder)
        self.again_button = Button("", lambda: self._sync_folder(session.keeper.get("last_folder")))
        self._stick_row = Row(self.no_stick, self.again_button, self.folder_button)
        stick = Card(Label("USB stick or shared drive", "heading"), self._stick_row)

        self.save_bundle_button = Button("Save a bundle\nto send…", self._save_bundle)
        self.open_bundle_button = Button("Open a bundle\nthat came…", self._open_bundle)
        mail = Card(Label("E-mail", "heading"), Row(self.save_bundle_button, self.open_bundle_button))

        ways = (server, stick, mail)
        self.body = column(self.waiting, self.news, self.progress, Row(self.stop_button), *ways, None, gap=10)
        self.lay_out(column(Scroll(self.body)), column(None), column())
        syncer.changed.connect(self._show)
        session.status_changed.connect(self._show)
        watch = QTimer(self, interval=1500)
        watch.timeout.connect(self._look_for_sticks)
        watch.start()

    def entered(self) -> None:
        self._show()
        self._look_for_sticks()

    def _show(self) -> None:
        session, syncer = self._session, self._syncer
        if session.store.is_central:
            self.waiting.setText("This is the central store")
        elif session.undelivered:
            self.waiting.setText(f"{counted(session.undelivered, 'record has', 'records have')} not reached the office")
        else:
            # A leader's tablet may still hold crews' records that the office lacks.
            self.waiting.setText(
                "Sync" if session.undelivered is None else "This device's records have reached the office"
            )
        self.news.say(*syncer.news)
        stage, done, total = syncer.stage
        self.progress.setRange(0, total)
        self.progress.setValue(done)
        self.progress.setFormat(f"{stage} %v of %m")
        for widget in (self.progress, self.stop_button):
            widget.setVisible(syncer.running)
        last = session.keeper.get("last_folder")
        self.again_button.setVisible(bool(last))
        self.again_button.relabel(f"Sync with the folder\n{Path(last or '').name[:24] or last}")

    def _look_for_sticks(self) -> None:
        if self.isVisible() and not self._looking:
            self._looking = True
            found = while_open(self, self._found)
            self._session.tasks.start(lambda _: sticks.find_sticks(), found, lambda _: found([]))

    def _found(self, found: list[sticks.Stick]) -> None:
        self._looking = False
        if found == self._sticks:
            return
        for button in self.stick_buttons:
            button.hide()
            button.deleteLater()
        self._sticks, project = found, self._session.store.project
        self.stick_buttons = [
            Button(
                f"Sync with the stick\n{s.name[:24]}",
                partial(self._syncer.with_folder, s.folder_for(project), f"the stick {s.name}", s.root),
            )
            for s in found
        ]
        for button in reversed(self.stick_buttons):
            self._stick_row.flow.insert(0, button)
        self.no_stick.setVisible(not found)

    def _save_bundle(self) -> None:
        store = self._session.store
        name = re.sub(r"\W+", "-", store.name).strip("-")
        suggested = Path(self._bundle_folder(), f"{name}-{store.study.now():%Y-%m-%d-%H%M}.bundle")
        if file := QFileDialog.getSaveFileName(self, "Save a bundle", str(suggested), _BUNDLES)[0]:
            self._session.keeper.put("bundle_folder", str(Path(file).parent))
            self._syncer.save_bundle(Path(file))

    def _open_bundle(self) -> None:
        if file := QFileDialog.getOpenFileName(self, "Open a bundle", self._bundle_folder(), _BUNDLES)[0]:
            self._syncer.open_bundle(Path(file))

    def _bundle_folder(self) -> str:
        documents = QStandardPaths.writableLocation(QStandardPaths.StandardLocation.DocumentsLocation)
        return str(self._session.keeper.get("bundle_folder", documents))

    def _choose_folder(self) -> None:
        if folder := QFileDialog.getExistingDirectory(
            self, "The folder to sync with", self._session.keeper.get("last_folder", "")
        ):
            self._sync_folder(folder)

    def _sync_server(self) -> None:
        address = self.address.value().strip()
        if address or self._session.store.setting("url"):
            self._syncer.with_server(address or None)
        else:
            self.news.say(
                "Type the server's address, which the office can give you. Or use a stick or e-mail.", "error"
            )

    def _sync_folder(self, folder: str) -> None:
        self._session.keeper.put("last_folder", folder)
        self._syncer.with_folder(Path(folder), f"the folder {Path(folder).name or folder}")
