"""Records as big rows, each one tap from correction."""

from collections.abc import Iterable
from typing import NamedTuple

from PySide6.QtCore import QModelIndex, QPersistentModelIndex, QRect, Qt, Signal
from PySide6.QtGui import QFont, QKeyEvent, QPainter
from PySide6.QtWidgets import (
    QAbstractItemView,
    QListWidget,
    QListWidgetItem,
    QSizePolicy,
    QStyle,
    QStyledItemDelegate,
    QStyleOptionViewItem,
)

from fieldapp.desktop.widgets.basics import ENTER_KEYS, scroll_by_finger

_INSET = 10


class Line(NamedTuple):
    form: str
    record: str
    headline: str
    detail: str


class _TwoLines(QStyledItemDelegate):
    """A bold headline over a line of detail."""

    def paint(
        self, painter: QPainter, option: QStyleOptionViewItem, index: QModelIndex | QPersistentModelIndex
    ) -> None:
        frame = QStyleOptionViewItem(option)
        self.initStyleOption(frame, index)
        headline, _, detail = str(index.data()).partition("\n")
        frame.text = ""
        frame.widget.style().drawControl(QStyle.ControlElement.CE_ItemViewItem, frame, painter, frame.widget)

        area, font = frame.rect.adjusted(_INSET, 0, -_INSET, -3), QFont(frame.font)
        line = frame.fontMetrics.height()
        lines = (
            max(
                1,
                min(
                    frame.fontMetrics.boundingRect(area, Qt.TextFlag.TextWordWrap, detail).height(),
                    area.height() - line - 4,
                )
                // line,
            )
            if detail
            else 0
        )
        area.setTop(area.top() + (area.height() - line * (lines + 1)) // 2)
        painter.save()
        painter.setPen(frame.palette.text().color())
        painter.setFont(font)
        if lines == 1:
            detail = frame.fontMetrics.elidedText(detail, Qt.TextElideMode.ElideRight, area.width())
        painter.drawText(QRect(area.x(), area.y() + line, area.width(), line * lines), Qt.TextFlag.TextWordWrap, detail)
        font.setBold(True)
        painter.setFont(font)
        painter.drawText(area, 0, painter.fontMetrics().elidedText(headline, Qt.TextElideMode.ElideRight, area.width()))
        painter.restore()


class RecordList(QListWidget):
    chosen = Signal(str, str)
    """The form and the id."""

    def __init__(self, name: str, *, wrap: bool = False) -> None:
        super().__init__()
        self.setWordWrap(wrap)
        self.setItemDelegate(_TwoLines(self))
        self.setAccessibleName(name)
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.setSelectionMode(QAbstractItemView.SelectionMode.NoSelection)
        self.setVerticalScrollMode(QAbstractItemView.ScrollMode.ScrollPerPixel)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        scroll_by_finger(self)
        self.lines: list[Line] = []
        self.itemClicked.connect(self._choose)

    def show_lines(self, lines: Iterable[Line]) -> None:
        if (lines := list(lines)) != self.lines:
            self.lines = lines
            self.clear()
            self.addItems([f"{line.headline}\n{line.detail}".strip() for line in lines])

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (*ENTER_KEYS, Qt.Key.Key_Space) and self.currentRow() >= 0:
            self._choose(self.currentItem())
        else:
            super().keyPressEvent(event)

    def _choose(self, item: QListWidgetItem) -> None:
        line = self.lines[self.row(item)]
        self.chosen.emit(line.form, line.record)
