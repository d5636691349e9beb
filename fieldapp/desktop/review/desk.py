"""The leader's and the office's workspace: its pages, and the PIN at its door."""

from collections.abc import Callable

from PySide6.QtWidgets import QLineEdit

from fieldapp.desktop.office.batches import BatchesPage
from fieldapp.desktop.office.browse import BrowsePage
from fieldapp.desktop.office.devices import DevicesPage
from fieldapp.desktop.office.estimates import EstimatesPage
from fieldapp.desktop.office.importing import ImportPage
from fieldapp.desktop.office.inbox import InboxPage
from fieldapp.desktop.office.study import StudyPage
from fieldapp.desktop.review.board import BoardPage
from fieldapp.desktop.review.problems import ProblemsPage
from fieldapp.desktop.review.rules import RulesPage
from fieldapp.desktop.session import Session
from fieldapp.desktop.widgets.inputs import TextInput
from fieldapp.desktop.widgets.page import Page
from fieldapp.desktop.widgets.prompt import Prompt
from forms.errors import Refusal
from sync.roles import Role
from sync.store import pin

_PAGES: dict[str, tuple[str, Role, Callable[[Session], Page]]] = {
    "board": ("Board", Role.LEADER, BoardPage),
    "problems": ("Flags", Role.LEADER, ProblemsPage),
    "rules": ("Rules", Role.LEADER, RulesPage),
    "browse": ("Browse", Role.LEADER, BrowsePage),
    "inbox": ("Inbox", Role.OFFICE, InboxPage),
    "import": ("Import", Role.OFFICE, ImportPage),
    "batches": ("Batches", Role.OFFICE, BatchesPage),
    "devices": ("Devices", Role.OFFICE, DevicesPage),
    "study": ("Study", Role.OFFICE, StudyPage),
    "estimates": ("Estimate", Role.OFFICE, EstimatesPage),
}


def tabs(role: Role) -> dict[str, str]:
    return {name: label for name, (label, needed, _) in _PAGES.items() if role.covers(needed)}


def make_page(session: Session, name: str) -> Page:
    return _PAGES[name][2](session)


def _pin_input(caption: str) -> TextInput:
    box = TextInput(caption, "long")
    box.setEchoMode(QLineEdit.EchoMode.Password)
    return box


def unlock_prompt(session: Session, name: str, then: Callable[[str], object]) -> Prompt:
    """`then` is given the reviewer's name. The start page offers the technician's, which must not sign an approval."""

    def unlock() -> None:
        if not (reviewer := person.value().strip()):
            raise Refusal("Type your name, which goes with what you correct and approve.")
        typed = box.value()
        box.set_value("")
        pin.unlock(session.store, typed)
        session.keeper.put("reviewer", reviewer)
        then(reviewer)

    person, box, shift = TextInput("Your name", "long", letters=True), _pin_input("PIN"), session.last_shift()
    person.set_value(name if name and not (shift and shift.user == name) else session.keeper.get("reviewer", ""))
    if not pin.has_pin(session.store):
        return Prompt("Who is reviewing?", "The name goes with what you correct and approve.", [person], "Open", unlock)
    return Prompt("Enter the PIN", "The review screens lock again when you leave them.", [person, box], "Open", unlock)


def pin_prompt(session: Session) -> Prompt:
    def change() -> None:
        if new.value() != again.value():
            raise Refusal("The two new PINs differ.")
        try:
            pin.unlock(session.store, old.value())
            pin.set_pin(session.store, new.value().strip() or None)
        finally:
            session.store.unlocked = False

    old, new, again = _pin_input("Present PIN"), _pin_input("New PIN"), _pin_input("New PIN again")
    about = "4 to 12 digits, or blank for none. It cannot be recovered, so keep a note of it away from the tablet."
    return Prompt(
        "A PIN for the review screens",
        about,
        [old, new, again] if pin.has_pin(session.store) else [new, again],
        "Set",
        change,
    )
