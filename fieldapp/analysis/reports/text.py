"""A report as plain text, for a terminal."""

import textwrap
from collections.abc import Iterator

from fieldapp.analysis.reports.document import Report, Section, Table

_WIDTH = 100


def text_report(report: Report) -> str:
    """Findings and tables. Notes are for the caller to give, on another stream."""
    return "\n\n".join(block for section in report.sections for block in _blocks(section) if block) + "\n"


def _blocks(section: Section) -> Iterator[str]:
    yield ": ".join(filter(None, [section.heading, section.subject]))
    yield "\n".join(textwrap.fill(f"WARNING: {alert}", _WIDTH) for alert in section.alerts)
    yield "\n".join(
        f"  {title}: {value}" + (f" ({'; '.join(details)})" if details else "")
        for title, value, details in section.headlines
    )
    yield "\n".join(textwrap.fill(finding, _WIDTH) for finding in section.findings)
    yield from ("\n".join(_lines(table)) for table in section.tables)


def _lines(table: Table) -> Iterator[str]:
    rows = [table.columns, *([cell.text for cell in row] for row in table.rows)]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    yield table.title
    for row in rows:
        cells = (text.ljust(widths[i]) if i < table.labels else text.rjust(widths[i]) for i, text in enumerate(row))
        yield f"  {'  '.join(cells)}".rstrip()
    if table.footnote:
        yield textwrap.fill(table.footnote, _WIDTH, initial_indent="  ", subsequent_indent="  ")
