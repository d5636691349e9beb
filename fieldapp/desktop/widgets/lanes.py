"""Small pictures: lanes of marks along an axis. The same drawing serves a screen and a PDF."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

from PySide6.QtCore import QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QFont, QMouseEvent, QPainter, QPaintEvent, QPen, QPolygonF
from PySide6.QtWidgets import QSizePolicy, QWidget

from fieldapp.desktop import theme

_REACH = 24


@dataclass(frozen=True)
class Mark:
    start: float
    end: float | None = None
    """With an end, it is a bar."""
    look: Literal["plain", "flagged", "absent", "interval"] = "plain"
    record: tuple[str, str] | None = None
    """The form and id that a tap opens."""


@dataclass(frozen=True)
class Lane:
    label: str
    low: float
    high: float
    marks: Sequence[Mark] = ()
    ticks: Mapping[float, str] = field(default_factory=dict)
    backdrop: Sequence[float] = ()
    """A histogram in equal steps from `low` to `high`."""


@dataclass(frozen=True)
class Picture:
    title: str
    lanes: Sequence[Lane]


def round_ticks(low: float, high: float, most: int = 5, smallest: float = 0) -> list[float]:
    power = 10 ** math.floor(math.log10(max((high - low) / most, smallest, 1e-9)))
    step = next(power * size for size in (1, 2, 5, 10) if (high - low) / (power * size) <= most)
    return [number * step for number in range(math.ceil(low / step), math.floor(high / step + 1e-9) + 1)]


def draw(painter: QPainter, area: QRectF, picture: Picture, colors: Mapping[str, str]) -> list[tuple[QRectF, Mark]]:
    """Sizes follow the painter's font. Returns where each mark was drawn."""
    painter.save()
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    plain, bold, line = painter.font(), QFont(painter.font()), float(painter.fontMetrics().height())
    bold.setBold(True)
    painter.setFont(bold)
    painter.setPen(QColor(colors["ink"]))
    title = painter.fontMetrics().elidedText(picture.title, Qt.TextElideMode.ElideRight, int(area.width()))
    painter.drawText(QRectF(area.left(), area.top(), area.width(), line), Qt.AlignmentFlag.AlignLeft, title)
    painter.setFont(plain)

    lanes, places = picture.lanes, []
    labels = min(
        max((painter.fontMetrics().horizontalAdvance(lane.label) for lane in lanes), default=0) + line / 2,
        area.width() * 0.4,
    )
    room = area.height() - line * (1.3 + sum(bool(lane.ticks) for lane in lanes))
    height, top = min(room / max(len(lanes), 1), line * 7), area.top() + line * 1.3
    for lane in lanes:
        painter.setPen(QColor(colors["quiet"]))
        label = painter.fontMetrics().elidedText(lane.label, Qt.TextElideMode.ElideRight, int(labels))
        painter.drawText(
            QRectF(area.left(), top, labels, height), Qt.AlignmentFlag.AlignVCenter | Qt.TextFlag.TextDontClip, label
        )
        places += _draw_lane(
            painter,
            QRectF(area.left() + labels + line / 2, top, area.width() - labels - line * 2, height),
            lane,
            colors,
        )
        top += height + line * bool(lane.ticks)
    painter.restore()
    return places


def _draw_lane(painter: QPainter, box: QRectF, lane: Lane, colors: Mapping[str, str]) -> list[tuple[QRectF, Mark]]:
    def x(value: float) -> float:
        return box.left() + box.width() * min(max((value - lane.low) / (lane.high - lane.low or 1), 0), 1)

    line = float(painter.fontMetrics().height())
    step, tallest = box.width() / max(len(lane.backdrop), 1), max(lane.backdrop, default=0) or 1
    for place, amount in enumerate(lane.backdrop):
        rise = box.height() * 0.9 * amount / tallest
        painter.fillRect(
            QRectF(box.left() + place * step, box.bottom() - rise, step * 0.92, rise), QColor(colors["faint"])
        )
    painter.setPen(QPen(QColor(colors["line" if lane.ticks else "faint"]), line / 16))
    painter.drawLine(box.bottomLeft(), box.bottomRight())
    painter.setPen(QColor(colors["quiet"]))
    for value, text in lane.ticks.items():
        painter.drawText(QRectF(x(value) - line * 3, box.bottom(), line * 6, line), Qt.AlignmentFlag.AlignCenter, text)

    places: list[tuple[QRectF, Mark]] = []
    radius, rows = min(line * 0.3, box.height() * 0.35), max(1, min(int(box.height() / (line * 0.8)), 7))
    last_in_row = [-math.inf] * rows
    # Flagged marks go last, so that nothing covers them.
    for mark in sorted(lane.marks, key=lambda mark: (mark.look in ("flagged", "interval"), mark.start)):
        y = box.center().y()
        if mark.end is None and mark.look == "plain":
            # Dots that would overlap move up or down a row.
            row = next((r for r in range(rows) if last_in_row[r] < x(mark.start) - radius * 1.8), len(places) % rows)
            last_in_row[row] = x(mark.start)
            y += (row + 1) // 2 * (-1) ** row * min(radius * 2.1, box.height() / (rows + 1))
        right = x(mark.start) + radius if mark.end is None else max(x(mark.end), x(mark.start) + line / 8)
        rect = QRectF(QPointF(x(mark.start) - radius * (mark.end is None), y - radius), QPointF(right, y + radius))
        _draw_mark(painter, rect, mark, colors, line)
        places.append((rect, mark))
    return places


def _draw_mark(painter: QPainter, rect: QRectF, mark: Mark, colors: Mapping[str, str], line: float) -> None:
    """Shape tells the kinds apart as well as colour does: a dot, a triangle for a flag, a ring for an absence."""
    fill, edge = {
        "plain": ("chosen", "paper"),
        "flagged": ("bad", "paper"),
        "absent": ("paper", "warn_line"),
        "interval": ("ink", "ink"),
    }[mark.look]
    painter.setBrush(QColor(colors[fill]))
    painter.setPen(QPen(QColor(colors[edge]), line / (24 if edge == "paper" else 9)))
    middle, grown = rect.center().y(), rect.adjusted(-line / 6, -line / 5, line / 6, line / 8)
    if mark.look == "interval":
        painter.drawLine(QPointF(rect.left(), middle), QPointF(rect.right(), middle))
        for side in (rect.left(), rect.right()):
            painter.drawLine(QPointF(side, rect.top()), QPointF(side, rect.bottom()))
    elif mark.end is not None:
        if mark.record is None and mark.look == "plain":
            painter.setBrush(QColor(colors["bar_line"]))
        painter.drawRect(rect.adjusted(0, -line / 4, 0, line / 4) if mark.look == "flagged" else rect)
    elif mark.look == "flagged":
        painter.drawPolygon(
            QPolygonF([grown.bottomLeft(), grown.bottomRight(), QPointF(grown.center().x(), grown.top())])
        )
    else:
        painter.drawEllipse(rect)


class Plot(QWidget):
    tapped = Signal(str, str)
    """The form and id of a mark's record."""

    def __init__(self) -> None:
        super().__init__()
        self.picture = Picture("", ())
        self.places: list[tuple[QRectF, Mark]] = []
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)

    def show_picture(self, picture: Picture) -> None:
        self.picture = picture
        self.setAccessibleName(picture.title)
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            self.places = draw(painter, QRectF(self.rect()), self.picture, theme.colors_of(self))

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        def distance(place: tuple[QRectF, Mark]) -> float:
            rect, at = place[0], event.position()
            # Of two marks under one finger, the flagged one is meant.
            beside = max(rect.left() - at.x(), at.x() - rect.right(), 0) if place[1].end else at.x() - rect.center().x()
            return math.hypot(beside, at.y() - rect.center().y()) - 4 * (place[1].look == "flagged")

        nearest = min((place for place in self.places if place[1].record), key=distance, default=None)
        if nearest and nearest[1].record and distance(nearest) <= _REACH:
            self.tapped.emit(*nearest[1].record)
