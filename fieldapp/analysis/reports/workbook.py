"""A report as an Excel workbook: a sheet for each section, and one of every figure at full precision."""

import io
import math
import re
from functools import cache
from typing import Any

from xlsxwriter import Workbook

from fieldapp.analysis.reports.document import Report, Section, Table
from fieldapp.analysis.reports.pictures import picture
from forms.workbook_cells import MOST_ROWS
from forms.workbook_writing import write_text

_FIGURES = "All figures"
_LONGEST_NAME = 31
_PROSE_COLUMNS, _LETTERS_A_LINE, _LINE_POINTS = 7, 120, 15
_PLOT_ROWS = 17


def workbook_report(report: Report) -> bytes:
    content = io.BytesIO()
    with Workbook(content, {"in_memory": True}) as book:
        book.set_properties({"title": report.title})
        names = [_FIGURES]
        for section in report.sections:
            names.append(_sheet_name(section.heading, names))
            _Sheet(book, names[-1]).show(report, section)
        _list_figures(book, report)
    return content.getvalue()


def _sheet_name(heading: str, taken: list[str]) -> str:
    stem = " ".join(re.sub(r"[\[\]:*?/\\'\x00-\x1f]", " ", heading).split()) or "Sheet"
    name, number = stem[:_LONGEST_NAME].strip(), 1
    while name.casefold() in map(str.casefold, taken):
        number += 1
        name = f"{stem[: _LONGEST_NAME - 4].strip()} {number}"
    return name


class _Sheet:
    def __init__(self, book: Any, name: str) -> None:
        self._sheet, self._row = book.add_worksheet(name), 0
        self._style = cache(lambda **look: book.add_format(look))
        self._sheet.hide_gridlines(2)
        self._sheet.set_column(0, 0, 36)
        self._sheet.set_column(1, 40, 16)
        self._sheet.set_landscape()
        self._sheet.fit_to_pages(1, 0)

    def show(self, report: Report, section: Section) -> None:
        self._prose(section.heading, bold=True, font_size=14)
        self._prose(section.subject or report.title, font_color="#444444")
        for alert in section.alerts:
            self._prose(alert, bold=True, font_color="#a40000")
        for title, value, details in section.headlines:
            self._prose(f"{title}: {value}" + (f" ({'; '.join(details)})" if details else ""), bold=True)
        for finding in section.findings:
            self._prose(finding)
        for table in section.tables:
            self._table(table)
        for plot in section.plots:
            self._title(plot.caption)
            options = {"image_data": io.BytesIO(picture(plot, "png", 144)), "description": plot.caption}
            self._sheet.insert_image(self._row, 0, "plot.png", options)
            self._row += _PLOT_ROWS
        for title, lines in (("Method", section.method), ("What was used, and what was left out", section.notes)):
            if lines:
                self._title(title)
            for line in lines:
                self._prose(line)

    def _title(self, text: str) -> None:
        self._row += 1
        self._prose(text, bold=True)

    def _prose(self, text: str, **look: object) -> None:
        style = self._style(text_wrap=True, valign="top", **look)
        self._sheet.merge_range(self._row, 0, self._row, _PROSE_COLUMNS - 1, "", style)
        write_text(self._sheet, self._row, 0, text, style)
        if len(text) > _LETTERS_A_LINE:
            self._sheet.set_row(self._row, math.ceil(len(text) / _LETTERS_A_LINE) * _LINE_POINTS)
        self._row += 1

    def _table(self, table: Table) -> None:
        self._title(table.title)
        sides = ["left" if index < table.labels else "right" for index in range(len(table.columns))]
        for index, (text, side) in enumerate(zip(table.columns, sides, strict=True)):
            style = self._style(bold=True, top=1, bottom=1, text_wrap=True, align=side)
            write_text(self._sheet, self._row, index, text, style)
        for row in table.rows:
            self._row += 1
            for index, (cell, side) in enumerate(zip(row, sides, strict=True)):
                if cell.value is None:
                    write_text(self._sheet, self._row, index, cell.text, self._style(align=side, num_format="@"))
                else:
                    self._sheet.write_number(self._row, index, cell.value, self._style(num_format=cell.number_format))
        self._row += 1
        if table.footnote:
            self._prose(table.footnote, font_color="#444444")


def _list_figures(book: Any, report: Report) -> None:
    sheet, bold, text = (
        book.add_worksheet(_FIGURES),
        book.add_format({"bold": True}),
        book.add_format({"num_format": "@"}),
    )
    sheet.write_row(0, 0, ("section", "quantity", "group", "estimate", "se", "lower", "upper"), bold)
    sheet.set_column(0, 2, 34)
    sheet.set_column(3, 6, 14)
    sheet.freeze_panes(1, 0)
    figures = [(s.heading, figure) for s in report.sections if s.run for figure in s.run.result.figures]
    if len(figures) >= MOST_ROWS:
        sheet.write_string(1, 0, "There are more figures than a sheet can hold. The CSV format has them all.")
        return
    for row, (heading, figure) in enumerate(figures, 1):
        for column, label in enumerate((heading, figure.quantity, figure.group_text)):
            write_text(sheet, row, column, label, text)
        sheet.write_row(row, 3, (figure.estimate, figure.se, figure.lower, figure.upper))
    sheet.autofilter(0, 0, len(figures), 6)
