"""A report as one self-contained, printable HTML page."""

import base64
from collections.abc import Callable
from importlib.resources import files

from jinja2 import Environment, StrictUndefined

from fieldapp.analysis.presenting import Plot
from fieldapp.analysis.reports.document import Report
from fieldapp.analysis.reports.pictures import picture


def html_report(report: Report) -> str:
    return filled("report.html", report, _embedded)


def filled(template: str, report: Report, address_of: Callable[[Plot], str]) -> str:
    text = (files("resources") / "templates" / template).read_text(encoding="utf-8")
    environment = Environment(autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True)
    return environment.from_string(text).render(report=report, address_of=address_of) + "\n"


def _embedded(plot: Plot) -> str:
    return f"data:image/svg+xml;base64,{base64.b64encode(picture(plot, 'svg')).decode()}"
