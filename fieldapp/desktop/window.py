"""The main window: the bar, one page at a time, and the devices that feed it."""

from collections.abc import Callable

from PySide6.QtCore import QTimer, Signal
from PySide6.QtGui import QCloseEvent, QShowEvent
from PySide6.QtWidgets import QApplication, QScrollArea, QWidget

from fieldapp.desktop.devices.gps import Gps
from fieldapp.desktop.devices.scanner import ScanCatcher
from fieldapp.desktop.devices.sounds import Sound
from fieldapp.desktop.entry import programmes
from fieldapp.desktop.entry.drift import DRIFT, running_time
from fieldapp.desktop.entry.screen import EntryScreen
from fieldapp.desktop.page_stack import PageStack
from fieldapp.desktop.pages.start import StartPage
from fieldapp.desktop.safeguards import Safeguards
from fieldapp.desktop.session import Session
from fieldapp.desktop.shell import Shell
from fieldapp.desktop.shift import Shift
from fieldapp.desktop.syncer import Syncer
from fieldapp.desktop.top_bar import TopBar
from fieldapp.desktop.widgets.basics import Message, boxed, column
from fieldapp.desktop.widgets.inputs import TextInput
from fieldapp.desktop.widgets.overlay import Overlay, tell
from fieldapp.desktop.widgets.page import Page
from forms.wording import quoted
from sync.roles import Role
from sync.store import Store
from sync.store.pin import has_pin
from sync.store.store import login_name

DAY_END, DESK = "day_end", "desk"
_SETTLING_MS = 3000


class MainWindow(Shell):
    other_store_wanted = Signal()

    def __init__(self, store: Store, user: str | None = None, *, fit_screen: bool = False) -> None:
        self.session = session = Session(store)
        super().__init__(session.preference("theme"), session.preference("text_size"))
        self.setWindowTitle(f"{store.name} – {session.study.name} – fieldapp")
        self._user, self._forms = user, session.records.forms
        self.safeguards, self.syncer = Safeguards(session), Syncer(session)
        self.gps: Gps | None = None
        self.bar, self.notices, self._pages = TopBar(session), Message(), PageStack(session.look_again)
        self.keypad = self._pages.keypad
        self._desk_tabs: dict[str, str] = {}
        layout = column(self.bar, self.notices, self._pages, gap=0)
        layout.setStretch(2, 1)
        self.setCentralWidget(boxed(layout))
        if fit_screen:
            self.fit_screen(full_screen=session.preference("full_screen"))

        self.scanner = ScanCatcher(self)
        self._before_scan: Callable[[], None] = lambda: None
        self.scanner.burst_began.connect(self._note_state)
        self.scanner.scanned.connect(self._take_scan)
        self.bar.go.connect(self.show_page)
        self._pages.go.connect(self.show_page)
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
        return self._pages.page

    @property
    def page_name(self) -> str:
        return self._pages.name

    def begin(self, shift: Shift, page: str | None = None) -> None:
        self.session.where = ""
        self.session.begin(shift)
        self._start_afresh()
        self.show_page(page if page and (page in self.bar.tabs or page in self._forms) else next(iter(self.bar.tabs)))

    def finish_shift(self) -> None:
        self.session.shift = None
        self.session.where = ""
        self.session.keeper.put("page", None)
        self.safeguards.back_up_if_changed()
        self._start_afresh()
        self.show_page("start")

    def show_page(self, name: str) -> None:
        if name == DESK:
            self._ask_for_desk()
            return
        if name == "start" and self._desk_tabs:
            self._leave_desk()
        elif name == "settings" and name != self.page_name:
            # Made afresh, so that it lists a GPS that has been plugged in since.
            self._pages.forget(name)
        self._pages.show_named(name, self._make_page)
        self.bar.mark_page(name)
        if not self._desk_tabs and (name in self._forms or name in self.bar.tabs):
            self.session.keeper.put("page", name)
        self._refresh_bar()

    def open_record(self, form: str, id: str) -> None:
        form, id = programmes.screen_of(self.session, form, id)
        self.show_page(form)
        if isinstance(self.page, EntryScreen):
            self.page.correct(id)

    def reshaped(self) -> None:
        self.bar.arrange(self.portrait)
        self._pages.arrange(self.portrait, self.scale)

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
            start, role = StartPage(self.session, self._user), self.session.store.role
            start.started.connect(self.begin)
            if role.covers(Role.LEADER):
                start.add_place("Office and review" if role is Role.OFFICE else "Review crew days", DESK)
            start.add_place("Paper backup sheets", "sheets")
            start.add_place("Settings", "settings")
            return start
        from fieldapp.desktop.pages.directory import make_page

        return make_page(self, name)

    def _start_afresh(self) -> None:
        """Drop every page, and give the bar the tabs of the desk or the shift, under the study now in force."""
        self.session.look_again()
        self._forms, self._user, shift = self.session.records.forms, None, self.session.shift
        self._pages.forget()
        at_work = {**programmes.tabs(self._forms, shift.programme), DAY_END: "End\nday"} if shift else {}
        self.bar.set_tabs(self._desk_tabs or at_work)

    def _ask_for_desk(self) -> None:
        from fieldapp.desktop.review import desk

        def open_desk(name: str) -> None:
            session.reviewer = session.store.user = name
            self._desk_tabs = desk.tabs(session.store.role)
            self._start_afresh()
            self.show_page(next(iter(self._desk_tabs)))

        session = self.session
        if not session.store.role.covers(Role.LEADER):
            return
        name = self.page.person.value().strip() if isinstance(self.page, StartPage) else ""
        # In mid-shift the start page offers the technician's name, so the reviewer is asked for their own.
        if has_pin(session.store) or (session.shift and name == session.shift.user):
            self._pages.open_on_top(desk.unlock_prompt(session, name, open_desk))
        else:
            open_desk(name or login_name())

    def _leave_desk(self) -> None:
        session, reviewer = self.session, self.session.reviewer
        session.store.unlocked, session.reviewer, self._desk_tabs = False, None, {}
        if session.shift:
            session.store.user = session.shift.user
        self._start_afresh()
        self._user = None if session.shift else reviewer

    def _after_sync(self) -> None:
        if self.session.records.forms is not self._forms and not self._desk_tabs:
            # An open question belongs to a page that is about to be replaced.
            for overlay in self.findChildren(Overlay):
                overlay.hide()
                overlay.deleteLater()
            self._start_afresh()
            self.show_page(self.page_name)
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
