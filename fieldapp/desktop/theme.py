"""Colours and sizes. Everything scales with the window, so a target is 12 mm at 100% and at 125% display scaling."""

import math
import re
import tomllib
from functools import cache
from importlib.resources import files
from string import Template

from PySide6.QtWidgets import QWidget

THEMES = {"sunlight": "Sunlight", "night": "Night"}
TEXT_SIZES = {"normal": 1.0, "large": 1.12, "largest": 1.25}
_FULL_WIDTH = 1280
_SMALLEST_SCALE = 0.8


@cache
def colors(theme: str) -> dict[str, str]:
    themes = tomllib.loads((files("resources") / "themes" / "colors.toml").read_text(encoding="utf-8"))
    return dict(themes.get(theme, themes["sunlight"]))


def colors_of(widget: QWidget) -> dict[str, str]:
    """The colours that a widget's window is wearing, for what is painted by hand."""
    return colors(widget.window().property("theme") or "sunlight")


def scale_for(width: int, height: int) -> float:
    """In steps, so that dragging a window's edge does not restyle it at every pixel."""
    return max(_SMALLEST_SCALE, min(1.0, math.floor(max(width, height) / _FULL_WIDTH * 10) / 10))


@cache
def style_sheet(theme: str, text_size: str, scale: float) -> str:
    source = (files("resources") / "themes" / "screens.qss").read_text(encoding="utf-8")
    factors = {"u": scale, "t": scale * TEXT_SIZES.get(text_size, 1.0)}
    sized = re.sub(r"\b(\d+)([ut])\b", lambda size: f"{round(int(size[1]) * factors[size[2]])}px", source)
    return Template(sized).substitute(colors(theme))
