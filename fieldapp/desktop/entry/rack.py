"""The rack view: which vials are filled, void or missing."""

from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QGridLayout, QSizePolicy

from fieldapp.desktop.devices.sounds import Sound
from fieldapp.desktop.session import Session
from fieldapp.desktop.widgets.basics import Button, Label, Message, Scroll, column, restyle
from fieldapp.desktop.widgets.flow import Row
from fieldapp.desktop.widgets.inputs import ChoiceInput
from fieldapp.desktop.widgets.overlay import ask, tell
from fieldapp.desktop.widgets.page import MARGIN, Page
from forms.errors import Refusal
from forms.vial_register import Register, read_label
from sync.store import editing

VIAL = "genetic_vial"
_MOST_ROWS = 5
_SIGNS = {"filled": "●", "shipped": "▲", "void": "✕", "damaged": "◐", "missing": "?", "twice": "‼", "unused": "○"}
_WORDS = {"twice": "used twice"}


def collections_of(session: Session) -> list[str]:
    """The study's collections for this season, and any other that has a vial this season."""
    date, study = session.today(), session.study
    span = [day.isoformat() for day in study.season.whole_year(study.season.year_of(date))]
    names = dict.fromkeys(study.on(date).code_list("collection", date))
    for form in session.records.forms.values():
        if "gsi_collection" in form.fields:
            sql = f'SELECT DISTINCT gsi_collection FROM "{form.name}" WHERE date BETWEEN ? AND ? ORDER BY 1'
            names |= dict.fromkeys(name for (name,) in session.store.database.query(sql, span) if name)
    return list(names)


class RackPage(Page):
    open_record = Signal(str, str)

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        genetics = session.study.on(session.today()).genetics
        self._columns, self._rack_size = min(genetics.rack_columns, 10), genetics.rack_rows * genetics.rack_columns
        self._page_size = self._columns * min(genetics.rack_rows, _MOST_ROWS)
        self._first, self._chosen = 1, 0
        self._register: Register | None = None

        self.collection = ChoiceInput("", {name: name for name in collections_of(session)}, keeps_value=True)
        self.collection.setAccessibleName("Collection")
        self.collection.edited.connect(self._open_collection)
        self.range = Label("", "heading", wrap=False)
        self.earlier = Button("◀", lambda: self._turn(-1), name="Earlier vials")
        self.later = Button("▶", lambda: self._turn(1), name="Later vials")
        grid = QGridLayout()
        grid.setSpacing(4)
        self.cells = [Button("", partial(self._choose_place, place), "vial") for place in range(self._page_size)]
        for place, cell in enumerate(self.cells):
            cell.setCheckable(True)
            cell.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
            grid.addWidget(cell, *divmod(place, self._columns))
        self.legend, self.detail = Label("", "quiet"), Message()
        self.open_button = Button("Open its\nrecord", self._open)
        self.marks = {
            status: Button(text, partial(self._ask_to_mark, status))
            for status, text in (("void", "Void\nvial"), ("damaged", "Mark\ndamaged"), ("filled", "Mark\nfilled"))
        }
        self.clear_button = Button("Mark\nunused", lambda: self._ask_to_mark("unused"))
        actions = Row(self.open_button, *self.marks.values(), self.clear_button, self.detail)
        body = column(Row(self.collection, self.earlier, self.later, self.range), grid, self.legend, actions, None)
        self.setLayout(column(Scroll(body), margin=MARGIN))

    def entered(self) -> None:
        if self._register is None:
            registers = [Register(self._session.records, name) for name in self.collection.buttons]
            fullest = max(registers, key=lambda register: len(register.used), default=None)
            self.collection.set_value(fullest.collection if fullest else "")
            self._open_collection()
        else:
            self._read()

    def take_scan(self, code: str) -> bool:
        is_number = code.isascii() and code.isdigit() and len(code) <= 9
        if not (label := (self.collection.value(), int(code)) if is_number else read_label(code)):
            return False
        self.collection.set_value(label[0])
        self._chosen, self._first = label[1], self._page_of(label[1])
        self._read()
        return True

    def choose(self, number: int) -> None:
        self._chosen = number
        self._show()

    def _choose_place(self, place: int) -> None:
        self.choose(self._first + place)

    def _page_of(self, number: int) -> int:
        return max(number - 1, 0) // self._page_size * self._page_size + 1

    def _open_collection(self) -> None:
        self._register = Register(self._session.records, self.collection.value())
        self._first, self._chosen = self._page_of(self._register.last), 0
        self._show()

    def _read(self) -> None:
        self._register = Register(self._session.records, self.collection.value())
        self._show()

    def _turn(self, pages: int) -> None:
        self._first = max(1, self._first + pages * self._page_size)
        self._show()

    def _show(self) -> None:
        register = self._register
        assert register
        last = self._first + self._page_size - 1
        self.range.setText(f" Rack {(self._first - 1) // self._rack_size + 1}, vials {self._first} to {last}")
        self.earlier.setEnabled(self._first > 1)
        for number, cell in enumerate(self.cells, self._first):
            status = register.status(number)
            cell.relabel(f"{number}\n{_SIGNS.get(status, '●')}")
            cell.setAccessibleName(f"Vial {number}, {_WORDS.get(status, status)}")
            cell.setChecked(number == self._chosen)
            restyle(cell, "status", status)
        tally = {status: sum(vial.status == status for vial in register.used.values()) for status in _SIGNS}
        tally["missing"] = register.last - register.first + 1 - len(register.used) if register.used else 0
        counts = (
            f"{_SIGNS[status]} {n:,} {_WORDS.get(status, status)}" for status, n in tally.items() if status != "unused"
        )
        self.legend.setText("In this collection:   " + "     ".join(counts))

        vial = register[self._chosen]
        chosen = bool(self._chosen and register.collection)
        self.open_button.setEnabled(bool(vial.fish or vial.entry))
        for status, button in self.marks.items():
            button.setEnabled(chosen and vial.status != status and (status != "filled" or vial.entry is not None))
        self.clear_button.setEnabled(bool(vial.entry and not vial.fish))
        status = register.status(self._chosen)
        holders = "; ".join(record.described() for record in vial.fish or ([vial.entry] if vial.entry else []))
        text = f"Vial {self._chosen} is {_WORDS.get(status, status)}{f': {holders}' if holders else ''}."
        self.detail.say(
            text if chosen else "Tap a vial, or scan its label.",
            "warning" if status in ("twice", "missing") else "info",
        )

    def _open(self) -> None:
        assert self._register
        vial = self._register[self._chosen]
        if record := vial.fish[-1] if vial.fish else vial.entry:
            self.open_record.emit(record.form, record.id)

    def _ask_to_mark(self, status: str) -> None:
        assert self._register
        vial = self._register[self._chosen]
        holds = f"It holds tissue from {vial.fish[0].described()}. " if vial.fish else ""
        ask(
            self,
            f"Mark vial {vial.number} as {status}?",
            f"{holds}This can be changed again.",
            "Yes",
            lambda: self._mark(status),
        )

    def _mark(self, status: str) -> None:
        session = self._session
        assert self._register and session.shift
        vial, reason = self._register[self._chosen], "Marked in the rack view"
        try:
            if vial.entry and status == "unused":
                editing.void(session.store, VIAL, vial.entry.id, reason)
            elif vial.entry:
                editing.edit(session.store, VIAL, vial.entry.id, {"status": status}, reason, confirmed=True)
            else:
                whose = {"date": session.today().isoformat(), "crew": session.shift.crew, "status": status}
                editing.add(
                    session.store,
                    VIAL,
                    {**whose, "gsi_collection": vial.collection, "vial_number": vial.number},
                    confirmed=True,
                )
        except Refusal as refusal:
            session.play(Sound.ERROR)
            tell(self, "Not saved", str(refusal))
            session.write_failed.emit()
            return
        session.play(Sound.SAVED)
        session.changed()
        self._read()
        self.cells[(vial.number - self._first) % self._page_size].setFocus(Qt.FocusReason.OtherFocusReason)
