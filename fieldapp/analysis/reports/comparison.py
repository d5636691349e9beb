"""What changed from one run to another: settings, inputs and figures."""

from collections import Counter
from collections.abc import Iterator
from typing import Any

from fieldapp.analysis.presenting import presentation_of
from fieldapp.analysis.reports.document import Cell, Report, Section, Table
from fieldapp.analysis.reports.rounding import BLANK, Rounding, number
from fieldapp.analysis.reports.sections import setting_text
from fieldapp.analysis.reports.tables import without_empty_columns
from fieldapp.analysis.runs import Run
from fieldapp.estimators import Figure
from forms.errors import Refusal
from forms.wording import counted

_ROWS_SHOWN = 10
_Pair = tuple[Figure | None, Figure | None]


def comparison(first: Run, second: Run) -> Report:
    if first.method.name != second.method.name:
        raise Refusal(f"One run is of {first.method.name} and the other of {second.method.name}. Choose two alike.")
    pairs = changed_figures(first, second)
    tables = [_figures(first, pairs), _settings(first, second), *_inputs(first, second)]
    section = Section(
        f"Two runs of {first.method.name}",
        " against ".join(dict.fromkeys([first.subject, second.subject])),
        findings=[f"{counted(len(pairs), 'figure')} changed." if pairs else "Every figure is the same in both runs."],
        tables=[without_empty_columns(table) for table in tables if table.rows],
        notes=[
            f"{which} run only: {note}"
            for which, one, other in (("First", first, second), ("Second", second, first))
            for note in one.all_notes()
            if note not in other.all_notes()
        ],
    )
    return Report("Comparison", [section])


def changed_figures(first: Run, second: Run) -> list[_Pair]:
    before, after = ({figure.name: figure for figure in run.result.figures} for run in (first, second))
    return [(before.get(name), after.get(name)) for name in before | after if before.get(name) != after.get(name)]


def _figures(run: Run, pairs: list[_Pair]) -> Table:
    shown, rows = presentation_of(run), []
    for before, after in pairs:
        figures = [figure for figure in (before, after) if figure]
        if figures[0].detail:
            continue
        rounding = Rounding.of(shown.quantity(figures[0].quantity), figures)
        row = [Cell(shown.name_of(figures[0]))]
        for one in (before, after):
            row += [rounding.value(one.estimate), rounding.spread(one.se)] if one else [Cell("–"), BLANK]
        rows.append([*row, rounding.spread(after.estimate - before.estimate) if before and after else BLANK])
    hidden = len(pairs) - len(rows)
    footnote = f"{counted(hidden, 'more detailed figure')} changed too." if hidden else ""
    return Table("Figures that changed", ["", "First", "SE", "Second", "SE", "Change"], rows, 1, footnote)


def _settings(first: Run, second: Run) -> Table:
    before, after = dict(first.chosen or {}), dict(second.chosen or {})
    rows = [
        [Cell(key), *(Cell(setting_text(one.get(key, "none"))) for one in (before, after))]
        for key in before | after
        if before.get(key) != after.get(key)
    ]
    return Table("Settings that changed", ["Setting", "First", "Second"], rows)


def _inputs(first: Run, second: Run) -> Iterator[Table]:
    before, after = first.inputs.model_dump(mode="json"), second.inputs.model_dump(mode="json")
    counts, samples = [], []
    for name in before:
        old, new = (Counter(map(_row_text, tables[name] or ())) for tables in (before, after))
        if old != new:
            counts.append([Cell(name), *(number(rows.total()) for rows in (old, new, old - new, new - old))])
            for change, rows in (("removed", old - new), ("added", new - old)):
                samples += [[Cell(name), Cell(change), Cell(text)] for text in list(rows)[:_ROWS_SHOWN]]
    yield Table("Input tables that changed", ["Table", "First", "Second", "Rows removed", "Rows added"], counts)
    footnote = f"At most {_ROWS_SHOWN} of each kind are shown. A corrected row is one removed and one added."
    yield Table("Input rows that changed", ["Table", "Change", "Row"], samples, 3, footnote)


def _row_text(row: dict[str, Any]) -> str:
    return ", ".join(f"{column} {setting_text(value)}" for column, value in row.items() if value is not None)
