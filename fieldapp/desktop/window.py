"""The main window: the bar, one page at a time, and the devices that feed it."""

from collections.abc import Callable

from PySide6.QtCore import QTimer, Signal
from PySide6.QtGui import QCloseEvent, QShowEvent
from PySide6.QtWidgets import QApplication, QScrollArea, QStackedWidget, QWidget

from fieldapp.desktop.devices.gps import Gps
from fieldapp.desktop.devices.scanner import ScanCatcher
from fieldapp.desktop.devices.sounds import Sound
from fieldapp.desktop.entry import programmes
from fieldapp.desktop.entry.drift import DRIFT, running_time
from fieldapp.desktop.entry.screen import EntryScreen
from fieldapp.desktop.pages.start import StartPage
from fieldapp.desktop.safeguards import Safeguards
from fieldapp.desktop.session import Session
from fieldapp.desktop.shell import Shell
from fieldapp.desktop.shift import Shift
from fieldapp.desktop.syncer import Syncer
from fieldapp.desktop.top_bar import TopBar
from fieldapp.desktop.widgets.basics import Message, boxed, column
from fieldapp.desktop.widgets.inputs import TextInput
from fieldapp.desktop.widgets.keypad import Keypad
from fieldapp.desktop.widgets.overlay import Overlay, tell
from fieldapp.desktop.widgets.page import KeypadPage, Page
from forms.wording import quoted
from sync.store import Store

DAY_END = "day_end"
_SETTLING_MS = 3000


class MainWindow(Shell):
    other_store_wanted = Signal()

    def __init__(self, store: Store, user: str | None = None) -> None:
        self.session = session = Session(store)
        super().__init__(session.preference("theme"), session.preference("text_size"))
        self.setWindowTitle(f"{store.name} – {session.study.name} – fieldapp")
        self._user, self._forms = user, session.records.forms
        self.safeguards, self.syncer = Safeguards(session), Syncer(session)
        self.gps: Gps | None = None
        self.keypad = Keypad(self._keypad_target)
        self.bar, self.notices, self._stack = TopBar(session), Message(), QStackedWidget()
        self._pages: dict[str, Page] = {}
        self.page_name = ""
        layout = column(self.bar, self.notices, self._stack, gap=0)
        layout.setStretch(2, 1)
        self.setCentralWidget(boxed(layout))

        self.scanner = ScanCatcher(self)
        self._before_scan: Callable[[], None] = lambda: None
        self.scanner.burst_began.connect(self._note_state)
        self.scanner.scanned.connect(self._take_scan)
        self.bar.go.connect(self.show_page)
        session.status_changed.connect(self._refresh_bar)
        session.notices_changed.connect(self._show_notices)
        session.preferences_changed.connect(self._follow_preferences)
        session.synced.connect(self._after_sync)
        self.syncer.changed.connect(self._refresh_bar)
        if isinstance(application := QApplication.instance(), QApplication):
            application.focusChanged.connect(self._focus_moved)
        self._ticker = QTimer(self, interval=1000)
        self._ticker.timeout.connect(self._refresh_bar)
        self._ticker.start()
        # Housekeeping waits until the first form is in the technician's hands.
        self.housekeeping = QTimer(self, singleShot=True, interval=_SETTLING_MS)
        self.housekeeping.timeout.connect(self.safeguards.start)
        self.housekeeping.timeout.connect(self.syncer.start)
        self.housekeeping.start()

        last, page = session.last_shift(), session.keeper.get("page")
        if last and page and last.lasts_until(session.now()) and user in (None, last.user):
            self.begin(last, page)
        else:
            self.bar.set_tabs({})
            self.show_page("start")
        self._follow_gps()
        session.count_undelivered()

    @property
    def page(self) -> Page:
        return self._pages[self.page_name]

    def begin(self, shift: Shift, page: str | None = None) -> None:
        self.session.where = ""
        self.session.begin(shift)
        tabs = programmes.tabs(self._forms, shift.programme)
        self.bar.set_tabs({**tabs, DAY_END: "End\nday"})
        self._forget_pages()
        self.show_page(page if page and (page in tabs or page in self._forms) else next(iter(tabs), DAY_END))

    def show_page(self, name: str) -> None:
        self.session.look_again()
        if name == "settings" and name != self.page_name and name in self._pages:
            # Made afresh, so that it lists a GPS that has been plugged in since.
            self._pages.pop(name).deleteLater()
        if name not in self._pages:
            self._pages[name] = page = self._make_page(name)
            page.go.connect(self.show_page)
            page.arrange(self.portrait, self.scale)
            self._stack.addWidget(page)
        self.page_name = name
        self._stack.setCurrentWidget(self.page)
        if isinstance(self.page, KeypadPage):
            self.page.dock(self.keypad)
        self.bar.mark_page(name)
        if name in self._forms or name in self.bar.tabs:
            self.session.keeper.put("page", name)
        self.page.setFocus()
        self.page.entered()
        self._refresh_bar()

    def open_record(self, form: str, id: str) -> None:
        form, id = programmes.screen_of(self.session, form, id)
        self.show_page(form)
        if isinstance(self.page, EntryScreen):
            self.page.correct(id)

    def reshaped(self) -> None:
        self.bar.arrange(self.portrait)
        for page in self._pages.values():
            page.arrange(self.portrait, self.scale)

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self.windowHandle().installEventFilter(self.scanner)

    def closeEvent(self, event: QCloseEvent) -> None:
        for timer in self.findChildren(QTimer) + self.session.findChildren(QTimer):
            timer.stop()
        if self.gps:
            self.gps.close()
        self.session.close()
        super().closeEvent(event)

    def _make_page(self, name: str) -> Page:
        if name in self._forms:
            return programmes.make_screen(self.session, name)
        if name == "start":
            start = StartPage(self.session, self._user)
            start.started.connect(self.begin)
            start.add_place("Paper backup sheets", "sheets")
            start.add_place("Settings", "settings")
            return start
        from fieldapp.desktop.pages.directory import make_page

        return make_page(self, name)

    def finish_shift(self) -> None:
        self.session.shift = None
        self.session.where = ""
        self.session.keeper.put("page", None)
        self.safeguards.back_up_if_changed()
        self.bar.set_tabs({})
        self._forget_pages()
        self.show_page("start")

    def _forget_pages(self) -> None:
        """Their drafts are with the keeper, so nothing is lost."""
        for keys in (self.keypad.digits, self.keypad.letters):
            keys.setParent(self)
        for page in self._pages.values():
            self._stack.removeWidget(page)
            page.deleteLater()
        self._pages, self._user = {}, None

    def _after_sync(self) -> None:
        if self.session.records.forms is not self._forms:
            self._forms, name = self.session.records.forms, self.page_name
            # An open question belongs to a page that is about to be replaced.
            for overlay in self.findChildren(Overlay):
                overlay.hide()
                overlay.deleteLater()
            if self.session.shift:
                self.begin(self.session.shift)
            else:
                self._forget_pages()
            self.show_page(name)
        else:
            # A sync ends at any moment, and the next key must still go where the technician put the cursor.
            focused = self.focusWidget()
            self.page.refresh()
            if focused and focused.isVisible():
                focused.setFocus()

    def _refresh_bar(self) -> None:
        self.bar.refresh(syncing=self.syncer.running, gps=self.gps.status() if self.gps else "")
        if DRIFT in self.bar.tabs:
            self.bar.tabs[DRIFT].relabel("\n".join(filter(None, ("Drift", running_time(self.session)))))

    def _show_notices(self) -> None:
        self.notices.say("\n⚠ ".join(self.session.notices.values()), "warning")

    def _follow_preferences(self) -> None:
        self.wear(self.session.preference("theme"), self.session.preference("text_size"))
        if self.session.preference("full_screen") != self.isFullScreen():
            self.showMaximized() if self.isFullScreen() else self.showFullScreen()
        self._follow_gps()

    def _follow_gps(self) -> None:
        port, baud = self.session.preference("gps_port"), self.session.preference("gps_baud")
        if self.gps and (self.gps.port, self.gps.baud) != (port, baud):
            self.gps.close()
            self.gps = None
        if port and not self.gps:
            self.gps = Gps(port, baud)
        self.session.position = self.gps.position if self.gps else lambda: None
        self._refresh_bar()

    def _keypad_target(self, text_only: bool) -> QWidget | None:
        return self.page.keypad_target(text_only) if isinstance(self.page, KeypadPage) else None

    def _focus_moved(self, before: QWidget | None, now: QWidget | None) -> None:
        if now is None or now.window() is not self:
            return
        self.keypad.show_letters(isinstance(now, TextInput) and now.letters)
        # The letter keys take room, so the field is brought back into view once they have.
        QTimer.singleShot(0, now, lambda: _scroll_to(now))

    def _note_state(self) -> None:
        self._before_scan = self.page.checkpoint()

    def _take_scan(self, code: str) -> None:
        self._before_scan()
        if any(overlay.isVisible() for overlay in self.findChildren(Overlay)):
            self.session.play(Sound.ERROR)
        elif self.page.take_scan(code):
            self.session.play(Sound.SCAN)
        else:
            self.session.play(Sound.ERROR)
            tell(self, "Scan not used", f"This screen has no place for {quoted(code)}. Nothing was changed.")


def _scroll_to(widget: QWidget) -> None:
    area = widget.parentWidget()
    while area and not isinstance(area, QScrollArea):
        area = area.parentWidget()
    if isinstance(area, QScrollArea):
        area.ensureWidgetVisible(widget, 0, 40)
