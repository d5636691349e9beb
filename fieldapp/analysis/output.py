"""A result as text: rounded for people, or at full precision for other programs."""

import io
import json
import math
from collections.abc import Sequence

from fieldapp.estimators import Figure, Result
from forms.tables import write_csv
from forms.wording import counted

JSON_FORMAT_VERSION = 1

TEST_QUANTITIES = ("chi_square", "df", "p_value")
_SELF_EVIDENT = ("stratum", "angler_type", "species", "sex")


def render(method_name: str, result: Result, format_name: str) -> str:
    """The result as `table`, `csv` or `json`."""
    if format_name == "json":
        return as_json(method_name, result)
    return as_csv(result) if format_name == "csv" else as_table(result)


def as_csv(result: Result) -> str:
    stream = io.StringIO()
    write_csv(
        stream,
        ("quantity", "group", "estimate", "se", "lower", "upper"),
        ((row.quantity, row.group_text, row.estimate, row.se, row.lower, row.upper) for row in result.figures),
    )
    return stream.getvalue()


def as_json(method_name: str, result: Result) -> str:
    figures = [
        {
            "quantity": figure.quantity,
            "group": dict(figure.group),
            "estimate": figure.estimate,
            "se": figure.se,
            "lower": figure.lower,
            "upper": figure.upper,
        }
        for figure in result.figures
    ]
    document = {"format_version": JSON_FORMAT_VERSION, "method": method_name, "figures": figures, "notes": result.notes}
    return json.dumps(document, indent=2, allow_nan=False) + "\n"


def as_table(result: Result) -> str:
    """One block for each quantity, then the tests. Figures marked as detail are counted but not shown."""
    by_quantity: dict[str, list[Figure]] = {}
    for figure in result.figures:
        if figure.quantity not in TEST_QUANTITIES and not figure.detail:
            by_quantity.setdefault(figure.quantity, []).append(figure)

    blocks = [_quantity_block(quantity, figures) for quantity, figures in by_quantity.items()]
    if tests := rows_of_tests(result):
        blocks.append([["Test", "Chi-square", "df", "P"], *tests])
    lines = _aligned(blocks)
    if hidden := sum(figure.detail for figure in result.figures):
        lines += ["", f"The CSV and JSON formats add {counted(hidden, 'more detailed figure')}."]
    return "\n".join(lines) + "\n"


def rounded_rows(result: Result) -> list[list[str]]:
    """Quantity, group, estimate, SE and limits as text, for a screen. Figures marked as detail are left out."""
    by_quantity: dict[str, list[Figure]] = {}
    for figure in sorted(result.figures, key=lambda figure: bool(figure.group)):
        if not figure.detail:
            by_quantity.setdefault(figure.quantity, []).append(figure)
    rows = [
        [quantity.replace("_", " ").capitalize(), _short_label(figure), *_numbers(figure, decimals_for(figures))]
        for quantity, figures in by_quantity.items()
        for figure in figures
    ]
    return sorted(rows, key=lambda row: row[1] != "overall")


def _short_label(figure: Figure) -> str:
    """The usual groups go without their keys, unless they are numbered."""
    parts = (
        value if key in _SELF_EVIDENT and not value[:1].isdigit() else f"{key} {value}"
        for key, value in figure.group.items()
    )
    return ", ".join(parts).replace("_", " ") or "overall"


def _numbers(figure: Figure, decimals: int) -> list[str]:
    values = (figure.estimate, figure.se, figure.lower, figure.upper)
    return ["" if value is None else f"{value:z,.{decimals}f}" for value in values]


def rows_of_tests(result: Result) -> list[list[str]]:
    """Each test's name, chi-square, df and P, rounded."""
    tests: dict[str, dict[str, float]] = {}
    for figure in result.figures:
        if figure.quantity in TEST_QUANTITIES:
            tests.setdefault(_label(figure).removeprefix("test "), {})[figure.quantity] = figure.estimate
    return [_test_row(name, test) for name, test in tests.items()]


def decimals_for(figures: Sequence[Figure]) -> int:
    """Decimal places for figures that share a column: whole fish and hours, but four places for proportions."""
    largest = max(abs(figure.estimate) for figure in figures)
    if largest >= 100 or largest == 0 or all(isinstance(figure.estimate, int) for figure in figures):
        return 0
    if largest > 1:
        return 1 if largest >= 10 else 2
    return max(4, 1 - math.floor(math.log10(largest)))


def _quantity_block(quantity: str, figures: list[Figure]) -> list[list[str]]:
    decimals = decimals_for(figures)
    title = quantity.replace("_", " ").capitalize()
    rows = [[f"  {_label(figure) or 'overall'}", *_numbers(figure, decimals)] for figure in figures]
    if len(rows) == 1 and not figures[0].group and not any(rows[0][2:]):
        return [[title, rows[0][1]]]
    headings = ("Estimate", "SE", "95% lower", "95% upper")
    return [
        [title, *(text if any(row[index] for row in rows) else "" for index, text in enumerate(headings, 1))],
        *rows,
    ]


def _test_row(name: str, test: dict[str, float]) -> list[str]:
    statistic, df, p = (test.get(quantity) for quantity in TEST_QUANTITIES)
    return [
        f"  {name.replace('_', ' ')}",
        "" if statistic is None else f"{statistic:,.2f}",
        "" if df is None else f"{df:g}",
        "" if p is None else "<0.001" if p < 0.001 else f"{p:.3f}",
    ]


def _label(figure: Figure) -> str:
    return ", ".join(f"{key.replace('_', ' ')} {value}" for key, value in figure.group.items())


def _aligned(blocks: list[list[list[str]]]) -> list[str]:
    widths: dict[int, int] = {}
    for block in blocks:
        for row in block:
            for index, cell in enumerate(row):
                widths[index] = max(widths.get(index, 0), len(cell))
    lines = []
    for block in blocks:
        lines.append("")
        for label, *numbers in block:
            cells = [label.ljust(widths[0]), *(cell.rjust(widths[index]) for index, cell in enumerate(numbers, 1))]
            lines.append("  ".join(cells).rstrip())
    return lines[1:]
