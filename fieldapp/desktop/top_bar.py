"""The bar that is always in view: who, where, the programme's screens, and what is undelivered."""

import datetime as dt
from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QFrame, QGridLayout

from fieldapp.desktop.dates import short_date
from fieldapp.desktop.session import Session
from fieldapp.desktop.widgets.basics import Button, OneLine, column
from fieldapp.desktop.widgets.flow import GAP, Row

_ROOMY_TABS = 7


class TopBar(QFrame):
    go = Signal(str)

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.home_button = Button("☰", lambda: self.go.emit("start"), "menu", name="Start page and settings")
        self.who, self.where, self.extra = OneLine("", "heading"), OneLine(), OneLine()
        self.sync_button = Button("", lambda: self.go.emit("sync"), "status")
        self.tabs: dict[str, Button] = {}
        self._tab_row = Row()
        self._grid = QGridLayout(self)
        self._grid.setContentsMargins(8, 4, 8, 4)
        self._grid.setHorizontalSpacing(10)
        self._grid.setVerticalSpacing(GAP)
        self._grid.addWidget(self.home_button, 0, 0)
        self._grid.addLayout(column(None, self.who, self.where, self.extra, None, gap=0), 0, 1)
        self._grid.addWidget(self.sync_button, 0, 3)
        self._grid.setColumnStretch(1, 1)
        self.arrange(portrait=False)
        for button in (self.home_button, self.sync_button):
            button.setCheckable(True)
        keys = {"F1": self.home_button.click, "F9": self.sync_button.click}
        for key, action in (keys | {f"Ctrl+{n + 1}": partial(self._choose_tab, n) for n in range(9)}).items():
            QShortcut(QKeySequence(key), self).activated.connect(action)

    def arrange(self, portrait: bool) -> None:
        self._grid.removeWidget(self._tab_row)
        self._grid.addWidget(self._tab_row, *((1, 0, 1, 4) if portrait else (0, 2, 1, 1)))

    def set_tabs(self, tabs: dict[str, str]) -> None:
        for button in self.tabs.values():
            button.hide()
            button.deleteLater()
        self.tabs = {page: Button(label, partial(self.go.emit, page)) for page, label in tabs.items()}
        for button in self.tabs.values():
            button.setCheckable(True)
            self._tab_row.add(button)
        self._tab_row.setVisible(bool(tabs))
        # Many tabs are set closer, to leave room for the name.
        for button in self.tabs.values() if len(tabs) > _ROOMY_TABS else ():
            button.set_look("close")

    def mark_page(self, name: str) -> None:
        for page, button in {**self.tabs, "start": self.home_button, "sync": self.sync_button}.items():
            button.setChecked(page == name)

    def refresh(self, *, syncing: bool, gps: str) -> None:
        session, shift = self._session, self._session.shift
        date = session.today()
        self.who.setText(f"{shift.user} · crew {shift.crew}" if shift else session.store.name)
        day = f"{'Paper sheet of ' if shift and shift.paper else ''}{short_date(date)}"
        if session.reviewer:
            self.who.setText(session.reviewer)
        self.where.setText(
            session.store.name if session.reviewer else f"{session.where or session.study.river} · {day}"
        )
        self.extra.setText(gps)
        self.extra.setVisible(bool(gps))

        if session.store.is_central:
            waiting = "Central store"
        elif session.undelivered is None:
            waiting = "Sync"
        else:
            waiting = f"{session.undelivered:,} undelivered" if session.undelivered else "✓ All delivered"
        self.sync_button.relabel(f"{waiting}\n{'Syncing…' if syncing else _since(session.store.setting('last_sync'))}")

    def _choose_tab(self, number: int) -> None:
        if number < len(self.tabs):
            self.go.emit(list(self.tabs)[number])


def _since(last_sync: str | None) -> str:
    if not last_sync:
        return "Never synced"
    minutes = int((dt.datetime.now(dt.UTC) - dt.datetime.fromisoformat(last_sync)).total_seconds() // 60)
    if minutes < 0:
        return f"Synced {last_sync[:10]}"
    if minutes < 60:
        return f"Synced {minutes} min ago" if minutes else "Synced just now"
    return f"Synced {minutes // 60} h ago" if minutes < 48 * 60 else f"Synced {minutes // (24 * 60)} days ago"
