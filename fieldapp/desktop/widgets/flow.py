"""A layout that wraps like text, so that no width of window or size of text clips anything."""

from PySide6.QtCore import QRect, QSize, Qt
from PySide6.QtWidgets import QLayout, QLayoutItem, QSizePolicy, QWidget

GAP = 6
_NARROWEST_FILLER = 230


class Flow(QLayout):
    """An item that expands takes the rest of its line, or a line of its own if too little is left."""

    def __init__(self, parent: QWidget | None = None, gap: int = GAP) -> None:
        super().__init__(parent)
        self._items: list[QLayoutItem] = []
        self._gap = gap
        self.setContentsMargins(0, 0, 0, 0)

    def addItem(self, item: QLayoutItem) -> None:
        self._items.append(item)

    def insert(self, place: int, widget: QWidget) -> None:
        self.addWidget(widget)
        self._items.insert(place, self._items.pop())

    def count(self) -> int:
        return len(self._items)

    def itemAt(self, index: int) -> QLayoutItem | None:
        return self._items[index] if 0 <= index < len(self._items) else None

    def takeAt(self, index: int) -> QLayoutItem | None:
        return self._items.pop(index) if 0 <= index < len(self._items) else None

    def expandingDirections(self) -> Qt.Orientation:
        return Qt.Orientation(0)

    def hasHeightForWidth(self) -> bool:
        return True

    def heightForWidth(self, width: int) -> int:
        return self._arrange(QRect(0, 0, width, 0), move=False)

    def setGeometry(self, rect: QRect) -> None:
        super().setGeometry(rect)
        self._arrange(rect, move=True)

    def sizeHint(self) -> QSize:
        hints = [item.sizeHint() for item in self._items if not item.isEmpty()]
        width = sum(hint.width() + self._gap for hint in hints) - self._gap
        return QSize(max(width, 0), max((hint.height() for hint in hints), default=0)).grownBy(self.contentsMargins())

    def minimumSize(self) -> QSize:
        size = QSize(0, 0)
        for item in self._items:
            size = size.expandedTo(item.minimumSize())
        return size.grownBy(self.contentsMargins())

    def _arrange(self, outer: QRect, *, move: bool) -> int:
        margins = self.contentsMargins()
        area = outer.marginsRemoved(margins)
        lines: list[list[tuple[QLayoutItem, int, int, int]]] = [[]]
        x = indent = 0
        for item in self._items:
            if item.isEmpty():
                continue
            widget = item.widget()
            fills = widget is not None and widget.sizePolicy().horizontalPolicy() == QSizePolicy.Policy.Expanding
            width = min(_NARROWEST_FILLER if fills else item.sizeHint().width(), area.width())
            if x and x + width > area.width():
                lines.append([])
                x = indent if indent + width <= area.width() else 0
            width = area.width() - x if fills else width
            height = item.heightForWidth(width) if item.hasHeightForWidth() else item.sizeHint().height()
            if not lines[0] and widget is not None and widget.property("look") == "caption":
                # Wrapped lines hang under the first control, not under the caption.
                indent = width + self._gap
            lines[-1].append((item, x, width, height))
            x += width + self._gap

        y = 0
        for line in filter(None, lines):
            tallest = max(height for *_, height in line)
            for item, left, width, height in line if move else ():
                item.setGeometry(QRect(area.x() + left, area.y() + y + (tallest - height) // 2, width, height))
            y += tallest + self._gap
        return max(y - self._gap, 0) + margins.top() + margins.bottom()


class Row(QWidget):
    """Widgets side by side, wrapping when they must."""

    def __init__(self, *widgets: QWidget) -> None:
        super().__init__()
        self.flow = Flow(self)
        self.add(*widgets)

    def add(self, *widgets: QWidget) -> None:
        for widget in widgets:
            self.flow.addWidget(widget)
