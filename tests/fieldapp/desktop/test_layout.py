"""Every screen of a worked day, in each size of window: big enough to tap, whole, and named for a screen reader."""

import pytest
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QAbstractButton, QApplication, QLabel, QScrollArea, QWidget

from fieldapp.desktop import theme
from fieldapp.desktop.widgets.basics import OneLine
from fieldapp.desktop.widgets.inputs import TextInput
from tests.fieldapp.desktop.tour import whole_tour

ROUTINE = {"harvest", "interview", "count", "drift", "netted-fish", "recapture", "rack", "guide-kit", "day-note"}
# A 10.1-inch tablet's long side is 217.5 mm, however many logical pixels it has.
TABLET_MM = 217.5


def faults(window, name, smallest):
    for widget in window.findChildren(QWidget):
        if not widget.isVisible():
            continue
        what = f"{name}: {widget.accessibleName() or widget.property('text') or type(widget).__name__!r}"
        if isinstance(widget, QAbstractButton | TextInput):
            if min(widget.width(), widget.height()) < smallest:
                yield f"{what} is only {widget.width()}x{widget.height()}"
            if not widget.accessibleName():
                yield f"{what} has no accessible name"
        if isinstance(widget, QAbstractButton):
            text = widget.fontMetrics().size(0, widget.text())
            if text.width() > widget.width() - 4 or text.height() > widget.height() - 4:
                yield f"{what} is cut short"
        elif isinstance(widget, OneLine):
            if (
                isinstance(widget.parent(), TextInput)
                and widget.fontMetrics().horizontalAdvance(widget.text()) > widget.width()
            ):
                yield f"{what} is cut short"
        elif isinstance(widget, QLabel):
            wraps = widget.wordWrap()
            if (
                widget.heightForWidth(widget.width()) > widget.height()
                if wraps
                else widget.sizeHint().width() > widget.width()
            ):
                yield f"{what} is cut short"
        parent = widget.parentWidget()
        scrolls = isinstance(parent.parentWidget(), QScrollArea)
        if widget.geometry().right() >= parent.width() or (
            not scrolls and widget.geometry().bottom() >= parent.height()
        ):
            yield f"{what} sticks out of its {type(parent).__name__}"


@pytest.mark.parametrize(
    ("size", "colors", "text_size"),
    [
        ((1280, 800), "sunlight", "normal"),
        ((1024, 640), "night", "normal"),
        ((800, 1280), "sunlight", "normal"),
        ((640, 1024), "night", "largest"),
        ((1024, 640), "sunlight", "largest"),
    ],
)
def test_every_screen_is_whole_and_its_targets_are_12_mm(sit_at, clock, tablet, size, colors, text_size):
    tablet.remember("preferences", {"theme": colors, "text_size": text_size})
    tech, found, seen = sit_at(tablet, size=size), [], set()
    for name in whole_tour(tech, clock):
        tech.settle()
        seen.add(name)
        assert (tech.window.width(), tech.window.height()) == size
        assert QApplication.activeWindow() is tech.window
        found += faults(tech.window, name, smallest=int(12 * max(size) / TABLET_MM))
        if name in ROUTINE and text_size == "normal" and size[0] > size[1]:
            areas = [area for area in tech.page.findChildren(QScrollArea) if area.isVisible()]
            found += [f"{name} needs scrolling" for area in areas if area.verticalScrollBar().maximum()]
    assert seen >= ROUTINE
    assert not found, "\n".join(found)


def luminance(color):
    linear = [c / 12.92 if c <= 0.04045 else ((c + 0.055) / 1.055) ** 2.4 for c in QColor(color).getRgbF()[:3]]
    return 0.2126 * linear[0] + 0.7152 * linear[1] + 0.0722 * linear[2]


@pytest.mark.parametrize("name", theme.THEMES)
@pytest.mark.parametrize(
    "pair",
    [
        "ink paper",
        "ink panel",
        "ink focus_fill",
        "quiet paper",
        "quiet panel",
        "on_bar bar",
        "on_chosen chosen",
        "on_go go",
        "on_go stop",
        "good good_fill",
        "warn warn_fill",
        "bad bad_fill",
    ],
)
def test_text_has_a_contrast_of_seven_to_one(name, pair):
    darker, lighter = sorted(luminance(theme.colors(name)[part]) for part in pair.split())
    assert (lighter + 0.05) / (darker + 0.05) >= 7
