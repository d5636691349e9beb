"""Screens that make PDF files: paper backup sheets, vial labels and the lab's packing list."""

import re
from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import QUrl
from PySide6.QtGui import QDesktopServices

from fieldapp.desktop.entry.rack import collections_of
from fieldapp.desktop.printing.labels import write_labels
from fieldapp.desktop.printing.packing_list import write_packing_list
from fieldapp.desktop.printing.sheets import write_sheet
from fieldapp.desktop.session import Session
from fieldapp.desktop.tasks import while_open
from fieldapp.desktop.widgets.basics import Button, Label, Message, Scroll, column
from fieldapp.desktop.widgets.flow import Row
from fieldapp.desktop.widgets.inputs import ChoiceInput, TextInput
from fieldapp.desktop.widgets.overlay import ask
from fieldapp.desktop.widgets.page import MARGIN, KeypadPage, Page
from fieldapp.support_log import data_folder
from forms.progress import Progress
from forms.values import parse_whole
from forms.vial_register import Register
from forms.wording import counted
from sync.files import replacing
from sync.store import Store
from sync.store.records import Records
from sync.store.shipping import ship_vials

_MOST_VIALS = 5000


class Printer(Row):
    """Writes a PDF in the background, says where it is, and offers to open it."""

    def __init__(self, session: Session) -> None:
        self.message = Message()
        self.open_button = Button("Open\nto print", self._open)
        super().__init__(self.open_button, self.message)
        self._session = session
        self.path: Path | None = None
        self.open_button.hide()

    def make(self, name: str, write: Callable[[Store, Path, Progress], object]) -> None:
        safe_name = re.sub(r"[^A-Za-z0-9_-]+", "-", name)[:80]
        path = data_folder() / "printouts" / f"{safe_name}-{self._session.now():%Y%m%d-%H%M%S}.pdf"

        def work(store: Store, progress: Progress) -> None:
            path.parent.mkdir(parents=True, exist_ok=True)
            with replacing(path) as unfinished:
                write(store, unfinished, progress)

        self.open_button.hide()
        self.message.say("Making the PDF…")
        self._session.in_background(work, while_open(self, lambda _: self._made(path)), while_open(self, self.complain))

    def complain(self, why: str) -> None:
        self.message.say(why, "error")

    def _made(self, path: Path) -> None:
        self.path = path
        self.open_button.show()
        self.message.say(f"Made {path.name}, in {path.parent}", "good")

    def _open(self) -> None:
        if not QDesktopServices.openUrl(QUrl.fromLocalFile(str(self.path))):
            self.message.say(f"No program here opens PDF files. The file is {self.path}", "warning")


class PaperSheetsPage(Page):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self.printer = Printer(session)

        def make(name: str) -> None:
            date = session.today()
            self.printer.make(f"sheet-{name}", lambda store, path, _: write_sheet(store.forms[name], date, path))

        self.buttons = {
            form.name: Button(form.title, partial(make, form.name)) for form in session.records.forms.in_use()
        }
        how = (
            "Carry a few in case the tablet fails. "
            "To type a filled sheet in, start a day from “A paper sheet” with the sheet's own date."
        )
        body = column(
            Label("Paper backup sheets", "title"), Label(how), Row(*self.buttons.values()), self.printer, None, gap=14
        )
        self.setLayout(column(Scroll(body), margin=MARGIN * 2))


class VialPapersPage(KeypadPage):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.collection = ChoiceInput(
            "Collection", {name: name for name in collections_of(session)}, keeps_value=True, other=True
        )
        self.collection.set_value(next(iter(self.collection.buttons), ""))
        self.first, self.last = TextInput("First vial", required=True), TextInput("Last vial", required=True)
        self.shipment = TextInput("Shipment", "long", letters=True)
        self.printer = Printer(session)
        self.labels_button = Button("Barcode\nlabels", self._labels)
        self.packing_button = Button("Packing\nlist", self._packing_list)
        self.ship_button = Button("Mark as\nshipped", self._ask_to_ship)
        for box in (self.first, self.last, self.shipment):
            box.finished.connect(self.focusNextChild)
        body = column(
            Label("Labels and packing list", "title"),
            Row(self.collection),
            Row(self.first, self.last, self.shipment),
            Row(self.labels_button, self.packing_button, self.ship_button),
            self.printer,
            Label("Labels fit sheets of 85, each 1.28 by 0.5 inches. Print at actual size.", "quiet"),
            None,
            gap=14,
        )
        self.lay_out(column(Scroll(body)), column(None), column())

    def _vials(self) -> tuple[str, range] | None:
        try:
            numbers = range(parse_whole(self.first.value().strip()), parse_whole(self.last.value().strip()) + 1)
        except ValueError:
            numbers = range(0)
        collection = self.collection.value().strip()
        if collection and numbers and numbers.start >= 1 and len(numbers) <= _MOST_VIALS:
            return collection, numbers
        self.printer.message.say(
            f"Give a collection, and the first and last numbers of up to {_MOST_VIALS:,} vials.", "error"
        )
        return None

    def _labels(self) -> None:
        if vials := self._vials():
            self.printer.make(f"labels-{vials[0]}", lambda _, path, progress: write_labels(*vials, path, progress))

    def _packing_list(self) -> None:
        def write(store: Store, path: Path, progress: Progress) -> None:
            write_packing_list(store.study, Register(Records(store), collection), numbers, shipment, store.user, path)

        if vials := self._vials():
            (collection, numbers), shipment = vials, self.shipment.value().strip()
            self.printer.make(f"packing-{collection}", write)

    def _ask_to_ship(self) -> None:
        def ship() -> None:
            assert session.shift
            date, crew = session.today(), session.shift.crew
            session.in_background(
                lambda store, _: ship_vials(store, collection, numbers, shipment, date, crew),
                shipped,
                while_open(self, self.printer.complain),
            )

        def shipped(count: int) -> None:
            session.changed()
            while_open(self, report)(count)

        def report(count: int) -> None:
            if count:
                say(f"Marked {counted(count, 'vial')} as shipped in {shipment}.", "good")
            else:
                say("None of these vials is filled and waiting, so nothing was marked.", "warning")

        session, say, shipment = self._session, self.printer.message.say, self.shipment.value().strip()
        if not (vials := self._vials()):
            return
        collection, numbers = vials
        if shipment:
            ask(
                self,
                "Mark as shipped?",
                f"Every filled vial of {collection} from {numbers[0]} to {numbers[-1]}.",
                "Mark",
                ship,
            )
        else:
            say("Give the shipment a name or number first.", "error")
