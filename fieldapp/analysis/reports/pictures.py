"""Plots as SVG or PNG files, all in one style."""

import io
import threading
import warnings
from typing import Any, Literal

from fieldapp.analysis.presenting import Plot
from fieldapp.analysis.presenting.drawing import COLORS

INCHES, WIDE_INCHES = (5.2, 3.0), (10.6, 3.3)
_STYLE: dict[Any, Any] = {
    "axes.axisbelow": True,
    "axes.grid": True,
    "axes.grid.axis": "y",
    "axes.prop_cycle": f"cycler('color', {list(COLORS)})".replace("#", ""),
    "axes.spines.right": False,
    "axes.spines.top": False,
    "font.size": 9,
    "grid.color": "#e3e8ea",
    "legend.fontsize": 8,
    "legend.frameon": False,
    "svg.fonttype": "none",
    "svg.hashsalt": "fieldapp",
    # A user's name for a stratum may hold dollar signs.
    "text.parse_math": False,
}
# Matplotlib's style is shared by all threads.
_DRAWING = threading.Lock()


def picture(plot: Plot, kind: Literal["svg", "png"], dots_an_inch: float = 100, *, captioned: bool = False) -> bytes:
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    content = io.BytesIO()
    with _DRAWING, rc_context(_STYLE), warnings.catch_warnings():
        # A letter that the font lacks, or labels too long to fit, spoil only the look.
        warnings.filterwarnings("ignore", "Glyph |constrained_layout not applied")
        figure = Figure(figsize=WIDE_INCHES if plot.wide else INCHES, layout="constrained")
        plot.draw(figure.add_subplot())
        if captioned:
            figure.suptitle(plot.caption, x=0.01, ha="left", fontsize=9, fontweight="bold", wrap=True)
        figure.savefig(content, format=kind, dpi=dots_an_inch, metadata={"Date": None} if kind == "svg" else None)
    return content.getvalue()
