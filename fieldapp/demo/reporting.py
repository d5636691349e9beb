"""The demonstration's results, as a page and as text."""

from collections.abc import Iterator
from dataclasses import replace

from fieldapp.analysis.reports.document import Section
from fieldapp.analysis.reports.page import html_report
from fieldapp.analysis.reports.sections import section_of
from fieldapp.demo.findings import Findings
from fieldapp.demo.simulation import Mistake

_SIMULATED = (
    "This is the demonstration. No such fish or anglers existed: every figure is simulated, so its true value is "
    "known, except in the last section, which has the published tagging data of 1987 (Conrad 1988)."
)
_HEADLINES = (
    ("Effort (angler-hours)", "creel", "effort"),
    ("Creel harvest (Chinook)", "creel", "harvest"),
    ("Harvest of age 1.3", "age-composition harvest", "proportion;age=1.3"),
    ("Run, by sonar (Chinook)", "age-composition gillnet", "number"),
    ("Run to 31 July, by tags (Chinook)", "darroch", "abundance"),
    ("Exploitation rate, by radio tags", "exploitation", "exploitation_rate"),
    ("Coho smolt", "petersen", "abundance"),
    ("Coho in the commercial harvest", "cwt-contribution", "contribution"),
)


def report_html(findings: Findings) -> str:
    report = findings.report
    planted = Section(
        "Planted mistakes",
        findings=["These were put into the simulated records on purpose, and the flags command finds each of them."],
    )
    planted.findings += map(_described, findings.mistakes)
    published = section_of(findings.tagging)
    published.heading = f"Published data: the run of {findings.tagging.year}"
    published.findings.insert(0, "Conrad's (1988) data, entered on two tablets and synced to the central store.")
    midseason = replace(section_of(findings.midseason), heading="The late run as projected in midseason")
    sections = [*report.sections, midseason, planted, published]
    subtitle = f"{_SIMULATED} {report.subtitle}"
    return html_report(replace(report, title=f"{report.title}, simulated", subtitle=subtitle, sections=sections))


def summary_text(findings: Findings) -> str:
    return "".join(f"{line}\n" for line in _summary_lines(findings))


def _summary_lines(findings: Findings) -> Iterator[str]:
    run = findings.tagging.result.figure("abundance")
    yield f"Two tablets synced {findings.records:,} records to the central store, which made these estimates."
    yield ""
    yield f"Kenai River, {findings.tagging.year}: published tagging data (Conrad 1988)"
    yield f"  The run was {run.estimate:,.0f} Chinook (SE {run.se:,.0f})."
    yield ""
    yield f"{f'Simulated season, {findings.year}':<36}{'Estimate':>10}{'SE':>9}{'True':>10}"
    results = {section.key: section.run.result for section in findings.report.sections if section.run}
    for title, key, name in _HEADLINES:
        figure = next(figure for figure in results[key].figures if figure.name == name)
        true = findings.truths[key][name]
        style = ".1%" if true < 1 else ",.0f"
        yield f"  {title:<34}{figure.estimate:>10{style}}{figure.se or 0:>9{style}}{true:>10{style}}"
    yield ""
    yield from (
        f"  {one.title}: {one.value.lower()}. {one.details[0]}." for one in findings.report.sections[0].headlines
    )
    yield ""
    yield "Mistakes planted in the simulated season, which `fieldapp flags` finds"
    yield from (f"  {_described(mistake)}" for mistake in findings.mistakes)


def _described(mistake: Mistake) -> str:
    values = mistake.entries[0].values
    return f"{values['date']}, {values['crew']}: {mistake.description}"
