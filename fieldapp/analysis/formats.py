"""A run or a report in each format that the product writes."""

import io
import json

from fieldapp.analysis.reports.document import Report
from fieldapp.analysis.reports.sections import run_report
from fieldapp.analysis.reports.text import text_report
from fieldapp.analysis.runs import Run
from fieldapp.estimators import Result
from forms.tables import write_csv

JSON_FORMAT_VERSION = 1


def run_file(run: Run, format_name: str) -> bytes:
    """`csv` and `json` have every figure at full precision. The rest are as `report_file` makes them."""
    if format_name == "csv":
        return as_csv(run.result).encode()
    if format_name == "json":
        return as_json(run.method.name, Result(run.result.figures, run.all_notes())).encode()
    return report_file(run_report(run), format_name)


def report_file(report: Report, format_name: str) -> bytes:
    """As `html`, `xlsx` or `table`."""
    if format_name == "html":
        from fieldapp.analysis.reports.page import html_report

        return html_report(report).encode()
    if format_name == "xlsx":
        from fieldapp.analysis.reports.workbook import workbook_report

        return workbook_report(report)
    return text_report(report).encode()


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
