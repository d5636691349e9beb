"""A result's figures, laid out and rounded as a fisheries report prints them."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from typing import NamedTuple

from fieldapp.analysis.output import TEST_QUANTITIES, decimals_for, rows_of_tests
from fieldapp.estimators import Figure, Result
from forms.wording import listed

Truth = dict[Figure, float]

_PERCENTAGES = frozenset({"proportion", "capture_probability", "imputed_effort_share"})
_TITLES = {
    "abundance": "Abundance (fish)",
    "capture_probability": "Capture probability (%)",
    "catch": "Catch (fish kept or released)",
    "effort": "Effort (angler-hours)",
    "examined": "Fish examined",
    "harvest": "Harvest (fish kept)",
    "imputed_effort_share": "Effort with an imputed rate (%)",
    "length_sample_size": "Fish measured",
    "mean_length": "Mean length (mm)",
    "number": "Number of fish",
    "petersen_abundance": "Pooled Petersen, for comparison",
    "proportion": "Composition (%)",
    "recoveries": "Tags recovered",
    "released": "Tags released",
    "sample_size": "Aged fish",
    "stratified": "Weighted by stratum",
    "unaged": "Fish without an age",
    "untagged_at_recovery": "Untagged fish at recovery",
}
_KEYS = {"release": "release stratum", "recovery": "recovery stratum"}
_VALUES = {("sex", "F"): "Female", ("sex", "M"): "Male"}


class Headline(NamedTuple):
    title: str
    value: str
    details: list[str]


class Table(NamedTuple):
    """The first `labels` columns are text, and the rest numbers."""

    title: str
    columns: list[str]
    rows: list[list[str]]
    labels: int
    footnote: str = ""


def headlines(result: Result, truth: Truth) -> list[Headline]:
    """The figures for the whole season."""
    shown = []
    for figure in result.figures:
        if figure.group or figure.detail:
            continue
        text = _formatter([figure])
        details = [f"SE {text(figure.se)}"] if figure.se else []
        details += [f"95% interval {_interval(figure, text)}"] if figure.lower is not None else []
        details += [f"True value {text(truth[figure])}"] if figure in truth else []
        value = ("Yes" if figure.estimate else "No") if figure.quantity == "stratified" else text(figure.estimate)
        shown.append(Headline(_title(figure.quantity), value, details))
    return shown


def tables(result: Result, truth: Truth) -> list[Table]:
    """One table for each quantity and way of grouping it, coarsest first, and then the tests."""
    groups: defaultdict[tuple[str, tuple[str, ...]], list[Figure]] = defaultdict(list)
    for figure in result.figures:
        if figure.quantity not in TEST_QUANTITIES and (figure in truth or not figure.detail) and figure.group:
            groups[figure.quantity, tuple(figure.group)].append(figure)
    made = []
    for (quantity, keys), figures in sorted(groups.items(), key=lambda group: _fineness(group[0][1])):
        title = f"{_title(quantity)}, by {listed(map(_key, keys), 'and')}"
        crossed = len(keys) > 1 and not any(figure in truth for figure in figures)
        made.append(_crossed(title, keys, figures) if crossed else _plain(title, keys, figures, truth))
    if tests := rows_of_tests(result):
        rows = [[name.strip()[:1].upper() + name.strip()[1:], *numbers] for name, *numbers in tests]
        footnote = "A small P means that the strata or groups differ."
        made.append(Table("Tests", ["Test", "Chi-square", "df", "P"], rows, 1, footnote))
    return made


def _fineness(keys: tuple[str, ...]) -> int:
    return len(keys) + 2 * ("stratum" in keys and len(keys) > 1)


def _plain(title: str, keys: tuple[str, ...], figures: list[Figure], truth: Truth) -> Table:
    text = _formatter(figures)
    has_se = any(figure.se for figure in figures)
    columns = {
        "Estimate" if has_se or isinstance(figures[0].estimate, float) else "Number": [
            text(f.estimate) for f in figures
        ],
        "SE": [text(figure.se) for figure in figures],
        "95% interval": [_interval(figure, text) for figure in figures],
        "True value": [text(truth.get(figure)) for figure in figures],
    }
    columns = {name: cells for name, cells in columns.items() if any(cells)}
    rows = [[*_labels(figure, keys), *cells] for figure, *cells in zip(figures, *columns.values(), strict=True)]
    return Table(title, [*(_key(key).capitalize() for key in keys), *columns], rows, len(keys))


def _crossed(title: str, keys: tuple[str, ...], figures: list[Figure]) -> Table:
    """The last key runs across the page."""
    text = _formatter(figures)
    cells: defaultdict[tuple[str, ...], dict[str, str]] = defaultdict(dict)
    across: dict[str, None] = {}
    for figure in figures:
        *row, column = _labels(figure, keys)
        across[column] = None
        cells[tuple(row)][column] = text(figure.estimate) + ("" if figure.se is None else f" ({text(figure.se)})")
    rows = [[*row, *(own.get(column, "–") for column in across)] for row, own in cells.items()]
    if keys[0] == "age":
        rows.sort(key=lambda row: (row[1 : len(keys) - 1], row[0]))
    footnote = "Standard errors are in brackets." if any(figure.se is not None for figure in figures) else ""
    return Table(title, [*(_key(key).capitalize() for key in keys[:-1]), *across], rows, len(keys) - 1, footnote)


def _labels(figure: Figure, keys: tuple[str, ...]) -> Iterator[str]:
    for key in keys:
        value = figure.group[key]
        yield _VALUES.get((key, value), value.replace("_", " "))


def _key(key: str) -> str:
    return _KEYS.get(key, key.replace("_", " "))


def _title(quantity: str) -> str:
    return _TITLES.get(quantity, quantity.replace("_", " ").capitalize())


def _formatter(figures: list[Figure]) -> Callable[[float | None], str]:
    scale, decimals = (100, 1) if figures[0].quantity in _PERCENTAGES else (1, decimals_for(figures))
    return lambda value: "" if value is None else f"{value * scale:z,.{decimals}f}"


def _interval(figure: Figure, text: Callable[[float | None], str]) -> str:
    return "" if figure.lower is None else f"{text(figure.lower)} to {text(figure.upper)}"
