"""A result's figures, laid out as its method's presentation asks."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

from fieldapp.analysis.presenting import Layout, Presentation
from fieldapp.analysis.reports.document import Cell, Headline, Table
from fieldapp.analysis.reports.rounding import BLANK, Rounding, number
from fieldapp.estimators import Figure, Result

_TEST_COLUMNS = {"chi_square": "Chi-square", "z": "z", "df": "df", "p_value": "P"}
_MOST_HEADLINES = 8
_MOST_WITH_INTERVALS = 2
_NO_VALUE = Cell("–")


def headlines(result: Result, shown: Presentation) -> list[Headline]:
    """Each leading quantity's coarsest figure. Of several years, that is the latest."""
    found = []
    for quantity in shown.headlines:
        figures = [figure for figure in result.figures if figure.quantity == quantity]
        fewest = min((len(figure.group) for figure in figures), default=0)
        figures = [figure for figure in figures if len(figure.group) == fewest]
        if years := [figure.group["year"] for figure in figures if "year" in figure.group]:
            figures = [figure for figure in figures if figure.group.get("year") == max(years)]
        found += [headline(figure, shown) for figure in figures]
    return found[:_MOST_HEADLINES]


def headline(figure: Figure, shown: Presentation) -> Headline:
    rounding = Rounding.of(shown.quantity(figure.quantity), [figure])
    details = [f"SE {rounding.spread(figure.se).text}"] if figure.se else []
    details += [f"95% interval {rounding.interval(figure).text}"] if figure.lower is not None else []
    return Headline(shown.name_of(figure), rounding.value(figure.estimate).text, details)


def tables(result: Result, shown: Presentation) -> list[Table]:
    made = [table for layout in shown.layouts for table in _laid_out(layout, result, shown) if table.rows]
    return made + list(_tests(result, shown))


def _laid_out(layout: Layout, result: Result, shown: Presentation) -> Iterator[Table]:
    keys = tuple(key for key in layout.keys if key != layout.across)
    wanted = [*keys, layout.across] if layout.across else keys
    columns = {quantity: figures for quantity in layout.quantities if (figures := result.by(quantity, *wanted))}
    if layout.across:
        for quantity, figures in columns.items():
            title = layout.title if len(columns) == 1 else f"{layout.title}: {shown.quantity(quantity).title}"
            yield _crossed(layout._replace(title=title, keys=keys), figures, shown)
    elif keys:
        yield _by_group(layout, columns, shown)
    else:
        yield figure_list(layout.title, [figures[0] for figures in columns.values()], shown, layout.footnote)


def figure_list(title: str, figures: Iterable[Figure], shown: Presentation, footnote: str = "") -> Table:
    """A row for each figure, whatever its quantity."""
    rows = []
    for figure in figures:
        rounding = Rounding.of(shown.quantity(figure.quantity), [figure])
        numbers = [rounding.value(figure.estimate), rounding.spread(figure.se), rounding.interval(figure)]
        rows.append([Cell(shown.name_of(figure)), *numbers])
    return without_empty_columns(Table(title, ["", "Estimate", "SE", "95% interval"], rows, 1, footnote))


def _by_group(layout: Layout, columns: dict[str, list[Figure]], shown: Presentation) -> Table:
    cells = {q: {tuple(f.group[key] for key in layout.keys): f for f in figures} for q, figures in columns.items()}
    groups = list(dict.fromkeys(group for own in cells.values() for group in own))
    firsts = list(dict.fromkeys(group[0] for group in groups))
    order = {first: place for place, first in enumerate(sorted(firsts) if layout.keys[0].endswith("year") else firsts)}
    groups.sort(key=lambda group: order[group[0]])
    rows = [_labels(layout.keys, group, shown) for group in groups]
    headings = [shown.key(key) for key in layout.keys]
    has_room = sum(any(f.lower is not None for f in figures) for figures in columns.values()) <= _MOST_WITH_INTERVALS
    for quantity, figures in columns.items():
        rounding = Rounding.of(shown.quantity(quantity), figures)
        headings += [rounding.quantity.title, "SE", "95% interval"]
        for row, group in zip(rows, groups, strict=True):
            if figure := cells[quantity].get(group):
                row += [rounding.value(figure.estimate), rounding.spread(figure.se)]
                row.append(rounding.interval(figure) if has_room else BLANK)
            else:
                row += [_NO_VALUE, BLANK, BLANK]
    return without_empty_columns(Table(layout.title, headings, rows, len(layout.keys), layout.footnote))


def _crossed(layout: Layout, figures: list[Figure], shown: Presentation) -> Table:
    rounding, across = Rounding.of(shown.quantity(figures[0].quantity), figures), layout.across or ""
    cells: defaultdict[tuple[str, ...], dict[str, Cell]] = defaultdict(dict)
    for figure in figures:
        cells[tuple(figure.group[key] for key in layout.keys)][figure.group[across]] = rounding.with_se(figure)
    values = list(dict.fromkeys(figure.group[across] for figure in figures))
    if all(value.replace(".", "", 1).isdecimal() for value in values):
        values.sort(key=float)
    rows = [[*_labels(layout.keys, g, shown), *(own.get(v, _NO_VALUE) for v in values)] for g, own in cells.items()]
    brackets = "Standard errors are in brackets. " if any(figure.se is not None for figure in figures) else ""
    columns = [*map(shown.key, layout.keys), *(shown.value(across, value) for value in values)]
    return Table(layout.title, columns, rows, len(layout.keys), f"{brackets}{layout.footnote}".strip())


def _tests(result: Result, shown: Presentation) -> Iterator[Table]:
    tests: defaultdict[str, dict[str, float]] = defaultdict(dict)
    for figure in result.figures:
        if "test" in figure.group and figure.quantity in _TEST_COLUMNS:
            name = ", ".join(shown.value(key, value) for key, value in figure.group.items())
            tests[name[:1].upper() + name[1:]][figure.quantity] = figure.estimate
    rows = [
        [Cell(name), number(test.get("chi_square"), 2), number(test.get("z"), 2), number(test.get("df")), _p(test)]
        for name, test in tests.items()
    ]
    if rows:
        footnote = "A P below 0.05 is evidence of a real difference."
        yield without_empty_columns(Table("Tests", ["Test", *_TEST_COLUMNS.values()], rows, 1, footnote))


def _p(test: dict[str, float]) -> Cell:
    p = test.get("p_value")
    return Cell("<0.001", p, '"<0.001"') if p is not None and p < 0.001 else number(p, 3)


def _labels(keys: Sequence[str], values: Sequence[str], shown: Presentation) -> list[Cell]:
    return [Cell(shown.value(key, value)) for key, value in zip(keys, values, strict=True)]


def without_empty_columns(table: Table) -> Table:
    kept = [i for i in range(len(table.columns)) if i < table.labels or any(row[i].text for row in table.rows)]
    return table._replace(columns=[table.columns[i] for i in kept], rows=[[row[i] for i in kept] for row in table.rows])
