"""The demonstration's results, as a page and as text."""

from collections.abc import Iterator

from fieldapp.analysis.report import Section, html_report
from fieldapp.demo.findings import Findings, true_ages, true_creel
from fieldapp.demo.simulation import Mistake
from fieldapp.estimators import Figure, Result

_SIMULATED = "Simulated data: no such fish or anglers existed, so the true values are known."


def report_html(findings: Findings) -> str:
    truth, year = findings.truth, findings.creel.year
    published = "Published data (Conrad 1988), entered on two tablets and synced to the central store."
    planted = "These were put into the simulated records on purpose, and the flags command finds each of them."
    return html_report(
        "fieldapp demonstration",
        [
            Section(f"The run of {findings.tagging.year}", findings.tagging, published),
            Section(f"Simulated creel, {year}", findings.creel, _SIMULATED, true_creel(truth)),
            Section("Simulated harvest by age", findings.harvest_ages, _SIMULATED, true_ages(truth.harvest_by_age)),
            Section("Simulated run by age", findings.run_ages, _SIMULATED, true_ages(truth.run_by_age)),
            Section("Planted mistakes", Result([], list(map(_described, findings.mistakes))), planted),
        ],
    )


def summary_text(findings: Findings) -> str:
    return "".join(f"{line}\n" for line in _summary_lines(findings))


def _summary_lines(findings: Findings) -> Iterator[str]:
    run, truth = findings.tagging.result.figure("abundance"), findings.truth
    yield f"Two tablets synced {findings.records:,} records to the central store, which made these estimates."
    yield ""
    yield f"Kenai River, {findings.tagging.year}: published tagging data (Conrad 1988)"
    yield f"  The run was {run.estimate:,.0f} Chinook (SE {run.se:,.0f})."
    yield ""
    yield f"{f'Simulated season, {findings.creel.year}':<36}{'Estimate':>10}{'SE':>9}{'True':>10}"
    yield _row("Effort (angler-hours)", findings.creel.result.figure("effort"), truth.effort)
    yield _row("Creel harvest (Chinook)", findings.creel.result.figure("harvest"), truth.harvest)
    for figure in findings.harvest_ages.result.figures:
        if figure.quantity == "proportion" and list(figure.group) == ["age"]:
            age = figure.group["age"]
            yield _row(f"Harvest of age {age}", figure, truth.harvest_by_age[age] / truth.harvest, ".1%")
    yield _row("Run, by sonar (Chinook)", findings.run_ages.result.figure("number"), truth.run_size)
    yield ""
    yield "Mistakes planted in the simulated season, which `fieldapp flags` finds"
    yield from (f"  {_described(mistake)}" for mistake in findings.mistakes)


def _row(name: str, figure: Figure, true: float, style: str = ",.0f") -> str:
    return f"  {name:<34}{figure.estimate:>10{style}}{figure.se or 0:>9{style}}{true:>10{style}}"


def _described(mistake: Mistake) -> str:
    values = mistake.entries[0].values
    return f"{values['date']}, {values['crew']}: {mistake.description}"
