"""Devices, the server, backups and seasons."""

import re
import socket
from pathlib import Path
from urllib.parse import urlsplit

from PySide6.QtWidgets import QFileDialog

from fieldapp.desktop.office.choices import renewed
from fieldapp.desktop.review.desk_page import DeskPage, river_time
from fieldapp.desktop.session import Session
from fieldapp.desktop.widgets.basics import Button, Caption, Message
from fieldapp.desktop.widgets.flow import Row
from fieldapp.desktop.widgets.inputs import ChoiceInput, TextInput
from fieldapp.desktop.widgets.overlay import ask
from fieldapp.desktop.widgets.prompt import Prompt
from fieldapp.desktop.widgets.table import Cell, Table
from forms.errors import Refusal
from forms.progress import Progress
from forms.values import parse_whole
from forms.wording import counted
from sync import enrolment
from sync.roles import Role
from sync.store import Store, days, governing
from sync.store.backup import back_up
from sync.store.ledger import Standing, standings
from sync.transport.addresses import is_loopback

_REACH = {"127.0.0.1": "This computer", "0.0.0.0": "The network"}


class DevicesPage(DeskPage):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.table = Table("Devices")
        self.table.moved.connect(self._show_choice)
        self.enrol_button, self.revoke_button = (
            Button("Enrol a device…", self._enrol),
            Button("Revoke…", self._ask_to_revoke),
        )
        self.reach, self.port = ChoiceInput("Server for", _REACH, keeps_value=True), TextInput("Port", "short")
        host, port = session.keeper.get("server", ("127.0.0.1", "8765"))
        self.reach.set_value(host)
        self.port.set_value(port)
        self.server_button, self.server_state = Button("", self._start_or_stop), Message()
        self.season, self.season_button = self.season_choice(), Button("", self._ask_about_season)
        self.season.edited.connect(self._show_choice)
        self.backup_button = Button("Back up to…", self._back_up)
        server = Row(self.reach, self.port, self.server_button, self.server_state)
        self._season_row = Row(self.season, self.season_button)
        self.lay_out(
            Row(self.enrol_button, self.revoke_button),
            (self.table, 1),
            self.job,
            server,
            self._season_row,
            Row(Caption("Store"), self.backup_button),
        )
        if not session.store.is_central:
            server.hide()

    def entered(self) -> None:
        def row(device: Standing) -> tuple[object, ...]:
            heard = (
                "This device"
                if device.id == session.store.device
                else river_time(session.study, device.last_heard) or "Never"
            )
            troubles = (
                Cell(str(number), number, "warning" if number else None) for number in (device.held, device.gaps)
            )
            return (
                device.name,
                device.role.capitalize(),
                device.state.capitalize(),
                heard,
                device.batches,
                *troubles,
                device.id[:8],
            )

        session = self.session
        self.season = renewed(self._season_row, 0, self.season, self.season_choice(), self._show_choice)
        columns = ("Name", "Role", "State", "Last heard from", "Batches", "Held", "Gaps", "Id")
        self.table.fill(columns, ((device.id, row(device)) for device in standings(session.store)))
        self._show_choice()
        self.server_button.relabel("Stop the server" if session.server else "Start the server")
        self.server_state.say(f"Serving at {self._address()} while the app is open." if session.server else "", "good")
        for widget in (self.reach, self.port):
            widget.setEnabled(session.server is None)

    def _show_choice(self) -> None:
        store = self.session.store
        device = store.office.devices.get(self.table.current() or "")
        self.revoke_button.setEnabled(bool(device and not device.revoked and device.id != store.project))
        year = self.season.value()
        self.season_button.relabel(f"Reopen {year}…" if year in store.office.closed_seasons else f"Close {year}…")

    def _address(self) -> str:
        server = self.session.server
        return server.url.replace("0.0.0.0", socket.gethostname()) if server else ""

    def _address_for_tablets(self) -> str:
        """A server for this computer alone has an address that would lead a tablet to itself."""
        if (address := self._address()) and not is_loopback(urlsplit(address).hostname or ""):
            return address
        return str(self.session.keeper.get("enrol_url", ""))

    def _enrol(self) -> None:
        def enrol() -> None:
            if not name.value().strip():
                raise Refusal("Give the device a name that people will know it by.")
            suggested = f"{re.sub(r'[^A-Za-z0-9]+', '-', name.value()).strip('-') or 'device'}.setup"
            # An existing file may be another device's only key. It is never replaced, so that is not offered.
            title, options = "Save the set-up file, for a stick", QFileDialog.Option.DontConfirmOverwrite
            if not (file := QFileDialog.getSaveFileName(self, title, suggested, options=options)[0]):
                raise Refusal("Nothing was enrolled, since the set-up file was not saved.")
            enrolment.enroll(
                self.session.store, name.value(), Role(role.value()), address.value().strip() or None, Path(file)
            )
            self.session.changed()
            self.session.keeper.put("enrol_url", address.value().strip())
            self.job.message.say(f"Enrolled. Open fieldapp on that device and give it {Path(file).name}, once.", "good")

        name, address = (
            TextInput("Device's name", "long", required=True, letters=True),
            TextInput("Server address, if any", "line", letters=True),
        )
        role = ChoiceInput("Role", {role.value: role.capitalize() for role in Role}, keeps_value=True)
        role.set_value(Role.TECHNICIAN.value)
        address.set_value(self._address_for_tablets())
        self.opens.emit(
            Prompt(
                "Enrol a device",
                "This makes a one-use set-up file. Guard it like a key.",
                [name, role, address],
                "Enrol",
                enrol,
            )
        )

    def _ask_to_revoke(self) -> None:
        store = self.session.store
        device = store.office.devices[self.table.current()]
        text = "Merge its sticks first: what is merged stays, and anything more from it is held. This cannot be undone."
        ask(
            self,
            f"Revoke {device.name}?",
            text,
            "Revoke",
            lambda: self.act(lambda: governing.revoke(store, device.id), f"Revoked {device.name}."),
        )

    def _start_or_stop(self) -> None:
        def start() -> None:
            from fieldapp.central.server import Server

            try:
                port = parse_whole(self.port.value().strip())
            except ValueError:
                port = -1
            if not 0 <= port <= 65535:
                raise Refusal("The port must be a number up to 65535, such as 8765.")
            session.server = Server(session.store.database.location, self.reach.value(), port).start()
            session.keeper.put("server", [self.reach.value(), str(port)])

        def stop(store: Store, progress: Progress) -> None:
            if session.server:
                session.server.stop()
                session.server = None

        session = self.session
        if session.server:
            self.job.run(stop, lambda _: self.entered(), writes=True)
        else:
            self.act(start)

    def _back_up(self) -> None:
        suggested = f"fieldapp-backup-{self.session.now():%Y-%m-%d}.sqlite"
        if file := QFileDialog.getSaveFileName(self, "Back up the store", suggested)[0]:
            done = f"Wrote and verified {file}. It holds this store's key, so keep it safe."
            self.job.run(
                lambda store, _: back_up(store, Path(file)), lambda _: self.job.message.say(done, "good"), writes=True
            )

    def _ask_about_season(self) -> None:
        def unapproved(own: Store, progress: Progress) -> int:
            return sum(
                day.state is not days.State.APPROVED for day in days.crew_days(own, *own.study.season.whole_year(year))
            )

        def confirm(number: int) -> None:
            text = f"{counted(number, 'crew day is', 'crew days are')} not approved. " * bool(number)
            text += "Merge every stick first: anything more for this season will be held. "
            text += "Its records cannot be changed until it is reopened."
            ask(
                self,
                f"Close {year}?",
                text,
                "Close",
                lambda: self.act(lambda: governing.close_season(store, year), f"Closed {year}."),
            )

        store, year = self.session.store, int(self.season.value())
        if str(year) in store.office.closed_seasons:
            text = "Its records can be changed again, and batches that were held for it will apply."
            ask(
                self,
                f"Reopen {year}?",
                text,
                "Reopen",
                lambda: self.act(lambda: governing.reopen_season(store, year), f"Reopened {year}."),
            )
        else:
            self.job.run(unapproved, confirm)
