"""The four data maps of Reimer (2013), appendix E. `docs/data-maps.md` says where they depart from the print."""

import datetime as dt
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from forms.data_maps import cells
from forms.errors import Refusal
from forms.study import Study
from forms.wording import listed

Span = tuple[int, int]
"""A cell's first and last column, counted from 1. Its comma comes next."""


@dataclass(frozen=True)
class Stored:
    """Cells that hold fields of the record."""

    fields: tuple[str, ...]
    spelling: cells.Spelling
    spans: tuple[Span, ...]

    @property
    def name(self) -> str:
        return " and ".join(self.fields)


@dataclass(frozen=True)
class Derived:
    """A cell that follows from the record and the study, and so is not stored."""

    name: str
    text: Callable[[Mapping[str, Any], Study], str]
    spans: tuple[Span]


@dataclass(frozen=True)
class DataMap:
    title: str
    form: str
    entries: tuple[Stored | Derived, ...]
    final_comma: bool = False
    optional_cells: int = 0
    """How many cells at the end the printed map lacks."""
    parent: str | None = None
    parent_key: tuple[str, ...] = ()
    parent_fields: tuple[str, ...] = ()
    """With the key, what each line repeats of its parent."""

    @property
    def fields(self) -> tuple[str, ...]:
        return tuple(name for entry in self.entries if isinstance(entry, Stored) for name in entry.fields)

    @property
    def own_fields(self) -> tuple[str, ...]:
        return tuple(name for name in self.fields if name not in self.parent_fields)


def _at(fields: str, spelling: cells.Spelling, *spans: Span) -> Stored:
    return Stored(tuple(fields.split()), spelling, spans)


def _constant(key: str, span: Span) -> Derived:
    return Derived(key, lambda _, study: getattr(study.data_maps, key), (span,))


def _week(values: Mapping[str, Any], study: Study) -> str:
    """Weeks start on Sunday, and 1 January is in week 1."""
    date = dt.date.fromisoformat(values["date"])
    new_year = date.replace(month=1, day=1)
    return str(((date - new_year).days + new_year.isoweekday() % 7) // 7 + 1)


def _day_type(values: Mapping[str, Any], study: Study) -> str:
    return "2" if dt.date.fromisoformat(values["date"]).weekday() >= 5 else "1"


def _age_structure(values: Mapping[str, Any], study: Study) -> str:
    return "SC" if values.get("scale_card") else ""


_RIGHT, _LEFT, _CODE, _PULSE = cells.Spelling(), cells.Left(), cells.ZeroFilled(), cells.ZeroFilled(digits=2)
_LATITUDE, _LONGITUDE = cells.Degrees("latitude"), cells.Degrees("longitude")

HARVEST = DataMap(
    "harvest sampling map (E1)",
    "harvest_sample",
    (
        _at("date", cells.Day(short_year=True), (1, 8)),
        _at("time", cells.Clock(), (10, 13)),
        _at("location", _CODE, (15, 16)),
        _at("crew", _LEFT, (18, 19)),
        _at("species", _CODE, (21, 23)),
        _at("sex", _LEFT, (25, 25)),
        _at("length_mm", _RIGHT, (27, 30)),
        _at("scale_card fish_number", cells.CardAndFish(), (32, 36)),
        _at("age", cells.Age(), (38, 39)),
        _at("age_error", _LEFT, (41, 41)),
        _at("gsi_collection", _LEFT, (43, 50)),
        _at("vial_number", cells.Vial(), (52, 55)),
        _at("radio_frequency", _RIGHT, (57, 62)),
        _at("pulse_code", _PULSE, (64, 65)),
        _at("river_mile", cells.Miles(), (67, 70)),
    ),
    final_comma=True,
)
STATION = DataMap(
    "fixed station map (E2)",
    "station_detection",
    (
        _at("date", cells.Day(), (1, 8)),
        _at("time", cells.Clock(2), (10, 11), (13, 14)),
        _at("antenna", _RIGHT, (16, 16)),
        _at("radio_frequency", _RIGHT, (18, 23)),
        _at("pulse_code", _PULSE, (25, 27)),
        _at("mortality", cells.Yes(otherwise="false"), (29, 29)),
        Derived("unused", lambda _values, _study: "", ((31, 34),)),
        _at("signal_strength", _RIGHT, (36, 38)),
        _at("station", _LEFT, (40, 42)),
        _at("latitude", _LATITUDE, (44, 54)),
        _at("longitude", _LONGITUDE, (56, 66)),
        _at("river_mile", cells.Miles(), (68, 71)),
    ),
    final_comma=True,
)
TRACKING = DataMap(
    "manual tracking map (E3)",
    "telemetry_fix",
    (
        _at("date", cells.Day(), (1, 8)),
        _at("survey_method", cells.Capitalised(), (10, 14)),
        _at("survey_start_mile", cells.Miles(), (16, 19)),
        _at("survey_end_mile", cells.Miles(), (21, 24)),
        _at("time", cells.Clock(), (26, 29)),
        _at("radio_frequency", _RIGHT, (31, 36)),
        _at("pulse_code", _PULSE, (38, 40)),
        _at("latitude", _LATITUDE, (42, 52)),
        _at("longitude", _LONGITUDE, (54, 64)),
        _at("signal_strength", _RIGHT, (66, 68)),
        _at("river_mile", cells.Miles(), (70, 73)),
        _at("closed_area", _RIGHT, (75, 75)),
        _at("drainage", _LEFT, (77, 91)),
        _at("mortality", cells.Yes(otherwise="false"), (93, 93)),
    ),
)
GILLNET = DataMap(
    "gillnet map (E4)",
    "gillnet_catch",
    (
        _at("crew", cells.ZeroFilled(digits=2), (1, 2)),
        _at("date", cells.Day(), (4, 11)),
        Derived("week", _week, ((13, 14),)),
        Derived("day type", _day_type, ((16, 16),)),
        _at("species", _CODE, (18, 20)),
        _constant("survey_area", (22, 23)),
        _constant("site", (25, 28)),
        _constant("sublocation", (30, 31)),
        _at("radio_frequency", _RIGHT, (33, 38)),
        _at("pulse_code", _PULSE, (41, 42)),
        _at("drift_number", _RIGHT, (45, 46)),
        _at("river_mile", cells.MilesAndTenths(), (48, 50)),
        _at("bank", _LEFT, (52, 54)),
        _at("length_type", _LEFT, (56, 57)),
        _at("skin_color", _LEFT, (59, 60)),
        _constant("fishery", (62, 63)),
        _constant("gear", (65, 66)),
        _at("mesh_inches", cells.InchesAndEighths(), (68, 68), (70, 70)),
        _at("start_time", cells.Clock(3), (73, 74), (77, 78), (81, 82)),
        _at("stop_time", cells.Clock(3), (85, 86), (89, 90), (93, 94)),
        _at("scale_card", _RIGHT, (98, 98)),
        _at("fish_number", _RIGHT, (101, 102)),
        Derived("age structure", _age_structure, ((104, 105),)),
        _at("tag_type", _LEFT, (107, 108)),
        _at("handling_time", cells.Duration(), (110, 117)),
        _at("maturity", _RIGHT, (120, 120)),
        _at("sex", _LEFT, (122, 122)),
        _at("length_mm", _RIGHT, (124, 127)),
        _at("recapture", cells.Yes(), (129, 129)),
        _at("tag_number", _RIGHT, (131, 136)),
        _at("age", cells.Age(), (138, 139)),
        _at("age_error", _LEFT, (141, 141)),
        _at("injury", _RIGHT, (143, 143)),
        _at("sampled", cells.Yes(), (145, 145)),
        _at("tag_lost", cells.Yes(), (147, 147)),
        _at("fin_clip", _RIGHT, (150, 151)),
        _at("tag_color", cells.TagColor(), (154, 154)),
        _at("number_caught", _RIGHT, (156, 157)),
        _at("vial_number", _RIGHT, (159, 162)),
    ),
    optional_cells=1,
    parent="gillnet_drift",
    parent_key=("date", "crew", "drift_number"),
    parent_fields=("start_time", "stop_time", "mesh_inches", "river_mile", "bank"),
)
MAPS = (HARVEST, STATION, TRACKING, GILLNET)


def map_of(form_name: str) -> DataMap:
    name = form_name.lower().replace("-", "_")
    for data_map in MAPS:
        if name in (data_map.form, data_map.parent):
            return data_map
    forms = listed((data_map.form for data_map in MAPS), "and")
    raise Refusal(f"There is no data map for {form_name}. There are maps for {forms}.")
