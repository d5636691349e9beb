"""Harvest figures from outside the project: landings, the mail survey and guides' logbooks."""

import re
from collections import Counter
from dataclasses import dataclass, field

from forms.fields import Code, Date, Field, Number, Reading, Text, Whole
from forms.labs.cells import place_of, refuse, typed_rows
from forms.tables import Table
from forms.wording import listed

COMMERCIAL, MAIL_SURVEY = "commercial", "mail_survey"
BEFORE_THE_COUNT = ("subsistence", "personal_use", "educational")
"""Sources whose fish are taken below the place where the run is counted."""
_SOURCES = (COMMERCIAL, MAIL_SURVEY, *BEFORE_THE_COUNT)


@dataclass(frozen=True)
class Harvest:
    source: str
    year: int
    species: str
    run: str
    fishery: str
    area: str
    period: str
    start_date: str
    end_date: str
    harvest: float
    se: float | None
    place: str = field(default="", compare=False)

    @property
    def stratum(self) -> tuple[object, ...]:
        when = self.period or self.start_date
        return self.source, self.year, self.species, self.run, self.fishery, self.area, when


@dataclass(frozen=True)
class LogbookTotal:
    year: int
    species: str
    run: str
    area: str
    harvest: int
    place: str = field(default="", compare=False)

    @property
    def stratum(self) -> tuple[object, ...]:
        return self.year, self.species, self.run, self.area


@dataclass(frozen=True)
class _Source(Field):
    def parse(self, text: str, reading: Reading) -> str:
        if (source := re.sub(r"[ -]+", "_", text.lower())) not in _SOURCES:
            raise ValueError(f"is not {listed(_SOURCES)}")
        return source


_SHARED: dict[str, Field] = {
    "year": Whole("Year", low=1900, high=2199, required=True),
    "species": Code("Species", codes="species"),
    "run": Text("Run"),
}
HARVEST_COLUMNS: dict[str, Field] = {
    "source": _Source("Source", required=True),
    **_SHARED,
    "fishery": Text("Fishery"),
    "area": Text("Area"),
    "period": Text("Period"),
    "start_date": Date("Start"),
    "end_date": Date("End"),
    "harvest": Number("Harvest", required=True),
    "se": Number("Standard error"),
}
LOGBOOK_COLUMNS: dict[str, Field] = {
    **_SHARED,
    "area": Text("Area", required=True),
    "harvest": Whole("Harvest", required=True),
}


def parse_harvests(table: Table, reading: Reading) -> list[Harvest]:
    harvests, faults = [], []
    for row, values in typed_rows(table, HARVEST_COLUMNS, reading):
        values |= {name: str(value or "") for name, value in values.items() if name not in ("year", "harvest", "se")}
        harvest = Harvest(**values, place=place_of(table, row))
        if bool(harvest.start_date) != bool(harvest.end_date) or harvest.end_date < harvest.start_date:
            faults.append(f"{harvest.place}: give both start_date and end_date, in that order, or neither.")
        harvests.append(harvest)
    refuse(faults)
    return harvests


def parse_logbook(table: Table, reading: Reading) -> list[LogbookTotal]:
    """Rows of one year, species, run and area are added up, so a row may be a single trip."""
    totals: Counter[tuple[int, str, str, str]] = Counter()
    places: dict[tuple[int, str, str, str], str] = {}
    for row, values in typed_rows(table, LOGBOOK_COLUMNS, reading):
        key = (values["year"], values["species"] or "", values["run"] or "", values["area"])
        totals[key] += values["harvest"]
        places.setdefault(key, place_of(table, row))
    return [LogbookTotal(*key, total, places[key]) for key, total in totals.items()]
