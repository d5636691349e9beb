"""The parts of a season's report that count what was collected: sampling against the plan, and habitat."""

from collections import defaultdict
from collections.abc import Iterator
from typing import TYPE_CHECKING

from fieldapp.analysis.gathering import SeasonRecords
from fieldapp.analysis.gathering.season import day, observation
from fieldapp.analysis.presenting import Plot
from fieldapp.analysis.presenting.drawing import MAIN, day_text, number_axis
from fieldapp.analysis.reports.document import Cell, Section, Table
from fieldapp.analysis.reports.rounding import number
from forms.lookup import Stored
from forms.study.plan import Target
from forms.wording import counted, listed

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def sampling(season: SeasonRecords) -> Section:
    planned = list(_against_plan(season))
    section = Section("Sampling against the plan")
    if planned:
        rows = [
            [Cell(name), number(goal), number(done), number(done / goal, percent=True), number(max(goal - done, 0))]
            for name, goal, done in planned
        ]
        section.tables.append(Table("The plan", ["Target", "Planned", "Done", "Share done", "Still to do"], rows))
        short = [name for name, goal, done in planned if done < goal]
        section.findings.append(f"Short of the plan: {'; '.join(short)}." if short else "Every target has been met.")
    if not season.study.plan:
        section.notes.append("The study sets no sample sizes. Its [plan] table can.")
    rows = []
    for name, form in season.store.forms.items():
        if records := season.look(name):
            dates = {record["date"] for record in records}
            ends = [Cell(day_text(day(record))) for record in (records[0], records[-1])]
            approved = sum(map(season.is_approved, records)) / len(records)
            rows.append(
                [Cell(form.title), number(len(records)), number(len(dates)), *ends, number(approved, percent=True)]
            )
    if rows:
        section.tables.append(
            Table("Everything recorded", ["Form", "Records", "Days", "First", "Last", "Approved"], rows)
        )
    section.notes.append("These totals count every live record, approved or not, and doubles too.")
    return section


def _against_plan(season: SeasonRecords) -> Iterator[tuple[str, int, int]]:
    for name, target in season.study.plan.items():
        yield name, target.records, len(_towards(target, season))
    if scheduled := {date for date in season.study.creel.schedule if season.first <= date <= season.last}:
        yield "Scheduled creel days", len(scheduled), len(scheduled.intersection(map(day, season.look("creel_count"))))


def _towards(target: Target, season: SeasonRecords) -> list[Stored]:
    first, last = (
        (season.study.season.date_in(season.year, end) if end else default).isoformat()
        for end, default in ((target.start, season.first), (target.end, season.last))
    )
    return [
        record
        for record in season.look(target.form)
        if first <= record["date"] <= last
        and (target.species is None or record["species"] == target.species)
        and (target.having is None or record[target.having] is not None)
    ]


def habitat(season: SeasonRecords) -> Section | None:
    units = season.take("habitat_unit")
    units = season.keep(units, lambda unit: unit["habitat_type"], "with no habitat type")
    units = season.keep(units, lambda unit: (unit["length_m"] or 0) > 0, "with no length")
    units = season.once(units, _same_unit, "habitat unit")
    if not season.look("habitat_unit"):
        return None
    form, by_type = season.store.forms["habitat_unit"], defaultdict(list)
    names, unit_name = season.study.code_list("habitat_type"), form.fields["length_m"].unit
    for unit in units:
        by_type[names.get(unit["habitat_type"], unit["habitat_type"])].append(unit)
    sizes = {name: _size(own) for name, own in sorted(by_type.items())}
    length, area = _size(units)
    rows = [
        [
            *(Cell(name), number(count)),
            *(number(own_length), number(own_length / length, 1, percent=True)),
            *(number(own_area), number(own_area / area if area else None, 1, percent=True)),
        ]
        for name, count, (own_length, own_area) in (
            *((name, len(by_type[name]), size) for name, size in sizes.items()),
            *([("All types", len(units), (length, area))] if units else []),
        )
    ]
    if widthless := sum(not _width(unit) for unit in units):
        season.notes.append(f"The areas leave out {counted(widthless, 'unit')} with no width.")
    if sites := sorted({unit["site"] for unit in units if unit["site"]}):
        season.notes.append(f"Sites: {listed(sites, 'and')}.")

    def draw(axes: "Axes") -> None:
        axes.bar(range(len(sizes)), [size[0] for size in sizes.values()], color=MAIN, width=0.65)
        axes.set_xticks(range(len(sizes)), list(sizes))
        axes.set_ylabel(f"Length ({unit_name})")
        number_axis(axes)

    columns = ["Type", "Units", f"Length ({unit_name})", "Share", f"Area ({unit_name}²)", "Share"]
    return Section(
        "Habitat",
        plots=[Plot("Length of stream of each type", draw)] if rows else [],
        tables=[Table("Length and area by type", columns, rows)] if rows else [],
        method=["A unit's area is its length times its wetted width. These are totals of what was surveyed."],
        notes=season.account(),
    )


def _same_unit(unit: Stored) -> object:
    """Only an exact copy of a numbered unit is a double, since two streams may both have a unit 1."""
    return repr(sorted(observation(unit).items())) if unit["unit_number"] else None


def _size(units: list[Stored]) -> tuple[float, float]:
    return sum(unit["length_m"] for unit in units), sum(unit["length_m"] * _width(unit) for unit in units)


def _width(unit: Stored) -> float:
    return float(max(unit["width_m"] or 0, 0))
