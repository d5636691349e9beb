"""A layout that wraps like text, so that no width of window or size of text clips anything."""

from PySide6.QtCore import QRect, QSize, Qt
from PySide6.QtWidgets import QHBoxLayout, QLayout, QSizePolicy, QWidget
from shiboken6 import isValid

GAP = 6
_NARROWEST_FILLER = 230
_UNLIMITED = 2**19 - 1


class Flow(QHBoxLayout):
    """A widget that expands takes the rest of its line, or a line of its own if too little is left.

    Qt's box layout owns the layout items, and Python never sees one: PySide does not notice when Qt deletes an item,
    and the wrapper that it leaves behind can corrupt the heap.
    """

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self._widgets: list[QWidget] = []
        self.setContentsMargins(0, 0, 0, 0)

    def add(self, widget: QWidget) -> None:
        self.insert(len(self._widgets), widget)

    def insert(self, place: int, widget: QWidget) -> None:
        self._widgets = list(filter(isValid, self._widgets))
        self._widgets.insert(place, widget)
        self.addWidget(widget)

    def expandingDirections(self) -> Qt.Orientation:
        return Qt.Orientation(0)

    def hasHeightForWidth(self) -> bool:
        return True

    def heightForWidth(self, width: int) -> int:
        return self._arrange(QRect(0, 0, width, 0), move=False)

    def minimumHeightForWidth(self, width: int) -> int:
        return self.heightForWidth(width)

    def setGeometry(self, rect: QRect) -> None:
        QLayout.setGeometry(self, rect)
        self._arrange(rect, move=True)

    def sizeHint(self) -> QSize:
        hints = list(map(_wanted_size, self._shown()))
        width = sum(hint.width() + GAP for hint in hints) - GAP
        return QSize(max(width, 0), max((hint.height() for hint in hints), default=0))

    def minimumSize(self) -> QSize:
        """Only as wide as the widest thing that cannot shrink, since the rest wraps."""
        size = QSize(0, 0)
        for widget in self._shown():
            size = size.expandedTo(widget.minimumSize())
        return size

    def maximumSize(self) -> QSize:
        return QSize(_UNLIMITED, _UNLIMITED)

    def _shown(self) -> list[QWidget]:
        holder = self.parentWidget()
        return [w for w in self._widgets if isValid(w) and w.parentWidget() is holder and not w.isHidden()]

    def _arrange(self, area: QRect, *, move: bool) -> int:
        lines: list[list[tuple[QWidget, int, int, int]]] = [[]]
        x = indent = 0
        for widget in self._shown():
            wanted, fills = _wanted_size(widget), widget.sizePolicy().horizontalPolicy() == QSizePolicy.Policy.Expanding
            width = min(_NARROWEST_FILLER if fills else wanted.width(), area.width())
            if x and x + width > area.width():
                lines.append([])
                x = indent if indent + width <= area.width() else 0
            width = area.width() - x if fills else width
            height = widget.heightForWidth(width) if widget.hasHeightForWidth() else wanted.height()
            if not lines[0] and widget.property("look") == "caption":
                # Wrapped lines hang under the first control, not under the caption.
                indent = width + GAP
            lines[-1].append((widget, x, width, max(height, widget.minimumHeight())))
            x += width + GAP

        y = 0
        for line in filter(None, lines):
            tallest = max(height for *_, height in line)
            for widget, left, width, height in line if move else ():
                widget.setGeometry(area.x() + left, area.y() + y + (tallest - height) // 2, width, height)
            y += tallest + GAP
        return max(y - GAP, 0)


def _wanted_size(widget: QWidget) -> QSize:
    return widget.sizeHint().boundedTo(widget.maximumSize()).expandedTo(widget.minimumSize())


class Row(QWidget):
    """Widgets side by side, wrapping when they must."""

    def __init__(self, *widgets: QWidget) -> None:
        super().__init__()
        self.flow = Flow(self)
        self.add(*widgets)

    def add(self, *widgets: QWidget) -> None:
        for widget in widgets:
            self.flow.add(widget)
