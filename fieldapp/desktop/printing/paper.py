"""Drawing on US Letter paper, in millimetres."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from PySide6.QtCore import QBuffer, QMarginsF, QRectF, Qt
from PySide6.QtGui import QColor, QFont, QFontMetricsF, QPageLayout, QPageSize, QPainter, QPdfWriter, QPen

from fieldapp.desktop.theme import colors
from fieldapp.desktop.widgets.lanes import Picture, draw

_DOTS_AN_INCH = 1270
_DOTS = _DOTS_AN_INCH / 25.4
LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
CENTRE = Qt.AlignmentFlag.AlignCenter
TOP = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignTop
Box = tuple[float, float, float, float]
"""Left, top, width and height."""


class Paper:
    def __init__(self, writer: QPdfWriter, painter: QPainter) -> None:
        self._writer, self._painter = writer, painter
        self.width, self.height = writer.width() / _DOTS, writer.height() / _DOTS

    def new_page(self) -> None:
        self._writer.newPage()

    def text(
        self, box: Box, text: str, points: float = 9, *, bold: bool = False, align: Qt.AlignmentFlag = LEFT
    ) -> None:
        """Plain text, wrapped at spaces, and made smaller until it fits."""
        rect, flags = _rect(box), align | Qt.TextFlag.TextWordWrap
        while True:
            font = _font(points, bold)
            needed = QFontMetricsF(font, self._writer).boundingRect(rect, flags, text)
            if points <= 4 or (needed.width() <= rect.width() and needed.height() <= rect.height()):
                break
            points -= 0.5
        self._painter.setFont(font)
        self._painter.setPen(QColor("black"))
        self._painter.drawText(rect, flags, text)

    def height_of(self, text: str, width: float, points: float) -> float:
        metrics = QFontMetricsF(_font(points, False), self._writer)
        return metrics.boundingRect(_rect((0, 0, width, 1000)), TOP | Qt.TextFlag.TextWordWrap, text).height() / _DOTS

    def picture(self, box: Box, picture: Picture) -> None:
        self._painter.setFont(_font(8, False))
        draw(self._painter, _rect(box), picture, colors("sunlight"))

    def outline(self, box: Box) -> None:
        self._painter.setPen(QPen(QColor("black"), 0.15 * _DOTS))
        self._painter.drawRect(_rect(box))

    def fill(self, box: Box, color: str = "black") -> None:
        self._painter.fillRect(_rect(box), QColor(color))


@contextmanager
def pdf(path: Path, title: str, *, landscape: bool = False) -> Iterator[Paper]:
    # Made in memory, since Qt says nothing when a disk is full.
    buffer = QBuffer()
    buffer.open(QBuffer.OpenModeFlag.WriteOnly)
    writer = QPdfWriter(buffer)
    writer.setResolution(_DOTS_AN_INCH)
    writer.setTitle(title)
    writer.setCreator("fieldapp")
    orientation = QPageLayout.Orientation.Landscape if landscape else QPageLayout.Orientation.Portrait
    writer.setPageLayout(QPageLayout(QPageSize(QPageSize.PageSizeId.Letter), orientation, QMarginsF()))
    with QPainter(writer) as painter:
        yield Paper(writer, painter)
    path.write_bytes(buffer.data().data())


def _rect(box: Box) -> QRectF:
    return QRectF(*(length * _DOTS for length in box))


def _font(points: float, bold: bool) -> QFont:
    font = QFont()
    font.setPointSizeF(points)
    font.setBold(bold)
    return font
