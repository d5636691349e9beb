"""This device's own settings."""

from collections.abc import Mapping
from importlib.metadata import version
from typing import Any

from PySide6.QtWidgets import QFileDialog

from fieldapp.desktop.devices.gps import serial_ports
from fieldapp.desktop.safeguards import BACKUP_MINUTES, Safeguards
from fieldapp.desktop.session import Session
from fieldapp.desktop.theme import TEXT_SIZES, THEMES
from fieldapp.desktop.widgets.basics import Button, Caption, Label, Scroll, column
from fieldapp.desktop.widgets.flow import Row
from fieldapp.desktop.widgets.inputs import ChoiceInput
from fieldapp.desktop.widgets.page import MARGIN, Page
from fieldapp.support_log import data_folder
from sync.roles import Role


class SettingsPage(Page):
    def __init__(self, session: Session, safeguards: Safeguards) -> None:
        super().__init__()
        self._session, self._safeguards = session, safeguards
        self.choices: dict[str, ChoiceInput] = {}
        ports = dict.fromkeys(filter(None, (session.preference("gps_port"), *serial_ports())))
        rows = [
            Row(
                self._choice("theme", "Colours", THEMES),
                self._choice("text_size", "Text", {s: s.capitalize() for s in TEXT_SIZES}),
            ),
            Row(
                self._choice("muted", "Sounds", {False: "On", True: "Off"}),
                self._choice("full_screen", "Screen", {True: "Full", False: "Window"}),
            ),
            Row(self._choice("sync_in_background", "Sync", {True: "By itself", False: "When asked"})),
            Row(
                self._choice("gps_port", "GPS", {"": "None", **{port: port for port in ports}}),
                self._choice("gps_baud", "Speed", {baud: str(baud) for baud in (4800, 9600, 38400, 115200)}),
            ),
        ]
        self.backups = Label("", "quiet")
        self.back_up_button = Button("Back up\nnow", safeguards.back_up_now)
        self.second_button = Button("Second\ndrive…", self._choose_second_drive)
        self.no_second_button = Button("No second\ndrive", lambda: self._set_second_drive(""))
        self.other_store_button = Button("Open another\nstore…")
        self.pin_button = Button("Review\nPIN…", self._change_pin)
        store = session.store
        about = (
            f"fieldapp {version('fieldapp')}. This device is {store.name} ({store.role}).\n"
            f"Store: {store.database.location}\nLog for support: {data_folder() / 'fieldapp.log'}"
        )
        backup_row = Row(Caption("Backups"), self.back_up_button, self.second_button, self.no_second_button)
        body = column(
            Label("Settings", "title"),
            *rows,
            backup_row,
            self.backups,
            Row(Caption("Store"), self.other_store_button, self.pin_button),
            Label(about, "quiet"),
            None,
            gap=8,
        )
        self.setLayout(column(Scroll(body), margin=MARGIN * 2))
        self.pin_button.setVisible(store.role.covers(Role.LEADER))
        safeguards.backed_up.connect(self.entered)

    def entered(self) -> None:
        last, folders = self._safeguards.last_backup, self._safeguards.folders()
        self.no_second_button.setVisible(len(folders) > 1)
        self.backups.setText(
            f"A verified backup is made every {BACKUP_MINUTES} minutes of work and at Submit, "
            f"in {' and '.join(map(str, folders))}. "
            + (f"The last was at {last:%H:%M} on {last:%Y-%m-%d}." if last else "There is none yet.")
        )

    def _choice(self, preference: str, caption: str, options: Mapping[Any, str]) -> ChoiceInput:
        values = {repr(value): value for value in options}
        choice = self.choices[preference] = ChoiceInput(
            caption, {repr(v): label for v, label in options.items()}, keeps_value=True
        )
        choice.set_value(repr(self._session.preference(preference)))
        choice.edited.connect(lambda: self._session.prefer(preference, values[choice.value()]))
        return choice

    def _change_pin(self) -> None:
        from fieldapp.desktop.review.desk import pin_prompt

        self.opens.emit(pin_prompt(self._session))

    def _choose_second_drive(self) -> None:
        if folder := QFileDialog.getExistingDirectory(self, "A folder on a second drive or memory card"):
            self._set_second_drive(folder)

    def _set_second_drive(self, folder: str) -> None:
        self._session.prefer("second_backup_folder", folder)
        self._safeguards.back_up_now()
        self.entered()
