"""Results as one self-contained, printable HTML page."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from importlib.resources import files
from typing import Any

from jinja2 import Environment, StrictUndefined

from fieldapp.analysis._report_tables import Truth, headlines, tables
from fieldapp.analysis.runs import Run
from fieldapp.estimators import Figure, Result


@dataclass(frozen=True)
class Section:
    """`truth` gives known true values, to show beside their estimates.

    Its keys are figures of the result, or their names: `"harvest"`, `"proportion;age=1.3;sex=F"`.
    """

    heading: str
    run_or_result: Run | Result
    remark: str = ""
    truth: Mapping[Figure, float] | Mapping[str, float] = field(default_factory=dict[str, float])


def html_report(title: str, sections: Iterable[Section]) -> str:
    text = (files("resources") / "templates" / "report.html").read_text(encoding="utf-8")
    environment = Environment(autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True)
    return environment.from_string(text).render(title=title, sections=list(map(_shown, sections))) + "\n"


def _shown(section: Section) -> dict[str, Any]:
    given = section.run_or_result
    run, result = (given, given.result) if isinstance(given, Run) else (None, given)
    truth = _truth(section, result)
    settings = (run.chosen or {}) if run else {}
    return {
        "heading": section.heading,
        "remark": section.remark,
        "run": run,
        "settings": ", ".join(f"{key} = {_setting_text(value)}" for key, value in settings.items()),
        "headlines": headlines(result, truth),
        "tables": tables(result, truth),
        "notes": result.notes,
    }


def _truth(section: Section, result: Result) -> Truth:
    def parts(key: Figure | str) -> frozenset[str]:
        name = key if isinstance(key, str) else f"{key.quantity};{key.group_text}"
        return frozenset(filter(None, name.split(";")))

    known = {parts(key): value for key, value in section.truth.items()}
    return {figure: known[parts(figure)] for figure in result.figures if parts(figure) in known}


def _setting_text(value: object) -> str:
    if isinstance(value, list):
        return " ".join(map(_setting_text, value))
    return f"{value:g}" if isinstance(value, float) else str(value).lower() if isinstance(value, bool) else str(value)
