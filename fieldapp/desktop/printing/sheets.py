"""A paper backup sheet for a form, drawn from the same definition as its screen."""

import datetime as dt
from pathlib import Path

from fieldapp.desktop.printing.paper import CENTRE, TOP, Paper, pdf
from forms import fields
from forms.fish_fields import Frequency
from forms.form import Form

_MARGIN, _ROW, _HEAD = 10.0, 8.0, 13.0
_HEADING_BLANKS = {"Date": 20, "Crew": 12, "Name": 28, "Sheet": 6, "Typed in by": 16}
_MOST_WEIGHT = 21.5
"""What one side holds while its narrowest column still has room for a pencil."""
_POSITION = ("latitude", "longitude")
_LINE_NUMBER_WIDTH = 7.0


def write_sheet(form: Form, date: dt.date, path: Path) -> None:
    """Routine fields come first. Those that do not fit go on the back, on lines with the same numbers."""
    shown = form.shown_fields(date)
    first = [name for name in ("time", form.parent and form.parent.number) if name in shown]
    first += [name for name, field in shown.items() if field.advance and not field.group]
    tags = [name for name in ("tag_number", "tag_color") if name in shown]
    order = dict.fromkeys((*first, *form.routine_fields(date), *tags, *shown))
    columns = [
        shown[name] for name in order if name and name not in ("date", "crew", *_POSITION) and not shown[name].office
    ]
    sides: list[list[fields.Field]] = [[]]
    for field in columns:
        if sum(map(_weight, (*sides[-1], field))) > _MOST_WEIGHT:
            sides.append([])
        sides[-1].append(field)
    # A position comes from the tablet's GPS, so on paper it is not worth a side of its own.
    position = [shown[name] for name in _POSITION if name in shown]
    if any(field.required for field in position) or sum(map(_weight, (*sides[-1], *position))) <= _MOST_WEIGHT:
        sides[-1] += position

    with pdf(path, f"{form.title} sheet", landscape=True) as paper:
        width = paper.width - 2 * _MARGIN
        legends = [_legend(form, side, date) for side in sides]
        foot = max(paper.height_of(legend, width, 7.5) for legend in legends) + 1
        lines = int((paper.height - 2 * _MARGIN - 20 - _HEAD - foot - 2) // _ROW)
        for number, (side, legend) in enumerate(zip(sides, legends, strict=True), 1):
            if number > 1:
                paper.new_page()
            title = f"{form.title}: {form.study.river}" + f" (side {number} of {len(sides)})" * (len(sides) > 1)
            paper.text((_MARGIN, _MARGIN, width, 8), title, 15, bold=True)
            blanks = "     ".join(f"{label} {'_' * length}" for label, length in _HEADING_BLANKS.items())
            paper.text((_MARGIN, _MARGIN + 10, width, 7), blanks, 10)
            _draw_table(paper, side, lines)
            paper.text((_MARGIN, paper.height - _MARGIN - foot, width, foot), legend, 7.5, align=TOP)


def _draw_table(paper: Paper, columns: list[fields.Field], lines: int) -> None:
    weights = [_weight(field) for field in columns]
    unit = (paper.width - 2 * _MARGIN - _LINE_NUMBER_WIDTH) / sum(weights)
    left, top = _MARGIN, _MARGIN + 20
    for field, width in zip(
        (None, *columns), (_LINE_NUMBER_WIDTH, *(unit * weight for weight in weights)), strict=True
    ):
        paper.fill((left, top, width, _HEAD), "#e8e8e8")
        paper.outline((left, top, width, _HEAD))
        if field:
            caption = field.label + f" ({field.unit})" * bool(field.unit) + "\u00a0*" * field.required
            paper.text((left + 0.4, top, width - 0.8, _HEAD), caption, 7.5, bold=True, align=CENTRE)
        for line in range(lines):
            cell = (left, top + _HEAD + line * _ROW, width, _ROW)
            paper.outline(cell)
            if not field:
                paper.text(cell, str(line + 1), 7, align=CENTRE)
        left += width


def _weight(field: fields.Field) -> float:
    if isinstance(field, fields.Text):
        return 2.6 if field.longest > 100 else 1.5
    if field.unit == "°":
        return 2.2
    is_long = isinstance(field, fields.Date | fields.Time | Frequency) or type(field) is fields.Serial
    return 1.4 if is_long or max(map(len, field.label.split())) + 2 * field.required > 8 else 1


def _legend(form: Form, columns: list[fields.Field], date: dt.date) -> str:
    entries = [
        "* must be filled in. Write 0 for none; leave blank only what was not taken. Times are on the 24-hour clock."
    ]
    for field in columns:
        codes = form.study.on(date).code_list(field.codes or "", date)
        spelled = (
            label if code.replace("_", " ") in label.lower() or code == label else f"{code} {label}"
            for code, label in codes.items()
        )
        if about := "; ".join(
            filter(None, (field.help, "Y or N" * isinstance(field, fields.YesNo), ", ".join(spelled)))
        ):
            entries.append(f"{field.label.upper()}: {about}.")
    return "   ".join(entries)
