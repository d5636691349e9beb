"""A season's report: every estimate that its data support, after the manager's question."""

import datetime as dt
from collections.abc import Iterator, Mapping
from dataclasses import replace
from importlib.metadata import version
from typing import NamedTuple

from fieldapp.analysis.gathering import SeasonRecords, find_gatherer
from fieldapp.analysis.kept_runs import where_kept
from fieldapp.analysis.presenting import find_presentation
from fieldapp.analysis.reports import fieldwork
from fieldapp.analysis.reports.document import Cell, Report, Section, Table
from fieldapp.analysis.reports.outlook import outlook
from fieldapp.analysis.reports.sections import section_of
from fieldapp.analysis.reports.tag_map import tag_map
from fieldapp.analysis.runs import Assessment, Run
from fieldapp.estimators import METHOD_NAMES
from forms.errors import Refusal
from forms.progress import Cancelled, Progress, no_progress
from forms.study import Study
from forms.wording import listed
from sync.store import Store

_FOR_EACH_RUN = ("projection", "run-reconstruction", "run-timing", "brood-table")
_APPENDIX = "Feeding estimates"
_AGE_SOURCES = {"harvest": "the harvest", "gillnet": "netted fish", "escapement": "the escapement"}


class _Part(NamedTuple):
    method: str
    settings: dict[str, str]
    of: str = ""

    @property
    def key(self) -> str:
        return " ".join([self.method, *self.settings.values()])

    @property
    def heading(self) -> str:
        return ": ".join(filter(None, [find_presentation(self.method).title, self.of]))


def season_report(
    store: Store,
    year: int | None = None,
    approved_only: bool = False,
    progress: Progress = no_progress,
    truths: Mapping[str, Mapping[str, float]] | None = None,
) -> Report:
    """Each run is kept in the store. `truths` gives a simulation's true values, by each section's key."""
    with store.snapshot():
        assessment = Assessment(store, approved_only, progress)
        season = SeasonRecords(assessment, _chosen_year(assessment, year))
        parts, sections, failures, tried = list(_parts(season.study)), [], [], set()
        for done, part in enumerate(parts):
            progress("Estimating", done, len(parts))
            if not assessment.has_records(part.method, season.year, part.settings):
                continue
            tried.add(part.method)
            if part.method == "projection" and _is_over(season, part):
                continue
            try:
                run = assessment.run(part.method, season.year, part.settings)
            except Cancelled:
                raise
            except Refusal as refusal:
                failures.append([Cell(part.heading), Cell(" ".join(str(refusal).splitlines()))])
                continue
            section = section_of(run, (truths or {}).get(part.key))
            sections.append(replace(section, heading=part.heading, key=part.key))
        opening = outlook(season)
        counted = [tag_map(assessment, season.year), fieldwork.sampling(season), fieldwork.habitat(season)]
        closing = _not_estimated(season, tried, failures)
        subtitle = _provenance(store, approved_only)

    feeding = _link_sources(store, sections)
    title = f"{season.study.river}: the {season.year} season"
    return Report(title, [opening, *sections, *filter(None, [*counted, closing, feeding])], subtitle, to_sign=True)


def _chosen_year(assessment: Assessment, year: int | None) -> int:
    years = assessment.seasons()
    if year is None and years:
        return years[-1]
    if year is not None and (year in years or any(year in assessment.seasons(method) for method in METHOD_NAMES)):
        return year
    others = f" of {year}. It has them for {listed(map(str, years), 'and')}" if years else " yet"
    raise Refusal(f"The store has no records{others}.")


def _parts(study: Study) -> Iterator[_Part]:
    for name in study.runs or [""]:
        yield from (_Part(method, {"run": name} if name else {}, name and f"{name} run") for method in _FOR_EACH_RUN)
    for method in METHOD_NAMES:
        if method == "age-composition":
            yield from (_Part(method, {"source": source}, fish) for source, fish in _AGE_SOURCES.items())
        elif method not in _FOR_EACH_RUN:
            yield _Part(method, {})


def _is_over(season: SeasonRecords, part: _Part) -> bool:
    """A finished run's reconstruction replaces its projection."""
    try:
        chosen = season.assessment.run("run-reconstruction", season.year, part.settings).chosen
    except Refusal:
        return False
    return bool(chosen and chosen["finished"])


def _link_sources(store: Store, sections: list[Section]) -> Section | None:
    """Say what fed each section. The notes of runs that have no section go, once each, in the one returned."""
    names = {id(section.run): section.heading for section in sections}
    appendix = Section(_APPENDIX, findings=["These cover part of the season, or another year, so have no section."])

    def name_of(run: Run) -> str:
        if id(run) not in names:
            number = len(names) - len(sections) + 1
            names[id(run)] = name = f"feeding estimate {number} ({run.method.name}, {run.year})"
            notes = [*run.result.notes, *sources_of(run)]
            appendix.notes.append(f"{name.capitalize()}. {' '.join(notes)}")
        return names[id(run)]

    def sources_of(run: Run) -> list[str]:
        sources = [name_of(source) for source in run.sources]
        return [f"It uses these results, whose notes apply too: {'; '.join(sources)}."] if sources else []

    for section in sections:
        if section.run:
            section.notes += [*sources_of(section.run), where_kept(store, section.run)]
    return appendix if appendix.notes else None


def _not_estimated(season: SeasonRecords, tried: set[str], failures: list[list[Cell]]) -> Section:
    section = Section("What could not be estimated")
    if failures:
        section.tables.append(Table("These data give no estimate yet", ["Estimate", "Why"], failures, labels=2))
    lacking = [
        [Cell(find_presentation(method).title), Cell(find_gatherer(method).needs)]
        for method in METHOD_NAMES
        if method not in tried
    ]
    if lacking:
        section.tables.append(Table("The season has no data for these", ["Estimate", "Needs"], lacking, labels=2))
    if not section.tables:
        section.findings.append("Nothing: every method gave an estimate.")
    if not season.store.is_central:
        section.alerts.append("This is not the central store, so it has no detections, harvest figures or other loads.")
    return section


def _provenance(store: Store, approved_only: bool) -> str:
    now: dt.datetime = store.study.now()
    records = "approved crew days only" if approved_only else "all live records"
    return f"Made on {now:%Y-%m-%d at %H:%M} by fieldapp {version('fieldapp')}, from {records} of {store.name}."
