"""Where the radio-tagged fish were last found. The map needs no tiles: the crews' own fixes trace the river."""

import math
from collections import Counter, defaultdict
from functools import partial
from statistics import fmean
from typing import TYPE_CHECKING

from fieldapp.analysis.gathering import SeasonRecords
from fieldapp.analysis.gathering.tag_locations import TagLocation, tag_locations
from fieldapp.analysis.presenting import Plot, find_presentation
from fieldapp.analysis.presenting.drawing import QUIET
from fieldapp.analysis.reports.document import Cell, Section, Table
from fieldapp.analysis.reports.rounding import number
from fieldapp.analysis.runs import Assessment
from forms.errors import Refusal
from forms.wording import counted

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_FATES = "telemetry-fates"
_MILES_A_REACH = 10
_MARKERS = "os^Dv<>P"
_MOST_FIXES = 3_000
_Point = tuple[float, float]


def tag_map(assessment: Assessment, year: int) -> Section | None:
    """None if there are no fates. The report says why elsewhere."""
    season = SeasonRecords(assessment, year)
    try:
        locations = tag_locations(season)
    except Refusal:
        return None
    by_fate: defaultdict[str, list[TagLocation]] = defaultdict(list)
    for fate, _ in Counter(one.fate for one in locations).most_common():
        by_fate[_words(fate)] += (one for one in locations if one.fate == fate)
    placed = {fate: points for fate, own in by_fate.items() if (points := _points(own))}
    section = Section("Tag locations", tables=[_by_place(by_fate)])
    if placed:
        fixes = {(fix["longitude"], fix["latitude"]) for fix in season.look("telemetry_fix")}
        trace = sorted(fix for fix in fixes if all(isinstance(degrees, float) for degrees in fix))
        draw = partial(_draw, placed, trace[:: len(trace) // _MOST_FIXES + 1])
        section.plots.append(Plot("Where each radio-tagged fish was last found", draw, wide=True))
    section.method.append("A fish is placed at its recovery, or else its last fix, or else its release.")
    if unplaced := len(locations) - sum(map(len, placed.values())):
        section.notes.append(
            f"The map leaves out {counted(unplaced, 'tag')} whose last place has no latitude and longitude. "
            "The table has every tag."
        )
    return section


def _words(fate: str) -> str:
    words = find_presentation(_FATES).value("fate", fate)
    return words[:1].upper() + words[1:]


def _points(locations: list[TagLocation]) -> list[_Point]:
    return [
        (one.longitude, one.latitude) for one in locations if one.longitude is not None and one.latitude is not None
    ]


def _place(one: TagLocation) -> tuple[float, str]:
    """Its order up the river, and its name."""
    if one.river_mile is None:
        return math.inf, one.drainage or "Not known"
    start = math.floor(one.river_mile / _MILES_A_REACH) * _MILES_A_REACH
    return start, f"River mile {start} to {start + _MILES_A_REACH}"


def _by_place(by_fate: dict[str, list[TagLocation]]) -> Table:
    counts = [Counter(map(_place, own)) for own in by_fate.values()]
    totals = sum(counts, Counter[tuple[float, str]]())
    rows = [[Cell(place[1]), *(number(own[place]) for own in (*counts, totals))] for place in sorted(totals)]
    return Table("Tags by last place and fate", ["Place", *by_fate, "All"], rows)


def _draw(placed: dict[str, list[_Point]], trace: list[_Point], axes: "Axes") -> None:
    # Across the date line, east and west would be drawn a world apart.
    centre = next(iter(placed.values()))[0][0]

    def columns(points: list[_Point]) -> tuple[list[float], list[float]]:
        return [centre + (x - centre + 180) % 360 - 180 for x, _ in points], [y for _, y in points]

    if trace:
        axes.plot(*columns(trace), ".", color=QUIET, markersize=2, label="Every fix")
    for index, (fate, points) in enumerate(placed.items()):
        marker = _MARKERS[index % len(_MARKERS)]
        axes.plot(*columns(points), marker, markersize=5, alpha=0.7, label=f"{fate} ({len(points)})")
    latitude = fmean(y for points in placed.values() for _, y in points)
    axes.set_aspect(1 / max(math.cos(math.radians(latitude)), 0.05), adjustable="datalim")
    axes.ticklabel_format(useOffset=False)
    axes.set(xlabel="Longitude", ylabel="Latitude")
    axes.grid(axis="both")
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1))
