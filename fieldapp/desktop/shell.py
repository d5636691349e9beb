"""A top-level window that wears the theme and follows its own size."""

from importlib.resources import files

from PySide6.QtCore import Qt
from PySide6.QtGui import QIcon, QResizeEvent
from PySide6.QtWidgets import QMainWindow

from fieldapp.desktop import theme


class Shell(QMainWindow):
    def __init__(self, colors: str = "sunlight", text_size: str = "normal") -> None:
        super().__init__()
        self.setWindowTitle("fieldapp")
        self.setWindowIcon(QIcon(str(files("resources") / "icons" / "fieldapp.svg")))
        self.setMinimumSize(600, 560)
        self.portrait, self.scale = False, 1.0
        self._look = colors, text_size
        self.resize(1280, 800)
        self.wear(colors, text_size)

    def wear(self, colors: str, text_size: str) -> None:
        self._look = colors, text_size
        self.setProperty("theme", colors)
        if (style := theme.style_sheet(colors, text_size, self.scale)) != self.styleSheet():
            self.setStyleSheet(style)

    def fit_screen(self, *, full_screen: bool = False) -> None:
        """Choose how the window will open. Done before its pages are made, it saves styling them twice."""
        room = self.screen().availableSize()
        if full_screen:
            self.resize(self.screen().size())
            self.setWindowState(Qt.WindowState.WindowFullScreen)
        elif room.width() <= self.width() + 100 or room.height() <= self.height() + 50:
            self.resize(room)
            self.setWindowState(Qt.WindowState.WindowMaximized)
        self._follow_size()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._follow_size()

    def _follow_size(self) -> None:
        shape = self.height() > self.width(), theme.scale_for(self.width(), self.height())
        if shape != (self.portrait, self.scale):
            self.portrait, self.scale = shape
            self.wear(*self._look)
            self.reshaped()

    def reshaped(self) -> None:
        """Called when the window turns, or its scale changes."""
