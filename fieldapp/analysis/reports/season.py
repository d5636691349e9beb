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
from forms.study import Study
from forms.wording import listed
from sync.store import Store
from sync.transport.outcome import Progress, no_progress

_FOR_EACH_RUN = ("projection", "run-reconstruction", "run-timing", "brood-table")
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
        assessment = Assessment(store, approved_only)
        season = SeasonRecords(assessment, _chosen_year(assessment, year))
        parts, sections, failures, tried = list(_parts(season.study)), [], [], set()
        for done, part in enumerate(parts):
            progress("Estimating", done, len(parts))
            if not assessment.has_records(part.method, season.year, part.settings):
                continue
            tried.add(part.method)
            try:
                run = assessment.run(part.method, season.year, part.settings)
            except Refusal as refusal:
                failures.append([Cell(part.heading), Cell(" ".join(str(refusal).splitlines()))])
                continue
            section = section_of(run, (truths or {}).get(part.key))
            sections.append(replace(section, heading=part.heading, key=part.key))
        opening = outlook(season)
        counted = [tag_map(assessment, season.year), fieldwork.sampling(season), fieldwork.habitat(season)]
        closing = _not_estimated(season, tried, failures)
        subtitle = _provenance(store, approved_only)

    in_report = [section.run for section in sections]
    for section in sections:
        if section.run:
            section.notes += [*_notes_of_sources(section.run, in_report), where_kept(store, section.run)]
    title = f"{season.study.river}: the {season.year} season"
    return Report(title, [opening, *sections, *filter(None, counted), closing], subtitle, to_sign=True)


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


def _notes_of_sources(run: Run, in_report: list[Run | None]) -> Iterator[str]:
    """A run that has a section of its own needs only a mention."""
    for source in run.sources:
        if any(source is other for other in in_report):
            yield f"It uses the results under {find_presentation(source.method.name).title}, whose notes apply too."
        else:
            yield from (f"{source.method.name}, {source.year}: {note}" for note in source.result.notes)
            yield from _notes_of_sources(source, in_report)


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
