"""A sortable table of plain text, whose cells can be marked."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from PySide6.QtCore import QAbstractTableModel, QItemSelectionModel, QModelIndex, QPersistentModelIndex, Qt, Signal
from PySide6.QtGui import QColor, QKeyEvent, QShowEvent
from PySide6.QtWidgets import QAbstractItemView, QHeaderView, QScroller, QSizePolicy, QTableView

from fieldapp.desktop import theme
from fieldapp.desktop.widgets.basics import ENTER_KEYS, SIGNS, Tone

_Index = QModelIndex | QPersistentModelIndex
_TOP = QModelIndex()
_COLORS = {
    "good": ("good", "good_fill"),
    "warning": ("warn", "warn_fill"),
    "error": ("bad", "bad_fill"),
    "info": ("ink", "focus_fill"),
}
_WIDEST_COLUMN = 420


class Cell(NamedTuple):
    text: str
    value: Any = None
    """What it sorts by, if not its text. A number is set to the right."""
    tone: Tone | None = None
    sign: str = "✎"
    """What marks it when its tone is only `info`."""


def cell(value: object) -> Cell:
    if isinstance(value, Cell):
        return value
    return Cell(f"{value:,}", value) if type(value) is int else Cell("" if value is None else str(value))


def _alignment(is_number: bool) -> Qt.AlignmentFlag:
    return (Qt.AlignmentFlag.AlignRight if is_number else Qt.AlignmentFlag.AlignLeft) | Qt.AlignmentFlag.AlignVCenter


class _Model(QAbstractTableModel):
    def __init__(self, view: "Table") -> None:
        super().__init__(view)
        self.columns: list[str] = []
        self.rows: list[tuple[Any, list[Cell]]] = []
        self._view = view

    def rowCount(self, parent: _Index = _TOP) -> int:
        return 0 if parent.isValid() else len(self.rows)

    def columnCount(self, parent: _Index = _TOP) -> int:
        return 0 if parent.isValid() else len(self.columns)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        if orientation != Qt.Orientation.Horizontal or section >= len(self.columns):
            return None
        if role == Qt.ItemDataRole.TextAlignmentRole:
            return _alignment(any(isinstance(cells[section].value, int | float) for _, cells in self.rows[:50]))
        return self.columns[section] if role == Qt.ItemDataRole.DisplayRole else None

    def data(self, index: _Index, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        shown, roles = self.rows[index.row()][1][index.column()], Qt.ItemDataRole
        if role == roles.DisplayRole:
            return ((SIGNS[shown.tone] or f"{shown.sign} ") if shown.tone else "") + " ".join(shown.text.splitlines())
        if role == roles.TextAlignmentRole:
            return _alignment(isinstance(shown.value, int | float))
        if shown.tone and role in (roles.ForegroundRole, roles.BackgroundRole):
            return QColor(theme.colors_of(self._view)[_COLORS[shown.tone][role == roles.BackgroundRole]])
        return None

    def sort(self, column: int, order: Qt.SortOrder = Qt.SortOrder.AscendingOrder) -> None:
        def key(row: tuple[Any, list[Cell]]) -> tuple[bool, float, str]:
            shown = row[1][column]
            is_number = isinstance(shown.value, int | float)
            return not is_number, shown.value if is_number else 0, str(shown.value or shown.text).casefold()

        if 0 <= column < len(self.columns):
            # The chosen rows stay chosen, wherever they go.
            self.layoutAboutToBeChanged.emit()
            held, rows = self.persistentIndexList(), self.rows
            places = sorted(range(len(rows)), key=lambda n: key(rows[n]), reverse=order == Qt.SortOrder.DescendingOrder)
            self.rows, moved = [rows[place] for place in places], {old: new for new, old in enumerate(places)}
            self.changePersistentIndexList(held, [self.index(moved[at.row()], at.column()) for at in held])
            self.layoutChanged.emit()


class Table(QTableView):
    """Each row has a key, which is how the screen knows it, whatever the order."""

    opened = Signal(object)
    """A row was double-clicked, or Enter was pressed on it."""
    moved = Signal()

    def __init__(self, name: str, *, several: bool = False) -> None:
        super().__init__()
        self.setAccessibleName(name)
        self._was_shown = False
        self.widest_column = _WIDEST_COLUMN
        self._model = _Model(self)
        self.setModel(self._model)
        modes = QAbstractItemView.SelectionMode
        self.setSelectionMode(modes.ExtendedSelection if several else modes.SingleSelection)
        self.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.setHorizontalScrollMode(QAbstractItemView.ScrollMode.ScrollPerPixel)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self.setTabKeyNavigation(False)
        self.setWordWrap(False)
        self.setMinimumHeight(80)
        self.verticalHeader().hide()
        self.verticalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        header = self.horizontalHeader()
        header.setStretchLastSection(True)
        header.setHighlightSections(False)
        header.setResizeContentsPrecision(100)
        header.setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        self.setSortingEnabled(True)
        QScroller.grabGesture(self.viewport(), QScroller.ScrollerGestureType.TouchGesture)
        self.doubleClicked.connect(lambda index: self.opened.emit(self._model.rows[index.row()][0]))
        self.selectionModel().currentChanged.connect(self.moved)
        self.selectionModel().selectionChanged.connect(self.moved)
        self._model.modelReset.connect(self.moved)

    @property
    def columns(self) -> list[str]:
        return self._model.columns

    def keys(self) -> list[Any]:
        return [key for key, _ in self._model.rows]

    def texts(self) -> list[list[str]]:
        rows, columns = range(len(self._model.rows)), range(len(self.columns))
        return [[self._model.index(row, column).data() for column in columns] for row in rows]

    def fill(self, columns: Sequence[str], rows: Iterable[tuple[Any, Sequence[object]]]) -> None:
        """While the columns stay the same, so do the sorting and the chosen row."""
        header, model = self.horizontalHeader(), self._model
        chosen, column, is_same = self.current(), self.currentIndex().column(), list(columns) == model.columns
        model.beginResetModel()
        model.columns, model.rows = list(columns), [(key, list(map(cell, values))) for key, values in rows]
        model.endResetModel()
        if is_same:
            model.sort(header.sortIndicatorSection(), header.sortIndicatorOrder())
            self.choose(chosen, max(column, 0))
        else:
            header.setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        self._fit_columns()

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        # A table filled before it was in the window was measured without the theme's font.
        if not self._was_shown:
            self._was_shown = True
            self._fit_columns()

    def _fit_columns(self) -> None:
        header, columns = self.horizontalHeader(), self.columns
        self.ensurePolished()
        self.verticalHeader().setDefaultSectionSize(round(self.fontMetrics().height() * 1.9))
        for place in range(len(columns)):
            wanted = max(self.sizeHintForColumn(place) + 12, header.sectionSizeHint(place) - 10)
            self.setColumnWidth(place, min(wanted, self.widest_column))

    def current(self) -> Any:
        rows = self.selectionModel().selectedRows()
        row = self.currentIndex().row() if any(r.row() == self.currentIndex().row() for r in rows) else -1
        return self._model.rows[row if row >= 0 else rows[0].row()][0] if rows else None

    def selected(self) -> list[Any]:
        return [self._model.rows[index.row()][0] for index in self.selectionModel().selectedRows()]

    def choose(self, key: Any, column: int = 0) -> bool:
        if key not in (keys := self.keys()):
            return False
        flags = QItemSelectionModel.SelectionFlag
        index = self._model.index(keys.index(key), column)
        self.selectionModel().setCurrentIndex(index, flags.ClearAndSelect | flags.Rows)
        self.scrollTo(index)
        return True

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in ENTER_KEYS and self.current() is not None:
            self.opened.emit(self.current())
        else:
            super().keyPressEvent(event)
