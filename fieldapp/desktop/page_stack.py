"""The pages of the main window: named ones that are kept, and passing ones that lie on top until they close."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QStackedWidget, QWidget

from fieldapp.desktop.widgets.keypad import Keypad
from fieldapp.desktop.widgets.page import KeypadPage, Page


class PageStack(QStackedWidget):
    go = Signal(str)

    def __init__(self, before_showing: Callable[[], object]) -> None:
        super().__init__()
        self.keypad = Keypad(self._keypad_target)
        self.name = ""
        self._before_showing = before_showing
        self._named: dict[str, Page] = {}
        self._passing: list[Page] = []
        self._shape = False, 1.0

    @property
    def page(self) -> Page:
        return self._passing[-1] if self._passing else self._named[self.name]

    def show_named(self, name: str, make: Callable[[str], Page]) -> None:
        self._before_showing()
        if name not in self._named:
            self._named[name] = self._adopt(make(name))
        passing, self._passing, self.name = self._passing, [], name
        for page in passing:
            self._drop(page)
        self._present()

    def open_on_top(self, page: Page) -> None:
        self._passing.append(self._adopt(page))
        self._present()

    def forget(self, *names: str) -> None:
        """Drop these pages, or all of them. Their drafts are with the keeper, so nothing is lost."""
        for name in names or list(self._named):
            if name in self._named:
                self._drop(self._named.pop(name))

    def arrange(self, portrait: bool, scale: float) -> None:
        self._shape = portrait, scale
        for page in (*self._named.values(), *self._passing):
            page.arrange(portrait, scale)

    def _adopt(self, page: Page) -> Page:
        page.go.connect(self.go)
        page.opens.connect(self.open_on_top)
        page.closes.connect(partial(self._close, page))
        page.arrange(*self._shape)
        self.addWidget(page)
        return page

    def _close(self, page: Page) -> None:
        if self._passing and self._passing[-1] is page:
            self._drop(self._passing.pop())
            self._before_showing()
            self._present()

    def _drop(self, page: Page) -> None:
        for keys in (self.keypad.digits, self.keypad.letters):
            if page.isAncestorOf(keys):
                keys.setParent(self.window())
        self.removeWidget(page)
        page.deleteLater()

    def _present(self) -> None:
        page = self.page
        self.setCurrentWidget(page)
        if isinstance(page, KeypadPage):
            page.dock(self.keypad)
        page.setFocus()
        page.entered()

    def _keypad_target(self, text_only: bool) -> QWidget | None:
        return self.page.keypad_target(text_only) if isinstance(self.page, KeypadPage) else None
